"""The formats of sequence archives: GenBank, EMBL and FASTQ."""

import io
import re
from collections.abc import Iterator

from mealign.alphabet import MAX_LENGTH
from mealign.errors import MealignError
from mealign.io.formats.biopython import Text, parsing, record_of
from mealign.io.records import (
    Lines,
    Record,
    Source,
    description_of,
)
from mealign.io.text import LONGEST_LINE

_REST_OF_LOCUS = "DNA     linear   UNK 01-JAN-1980"
_STATED_LENGTH = re.compile(r"(?:LOCUS|ID)\s+(\S+?);?\s.*?(\d+) (?:bp|BP|aa|AA)")


def read_genbank(lines: Lines, source: Source) -> Iterator[Record]:
    return _read_flat_file(lines, source, "GenBank")


def read_embl(lines: Lines, source: Source) -> Iterator[Record]:
    return _read_flat_file(lines, source, "EMBL")


def _read_flat_file(lines: Lines, source: Source, form: str) -> Iterator[Record]:
    from Bio import SeqIO

    text: Text = []
    in_sequence = False
    for number, line in lines:
        if not line.strip():
            continue
        if not text and not line.startswith(("LOCUS", "ID")):
            raise source.error(number, f"text after '//' that starts no {form} record")
        if not text and (stated := _STATED_LENGTH.match(line)) and int(stated[2]) > MAX_LENGTH:
            raise source.too_long(number, stated[1])
        if not text and form == "GenBank" and (stated := _STATED_LENGTH.match(line)):
            line = f"LOCUS       {stated[1]:<16} {stated[2]:>11} bp    {_REST_OF_LOCUS}"
        elif form == "GenBank" and in_sequence and line.strip() != "//":
            line = f"{1:>9} {line.lstrip(' 0123456789')}"  # editors lay both out in many ways
        in_sequence = (in_sequence or line.startswith("ORIGIN")) and line.strip() != "//"
        text.append((number, line))
        if len(text) > LONGEST_LINE // 60:
            raise source.too_long(number, text[0][1].split()[1])
        if line.strip() == "//":
            with parsing(form, text, source) as handle:
                found = SeqIO.read(handle, form.lower())
            if not found.seq.defined:
                raise source.error(text[0][0], f"record {found.id!r} has no residues")
            name = found.name if found.id.startswith(("<unknown", "XXX", ".")) else found.id
            record = record_of(name, str(found.seq), text, source, text[0][0])
            yield record._replace(description=description_of(found))
            text = []
    if text:
        raise source.error(
            text[-1][0],
            f"the record from line {text[0][0]} has no closing '//'; is the file cut short?",
        )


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
        name = " ".join(title.split()) or f"line_{text[0][0]}"
        if letters:
            yield record_of(name, letters.replace(".", "N"), text, source, text[0][0])
        else:
            yield Record(name, "", "", text[0][0])  # trimming leaves such reads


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
                raise self._source.too_long(number, self._text[0][1][1:])
            return f"{line}\n"
        self._ended = True
        return ""

    def take_record(self) -> Text:
        """The parser has read one line past a record, unless the file has ended."""
        count = len(self._text) - (not self._ended)
        taken = self._text[:count]
        self._text = self._text[count:]
        self._size = 0
        return taken

    def fault_line(self) -> int:
        return self._text[min(3, len(self._text) - 1)][0]
