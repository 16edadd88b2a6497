"""The one reader of FASTA, Stockholm and Clustal, for the command line and the workflow."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from mealign.alphabet import RNA, Alphabet, canonical, residues_of, tidy_row
from mealign.errors import MealignError
from mealign.io.text import PathLike, WrongKindOfFile, label, read_lines

Lines = Iterator[tuple[int, str]]

_STOCKHOLM = re.compile(r"#\s*STOCKHOLM\s+\d", re.IGNORECASE)
_CLUSTAL = re.compile(r"CLUSTAL|(MUSCLE|PROBCONS|MSAPROBS|Kalign).* alignment")
_BLANKS = " \t\x0b\x0c\u00a0\u00ad\ufeff" + "".join(
    map(chr, [*range(0x2000, 0x2010), *range(0x202A, 0x2030), *range(0x2060, 0x2070)])
)


class Record(NamedTuple):
    name: str  # in FASTA, the whole header
    row: str  # letters and gaps
    residues: str
    line: int


@dataclass
class Entry:
    """One Stockholm or Clustal alignment, or all the records of a FASTA file."""

    line: int
    records: Iterable[Record]  # for FASTA a stream, to be read once
    tags: dict[str, str] = field(default_factory=dict)  # Stockholm's #=GF lines
    is_fasta: bool = False


def read_entries(path: PathLike, alphabet: Alphabet = RNA) -> Iterator[Entry]:
    """The format is known by the content. Titles and comments may stand above the first record."""
    return parse_entries(read_lines(path), label(path), alphabet)


def read_sequences(path: PathLike, alphabet: Alphabet = RNA) -> Iterator[Record]:
    """Stream every record of a file."""
    return chain.from_iterable(entry.records for entry in read_entries(path, alphabet))


def parse_entries(text: Iterable[str], source: str, alphabet: Alphabet = RNA) -> Iterator[Entry]:
    parser = _Parser(source, alphabet)
    lines = ((number, line) for number, raw in enumerate(text, 1) for line in [raw.strip(_BLANKS)])
    first_text = 0
    for number, line in lines:
        rest = chain([(number, line)], lines)
        if line.startswith(">"):
            yield Entry(number, parser.fasta(rest), is_fasta=True)
        elif _STOCKHOLM.match(line):
            yield from parser.stockholm(rest)
        elif _CLUSTAL.match(line):
            following = next((numbered for numbered in lines if numbered[1]), (number, ""))
            if following[1].startswith(">"):  # it was only a title
                yield Entry(following[0], parser.fasta(chain([following], lines)), is_fasta=True)
            else:
                yield from parser.clustal(chain([(number, line), following], lines))
        elif _is_sequence(line):
            raise parser.error(
                number,
                "a sequence with no '>' header line above it; use FASTA, Stockholm or Clustal",
            )
        else:
            first_text = first_text or number * bool(line)
            continue
        return
    if not first_text:
        raise WrongKindOfFile(f"{source}: the file is empty")
    raise WrongKindOfFile(
        f"{source}, line {first_text}: not FASTA, Stockholm or Clustal; "
        "no line starts with '>', '# STOCKHOLM 1.0' or 'CLUSTAL'"
    )


def _is_sequence(line: str) -> bool:
    """Rather than a title, which may be passed over."""
    letters = canonical(residues_of(line))
    bases = sum(letter in "ACGUN" for letter in letters)
    return bases >= max(4, 0.7 * len(letters)) and set(letters) <= {*RNA.symbols, "X"}


def check_aligned(records: list[Record], source: str) -> None:
    """Rows of an alignment must be equally long."""
    for record in records:
        if len(record.row) != len(records[0].row):
            gapless = all(len(other.row) == len(other.residues) for other in records)
            cause = "the sequences are not aligned (no gaps)" if gapless else "the rows are ragged"
            raise MealignError(
                f"{source}, line {record.line}: {cause}: {record.name!r} has {len(record.row)} "
                f"columns and {records[0].name!r} has {len(records[0].row)}"
            )


@dataclass(frozen=True)
class _Parser:
    source: str
    alphabet: Alphabet

    def error(self, line: int, cause: str) -> MealignError:
        return MealignError(f"{self.source}, line {line}: {cause}")

    def record(self, name: str, parts: list[str], line: int) -> Record:
        row = tidy_row("".join(parts))
        residues = residues_of(row)
        if not residues:
            raise self.error(line, f"record {name!r} has no residues")
        try:
            self.alphabet.encode(residues)
        except MealignError as error:
            raise self.error(line, f"record {name!r}: {error}") from None
        return Record(name, row, residues, line)

    def fasta(self, lines: Lines) -> Iterator[Record]:
        name, parts, start = "", list[str](), 0
        for number, line in lines:
            if line.startswith(">"):
                if start:
                    yield self.record(name, parts, start)
                name, parts, start = " ".join(line[1:].split()) or f"line_{number}", [], number
            elif not line.startswith((";", "#")):
                parts.append(line)
        yield self.record(name, parts, start)

    def stockholm(self, lines: Lines) -> Iterator[Entry]:
        rows, tags, start, number = _Rows(self), dict[str, str](), 0, 0
        for number, line in lines:
            if _STOCKHOLM.match(line):
                if start:
                    raise self.error(number, f"the alignment from line {start} has no closing '//'")
                rows, tags, start = _Rows(self), {}, number
            elif not start:
                if line and not line.startswith("#"):
                    raise self.error(number, "text after '//' that is not '# STOCKHOLM 1.0'")
            elif line == "//":
                yield Entry(start, rows.records(start), tags)
                start = 0
            elif line.startswith("#=GF"):
                _, tag, value = (*line.split(None, 2), "", "")[:3]
                tags[tag] = f"{tags[tag]} {value}" if tag in tags else value
            elif not line.startswith("#"):
                rows.add(number, line)
        if start:
            raise self.error(
                number,
                f"the alignment from line {start} has no closing '//'; is the file cut short?",
            )

    def clustal(self, lines: Lines) -> Iterator[Entry]:
        rows, (start, _) = _Rows(self), next(lines)
        for number, line in lines:
            if _CLUSTAL.match(line) and "alignment" in line:
                yield Entry(start, rows.records(start))
                rows, start = _Rows(self), number
            else:
                rows.add(number, line if line.strip(" \t*:.") else "")
        yield Entry(start, rows.records(start))


class _Rows:
    """The rows of an interleaved alignment. A blank line ends a block."""

    def __init__(self, parser: _Parser) -> None:
        self.parser = parser
        self.parts: dict[str, tuple[list[str], int]] = {}
        self.in_block: set[str] = set()

    def add(self, number: int, line: str) -> None:
        if not line.strip():
            self.in_block.clear()
            return
        name, *row = line.split(None, 1)
        if name in self.in_block:
            raise self.parser.error(number, f"the name {name!r} is repeated within a block")
        self.in_block.add(name)
        self.parts.setdefault(name, ([], number))[0].extend(row)

    def records(self, start: int) -> list[Record]:
        if not self.parts:
            raise self.parser.error(start, "the alignment has no sequences")
        records = [self.parser.record(name, *found) for name, found in self.parts.items()]
        check_aligned(records, self.parser.source)
        return records
