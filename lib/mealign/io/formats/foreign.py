"""GenBank, EMBL, FASTQ, PHYLIP, NEXUS and MSF, through Biopython's parsers.

Biopython is handed one record or alignment at a time, so that a fault can be given its line.
"""

import io
import re
import string
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from mealign.alphabet import MAX_LENGTH
from mealign.errors import MealignError
from mealign.io.records import (
    Draft,
    Entry,
    Lines,
    Record,
    Source,
    check_aligned,
    ditto_error,
    without_ditto_dots,
)
from mealign.io.text import LONGEST_LINE, WrongKindOfFile

Text = list[tuple[int, str]]
Rows = list[tuple[str, str]]  # each a name and its letters

PHYLIP = re.compile(r"\s*(\d+)\s+(\d+)(\s+[A-Za-z]{1,2})*\s*$")
MSF = re.compile(r".*\bMSF:\s*(\d+)\s+Type:")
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
            with _parsing(form, text, source) as handle:
                found = SeqIO.read(handle, form.lower())
            if not found.seq.defined:
                raise source.error(text[0][0], f"record {found.id!r} has no residues")
            name = found.name if found.id.startswith(("<unknown", "XXX", ".")) else found.id
            yield _record(name, str(found.seq), text, source, text[0][0])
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
            yield _record(name, letters.replace(".", "N"), text, source, text[0][0])
        else:
            yield Record(name, "", "", text[0][0])  # trimming leaves such reads


def read_phylip(lines: Lines, source: Source) -> Iterator[Entry]:
    """Nothing in the file says which of the four layouts it has, so each is tried."""
    text: Text = []
    for number, line in lines:
        if header := PHYLIP.match(line):
            if text:
                yield _phylip_entry(text, source)
            _check_width(int(header[2]), number, source)
            text, line = [], f"{header[1]} {header[2]}"
        text.append((number, line))
    yield _phylip_entry(text, source)


def read_nexus(lines: Lines, source: Source) -> Iterator[Entry]:
    from Bio.Nexus import Nexus

    class AnyLetters(Nexus.Nexus):
        """Biopython refuses U in DNA and T in RNA. Letters are checked later, with their line."""

        def _matrix(self, options: str) -> None:
            self.valid_characters = string.printable + "Ψψ"
            super()._matrix(options)

    for text in _data_blocks(lines, source):
        try:
            with _parsing("NEXUS", text, source, reads_in_order=False) as handle:
                found = AnyLetters(handle)
        except _Unparsed as error:
            named = re.search(r"taxon '?([^\s']+)", str(error))
            line = _first_lines(text)[named[1]] if named else text[1][0]
            raise source.error(line, str(error).split(": ", 1)[1]) from None
        marks = str.maketrans({found.missing or "?": "?", found.gap or "-": "-", "-": "-"})
        names = (
            zip(found.unaltered_taxlabels, found.taxlabels, strict=False) if found.matrix else ()
        )
        rows = [(name, str(found.matrix[key]).translate(marks)) for name, key in names]
        entry = _entry("NEXUS", rows, text, source)
        list(without_ditto_dots(entry.records, source))
        yield entry


def _data_blocks(lines: Lines, source: Source) -> Iterator[Text]:
    """Each block of characters with its taxa, in the plain NEXUS that Biopython reads."""
    head, taxa, own, in_matrix, found = next(lines), list[tuple[int, str]](), None, False, False
    for number, line in lines:
        if block := re.match(r"(?i)begin\s+(\w+)", line):
            own = {"taxa": taxa, "data": [], "characters": []}.get(block[1].lower())
        if own is None:
            continue
        if width := re.search(r"(?i)\bnchar\s*=\s*(\d+)", line):
            _check_width(int(width[1]), number, source)
        if in_matrix:
            line = re.sub(r"^([^\s'\[]*-\S*)(?=\s)", lambda name: _quoted(name[1]), line)
            line = line.replace("{", "(").replace("}", ")")
        elif re.search(r"(?i)\btranspose\b(?!\s*=\s*no)", line):
            raise source.error(number, "a transposed matrix cannot be read; save it as FASTA")
        elif own is taxa:
            line = re.sub(r"(?<![^\s])[^\s';]*-[^\s';]*", lambda name: _quoted(name[0]), line)
        in_matrix = (in_matrix or re.match(r"(?i)matrix\b", line) is not None) and ";" not in line
        own.append((number, re.sub(r"(?i)mixed\s*\([^)]*\)", "dna", line)))
        if re.search(r"(?i)(^|;)\s*end(block)?\s*;", line):
            if own is not taxa:
                found = True
                yield [head, *taxa, *own]
            own = None
    if own or not found:
        cause = "a block has no 'end;'; is the file cut short?" if own else "it has no data block"
        raise source.error(own[-1][0] if own else head[0], f"not valid NEXUS: {cause}")


def _quoted(word: str) -> str:
    """A name with a '-' in it, as Rfam's have; but not a row that has gaps."""
    return word if re.fullmatch(r"(?i)[ACGTUN?-]+", word) else f"'{word}'"


def read_msf(lines: Lines, source: Source) -> Iterator[Entry]:
    """`lines` start at the line with 'MSF:'. What stands above it differs from writer to writer."""
    from Bio import AlignIO

    start, header = next(lines)
    _check_width(int(header.split("MSF:")[1].split()[0]), start, source)
    given = [(start, header), *lines]
    header = " MSF:" + re.sub(r"Type:\s*\S+", "Type: N", header.split("MSF:")[1])
    text = [(start, "PileUp"), (start, ""), (start, header), *_numbered_names(given[1:])]
    with _parsing("MSF", text, source) as handle:
        found = AlignIO.read(handle, "msf")
    rows = [(record.id.rpartition("#")[0], str(record.seq)) for record in found]
    firsts = _first_lines(given)
    dotted = (Record(name, row.replace("-", "."), row, firsts[name]) for name, row in rows)
    list(without_ditto_dots(dotted, source, dots_are_gaps=True))
    yield _entry("MSF", rows, given, source)


def _numbered_names(text: Text) -> Iterator[tuple[int, str]]:
    """MSF with a number after each name, since Biopython refuses truncated names that repeat."""
    listed, met = Counter[str](), Counter[str]()
    for number, line in text:
        words = line.split()
        if words[:1] == ["Name:"] and len(words) > 1:
            line = " ".join([" Name:", f"{words[1]}#{listed[words[1]]}", *words[2:]])
            listed[words[1]] += 1
        elif words and words[0] in listed and not "".join(words[1:]).isdigit():
            line = " ".join([f"{words[0]}#{met[words[0]] % listed[words[0]]}", *words[1:]])
            met[words[0]] += 1
        yield number, line


def _phylip_entry(text: Text, source: Source) -> Entry:
    from Bio.AlignIO import PhylipIO

    class RelaxedSequential(PhylipIO.RelaxedPhylipIterator, PhylipIO.SequentialPhylipIterator):
        """Names of any length, and each row whole before the next."""

    count, width = map(int, text[0][1].split())
    text = [(number, line) for number, line in text if line.strip()]
    for number, line in text[1:]:
        if re.search(r"(^|\s)[A-Za-z?-]*\.[A-Za-z.?-]*(\s|$)", line.partition(" ")[2] or line[10:]):
            raise ditto_error(source, number, line.split()[0])
    entries, faults = [], []
    for layout in (
        PhylipIO.RelaxedPhylipIterator,
        PhylipIO.PhylipIterator,
        RelaxedSequential,
        PhylipIO.SequentialPhylipIterator,
    ):
        try:
            with _parsing("PHYLIP", text, source, reads_in_order=False) as handle:
                (found,) = layout(handle)
            if found.get_alignment_length() == width:
                rows = [(record.id, str(record.seq)) for record in found]
                entries.append(_entry("PHYLIP", rows, text, source))
        except _Unparsed:
            continue
        except MealignError as error:
            faults.append(error)
    if not entries:
        if faults:
            raise faults[0]
        kind = MealignError if any(map(_has_residues, text[1:3])) else WrongKindOfFile
        raise kind(
            f"{source.name}, line {_odd_line(text, count)}: not valid PHYLIP: there are not "
            f"{count} rows of {width} columns, whether interleaved or sequential"
        )
    if len({tuple(record.row for record in entry.records) for entry in entries}) > 1:
        raise source.error(
            text[0][0], "this PHYLIP reads as interleaved and as sequential; save it as FASTA"
        )
    return entries[0]


def _has_residues(line: tuple[int, str]) -> bool:
    return re.search(r"(?i)[ACGTU-]{4}", line[1]) is not None


def _odd_line(text: Text, count: int) -> int:
    """Where the rows are one to a line: the first that is not as long as most. Else the header."""
    widths = [len("".join(line.split()[1:])) for _, line in text[1:]]
    if len(widths) != count or len(set(widths)) == 1:
        return text[0][0]
    stated = int(text[0][1].split()[1])
    return next(
        number for (number, _), width in zip(text[1:], widths, strict=True) if width != stated
    )


def _check_width(columns: int, line: int, source: Source) -> None:
    if columns > MAX_LENGTH:
        raise source.too_long(line, "the alignment")


def _entry(form: str, rows: Rows, text: Text, source: Source) -> Entry:
    if not rows:
        raise source.error(text[0][0], "the alignment has no sequences")
    firsts = _first_lines(text)
    records = [_record(name, letters, text, source, firsts[name]) for name, letters in rows]
    check_aligned(records, source.name)
    return Entry(text[0][0], records, form)


def _first_lines(text: Text) -> dict[str, int]:
    """The first line that starts with each word; for any other word, the text's first."""
    firsts = defaultdict[str, int](lambda: text[0][0])
    for number, line in text:
        firsts.setdefault("".join(line.split()[:1]).strip("'"), number)
    return firsts


def _record(name: str, letters: str, text: Text, source: Source, start: int) -> Record:
    """Biopython has joined the lines. If the letters are at fault, find those lines again."""
    name = " ".join(name.split()) or f"line_{start}"

    def made(pieces: Text) -> Record:
        draft = Draft(source, name, start)
        for number, piece in pieces:
            draft.add(number, piece)
        return draft.record()

    try:
        return made([(start, letters)])
    except MealignError:
        made(list(_pieces(letters, [own for own in text if own[0] >= start], start)))
        raise


def _pieces(letters: str, text: Text, number: int) -> Iterator[tuple[int, str]]:
    """Cut a row where its lines ended: a line's last words are the row's next letters."""
    for number, line in text:
        words = re.sub(r"\s\d+\s*$", "", line).upper().replace(".", "-").split()
        for skipped in range(len(words)):
            piece = "".join(words[skipped:])
            if letters[: len(piece)].upper() == piece and len(piece) >= min(5, len(letters)):
                yield number, letters[: len(piece)]
                letters = letters[len(piece) :]
                break
        if not letters:
            return
    yield text[0][0] if text else number, letters


class _Unparsed(MealignError):
    """Biopython could not read the text."""


@contextmanager
def _parsing(
    form: str, text: Text, source: Source, reads_in_order: bool = True
) -> Iterator[io.StringIO]:
    """Hand `text` to a parser. Its failures, and its warnings of lost residues, become errors."""
    whole = "".join(f"{line}\n" for _, line in text)
    handle = io.StringIO(whole)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.filterwarnings("error", ".*(Expected sequence length|Premature end)")
        try:
            yield handle
        except MemoryError:
            raise
        except Exception as error:  # on damaged text, the parsers raise nearly every kind
            read = whole.count("\n", 0, handle.tell()) if reads_in_order else 1
            cause = "".join(str(error).strip().splitlines()[:1])[:200] or "it cannot be parsed"
            line = text[max(0, read - 1)][0]
            raise _Unparsed(f"{source.name}, line {line}: not valid {form}: {cause}") from None


class _Handle(io.TextIOBase):
    """Numbered lines as a file, which remembers those of the record being read."""

    def __init__(self, lines: Lines, source: Source) -> None:
        self._lines, self._source = lines, source
        self._text: Text = []
        self._size, self._ended = 0, False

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
        taken, self._text, self._size = self._text[:count], self._text[count:], 0
        return taken

    def fault_line(self) -> int:
        return self._text[min(3, len(self._text) - 1)][0]
