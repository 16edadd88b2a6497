"""The formats of sequence archives: GenBank, EMBL and FASTQ."""

import io
import re
from collections.abc import Iterator

from mealign.alphabet import MAX_LENGTH
from mealign.errors import MealignError
from mealign.io.formats.biopython import Text, parsing, record_of
from mealign.io.records import Lines, Record, Source, description_of
from mealign.io.text import LONGEST_LINE

_REST_OF_LOCUS = "DNA     linear   UNK 01-JAN-1980"
_STATED_LENGTH = re.compile(r"(?:LOCUS|ID)\s+(\S+?);?\s.*?(\d+) (?:bp|BP|aa|AA)")


def read_genbank(lines: Lines, source: Source) -> Iterator[Record]:
    return _read_flat_file(lines, source, "GenBank")


def read_embl(lines: Lines, source: Source) -> Iterator[Record]:
    return _read_flat_file(lines, source, "EMBL")


def _read_flat_file(lines: Lines, source: Source, form: str) -> Iterator[Record]:
    text: Text = []
    in_sequence = False
    for number, line in lines:
        stripped = line.strip()
        if not stripped:
            continue
        is_last = stripped == "//"
        if not text:
            line = _first_line(number, line, source, form)
        elif form == "GenBank" and in_sequence and not is_last:
            line = f"{1:>9} {line.lstrip(' 0123456789')}"  # editors lay these out in many ways
        in_sequence = (in_sequence or line.startswith("ORIGIN")) and not is_last

        text.append((number, line))
        if len(text) > LONGEST_LINE // 60:
            name = text[0][1].split()[1]
            raise source.too_long(number, name)
        if is_last:
            yield _flat_record(text, source, form)
            text = []
    if text:
        raise source.error(
            text[-1][0],
            f"the record from line {text[0][0]} has no closing '//'; is the file cut short?",
        )


def _first_line(number: int, line: str, source: Source, form: str) -> str:
    """Check a record's first line. GenBank's is rewritten: editors lay it out in many ways."""
    if not line.startswith(("LOCUS", "ID")):
        raise source.error(number, f"text after '//' that starts no {form} record")
    stated = _STATED_LENGTH.match(line)
    if not stated:
        return line
    name, length = stated.groups()
    if int(length) > MAX_LENGTH:
        raise source.too_long(number, name)
    if form == "GenBank":
        return f"LOCUS       {name:<16} {length:>11} bp    {_REST_OF_LOCUS}"
    return line


def _flat_record(text: Text, source: Source, form: str) -> Record:
    from Bio import SeqIO

    start = text[0][0]
    with parsing(form, text, source) as handle:
        parsed = SeqIO.read(handle, form.lower())
    if not parsed.seq.defined:
        raise source.error(start, f"record {parsed.id!r} has no residues")
    has_no_id = parsed.id.startswith(("<unknown", "XXX", "."))
    name = parsed.name if has_no_id else parsed.id
    record = record_of(name, str(parsed.seq), text, source, start)
    return record._replace(description=description_of(parsed))


def read_fastq(lines: Lines, source: Source) -> Iterator[Record]:
    from Bio.SeqIO.QualityIO import FastqGeneralIterator

    handle = _Handle(lines, source)
    reads = FastqGeneralIterator(handle)
    while True:
        try:
            title, letters, _ = next(reads)
        except StopIteration:
            return
        except MealignError:
            raise
        except ValueError as error:
            raise source.error(handle.fault_line(), f"not valid FASTQ: {error}") from None

        text = handle.take_record()
        start = text[0][0]
        name = " ".join(title.split()) or f"line_{start}"
        if letters:
            yield record_of(name, letters.replace(".", "N"), text, source, start)
        else:
            yield Record(name, "", "", start)  # trimming leaves empty reads


class _Handle(io.TextIOBase):
    """Numbered lines as a file, which remembers those of the record being read."""

    def __init__(self, lines: Lines, source: Source) -> None:
        self._lines = lines
        self._source = source
        self._text: Text = []
        self._size = 0
        self._ended = False

    def read(self, size: int | None = -1, /) -> str:
        return ""  # Biopython reads nothing, to see that the file is text

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        for number, line in self._lines:
            self._text.append((number, line))
            self._size += len(line)
            if self._size > 3 * MAX_LENGTH:
                title_line = self._text[0][1]
                raise self._source.too_long(number, title_line[1:])
            return f"{line}\n"
        self._ended = True
        return ""

    def take_record(self) -> Text:
        """The parser has read one line past a record, unless the file has ended."""
        count = len(self._text) if self._ended else len(self._text) - 1
        taken = self._text[:count]
        self._text = self._text[count:]
        self._size = 0
        return taken

    def fault_line(self) -> int:
        """The number of the record's fourth line, that of its qualities, or else of its last."""
        return self._text[min(3, len(self._text) - 1)][0]
