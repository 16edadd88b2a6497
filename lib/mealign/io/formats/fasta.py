"""FASTA, as folding programs annotate it too; and A2M and A3M, which are written like it."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from string import ascii_lowercase, ascii_uppercase

from mealign.alphabet import is_tidy
from mealign.io.formats import annotations
from mealign.io.records import Draft, Lines, Record, Source
from mealign.io.text import LONGEST_LINE

_PIR = re.compile(r">([A-Z][A-Z0-9]);(.*)")
_PIR_KINDS = ("P1", "F1", "D1", "DL", "DC", "R1", "RL", "RC", "N1", "N3", "XX")
_PIR_NOTE = re.compile(r"[A-Z];")
_NO_SEQUENCE = re.compile(r"(?i)ss_cons|struct|consensus|energy|alifold")
_KIND_OF_COLUMN = str.maketrans(ascii_uppercase + ascii_lowercase, "-" * 26 + "." * 26)
_HH_SUITE = re.compile(r">(s[sa]_(dssp|pred|conf)|aa_(dssp|pred)|\S*_consensus)(\s|$)")


def read_fasta(lines: Lines, source: Source) -> Iterator[Record]:
    """`lines` start at a header."""
    current = None
    with_blank_end = chain(_without_pir(lines), [(0, "")])
    for (number, line), (_, following) in pairwise(with_blank_end):
        if line.startswith(">") and not (current and current.is_continued_by(line, following)):
            if current:
                yield from current.finish()
            current = _Annotated(source, number, line)
        elif current and line and not _is_comment(line):
            current.add(number, line)
    if current:
        yield from current.finish()


def _without_pir(lines: Lines) -> Lines:
    """PIR records as FASTA's. A record is held back only if its header looks like PIR's."""
    record: list[tuple[int, str]] = []
    size = 0
    for number, line in lines:
        if line.startswith(">") or size > LONGEST_LINE:
            yield from _as_fasta(record)
            record = []
            size = 0
        if record or _PIR.match(line):
            record.append((number, line))
            size += len(line) + 1
        else:
            yield number, line
    yield from _as_fasta(record)


def _as_fasta(record: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """In PIR a description follows the header, and a star ends the residues. FASTA has headers
    such as ">S1;size=20" too, and its first line of residues must not be taken for one.

    The description joins the header after a line break, which no other header has.
    """
    header = _PIR.match(record[0][1]) if record else None
    rest = [(number, line) for number, line in record[2:] if line and not _PIR_NOTE.match(line)]
    if not header or not rest:
        return record

    kind, name = header.groups()
    second_line = record[1][1]
    last_number, last_line = rest[-1]
    has_star = last_line.endswith("*")
    is_known = kind in _PIR_KINDS and "=" not in name
    if re.fullmatch(r"(?i)[ACGTUNRYSWKMBDHV.-]{10,}", second_line):  # it looks like residues
        is_pir = has_star and is_known
    else:
        is_pir = has_star or is_known
    if not is_pir:
        return record

    fasta_header = (record[0][0], f">{name}\n{second_line}")
    return [fasta_header, *rest[:-1], (last_number, last_line.removesuffix("*"))]


def read_a2m(lines: Lines, source: Source) -> Iterator[Record]:
    return _with_insertions(read_fasta(lines, source))


def read_a3m(lines: Lines, source: Source) -> Iterator[Record]:
    def sequences() -> Lines:
        is_kept = True
        for number, line in lines:
            if line.startswith(">"):
                is_kept = not _HH_SUITE.match(line)
            if is_kept:
                yield number, line
            else:
                source.note(number, "HH-suite's structure and consensus records are passed over")

    return read_a2m(sequences(), source)


def read_bprna(lines: Lines, source: Source) -> Iterator[Record]:
    """bpRNA's dot-bracket files have '#Name:' for '>'."""
    as_fasta = ((number, re.sub("^#Name:", ">", line)) for number, line in lines)
    return read_fasta(as_fasta, source)


def _is_comment(line: str) -> bool:
    """Whether a line is a comment, not residues that start with a symbol for a modified base."""
    return line.startswith((";", "#")) and not re.fullmatch(r"\S*[ACGU]{6}\S*", line)


class _Annotated:
    """One record's lines: its sequence, and any structure under it."""

    def __init__(self, source: Source, number: int, header: str) -> None:
        self.source = source
        self.structure = ""
        name, _, description = header[1:].partition("\n")
        self.description = " ".join(description.split())
        self.draft = Draft(source, " ".join(name.split()) or f"line_{number}", number)

    def is_continued_by(self, line: str, following: str) -> bool:
        """A wrapped structure's line may start with the bracket '>'."""
        is_open = self.structure.count("<") > self.structure.count(">")
        has_row_under_it = bool(following.strip(".")) and is_tidy(following)
        is_constraint = len(line) == self.draft.characters and "<" in line and not has_row_under_it
        return (is_open or is_constraint) and annotations.is_structure(line)

    def add(self, number: int, line: str) -> None:
        line = line.replace("!", "-")  # as MACSE marks the gap of a frameshift
        draft = self.draft
        residues, _, rest = line.partition(" ")
        if rest and residues.isalpha() and annotations.is_structure(rest):  # both on one line
            draft.add(number, residues)
            line = rest.strip()

        if self._is_annotation(line):
            self.source.note(number, annotations.NOTE)
            if not self.structure:
                self._drop_unpaired_lines(len(line.split()[0]))
            self.structure += line
        elif ">" in line:
            raise self.source.error(
                number,
                f"record {draft.name!r} has a '>' within a line; is a line break missing, as "
                "when files are joined?",
            )
        elif self.structure and annotations.is_closed(self.structure):
            raise self.source.error(
                number, f"a sequence with no '>' header line, after the structure of {draft.name!r}"
            )
        else:
            draft.add(number, line)

    def finish(self) -> Iterator[Record]:
        parts = self.draft.parts
        is_unpaired = bool(parts) and not "".join(parts).strip(".")
        is_only_structure = is_unpaired or (self.structure and not parts)
        if is_only_structure and _NO_SEQUENCE.search(self.draft.name):
            self.source.note(self.draft.line, annotations.NOTE)
            return

        # A dot for each residue is a structure of no pairs, unless lines wrap at just that width.
        has_dots_below = len(parts) == 2 and parts[0].isalpha() and parts[1] == "." * len(parts[0])
        if has_dots_below and len(parts[0]) % 10 != 0:
            self.source.note(self.draft.numbers[1], annotations.NOTE)
            self.draft.drop_last()
        record = self.draft.record()
        yield record._replace(description=self.description) if self.description else record

    def _is_annotation(self, line: str) -> bool:
        if not self.structure and line.isalpha() and line.strip("x"):
            return False
        is_gapped = not self.structure and not "".join(self.draft.parts[:1]).isalpha()
        if is_gapped and self.draft.parts and is_tidy(line):  # a row of an alignment goes on
            return False
        return annotations.is_annotation(line, self.draft.characters, self.structure)

    def _drop_unpaired_lines(self, marked: int) -> None:
        """Lines of dots alone are gaps, unless they are needed for a structure's full length."""
        sizes = [len(part) for part in self.draft.parts]
        dotted = 0
        while dotted < len(sizes) and not self.draft.parts[-1 - dotted].strip("."):
            dotted += 1
        if dotted and sum(sizes[:-dotted]) >= sum(sizes[-dotted:]) + marked:
            for _ in range(dotted):
                self.draft.drop_last()


def _with_insertions(records: Iterable[Record]) -> Iterator[Record]:
    """A2M and A3M: capitals and '-' are columns, and small letters are inserted between them.

    Rows without their dots get them. Where they share no set of columns they are left as they are,
    since they still serve as sequences.
    """
    records = list(records)
    pieces = [re.split(r"([A-Z-])", record.row.replace(".", "")) for record in records]
    has_dots = len({record.row.translate(_KIND_OF_COLUMN) for record in records}) == 1
    if has_dots or len(set(map(len, pieces))) > 1:
        yield from (record._replace(has_insertions=True) for record in records)
        return

    widths = [max(map(len, column)) for column in zip(*pieces, strict=True)]
    for record, row_pieces in zip(records, pieces, strict=True):
        padded = (piece.ljust(width, ".") for piece, width in zip(row_pieces, widths, strict=True))
        row = "".join(padded)
        yield record._replace(row=row, has_insertions=True)
