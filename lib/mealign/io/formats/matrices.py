"""Alignments that state their size in a header: PHYLIP, NEXUS and MSF."""

import re
import string
from collections import Counter, defaultdict
from collections.abc import Iterator

from mealign.alphabet import MAX_LENGTH
from mealign.errors import MealignError
from mealign.io.formats.biopython import Text, Unparsed, parsing, record_of
from mealign.io.records import (
    Entry,
    Lines,
    Record,
    Source,
    check_aligned,
    ditto_error,
    without_ditto_dots,
)
from mealign.io.text import WrongKindOfFile

Rows = list[tuple[str, str]]  # each a name and its letters

PHYLIP = re.compile(r"\s*(\d+)\s+(\d+)(\s+[A-Za-z]{1,2})*\s*$")
MSF = re.compile(r".*\bMSF:\s*(\d+)\s+Type:")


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
            with parsing("NEXUS", text, source, reads_in_order=False) as handle:
                found = AnyLetters(handle)
        except Unparsed as error:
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
    with parsing("MSF", text, source) as handle:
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
            with parsing("PHYLIP", text, source, reads_in_order=False) as handle:
                (found,) = layout(handle)
            if found.get_alignment_length() == width:
                rows = [(record.id, str(record.seq)) for record in found]
                entries.append(_entry("PHYLIP", rows, text, source))
        except Unparsed:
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
    records = [record_of(name, letters, text, source, firsts[name]) for name, letters in rows]
    check_aligned(records, source.name)
    return Entry(text[0][0], records, form)


def _first_lines(text: Text) -> dict[str, int]:
    """The first line that starts with each word; for any other word, the text's first."""
    firsts = defaultdict[str, int](lambda: text[0][0])
    for number, line in text:
        firsts.setdefault("".join(line.split()[:1]).strip("'"), number)
    return firsts
