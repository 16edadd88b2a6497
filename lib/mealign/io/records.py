"""A sequence as a file gives it, and the checks that every format's records go through."""

import re
import sys
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any, NamedTuple

from mealign.alignment import Alignment, Move
from mealign.alphabet import (
    GAPS,
    MAX_LENGTH,
    ODD_LETTERS,
    Alphabet,
    ResidueError,
    canonical,
    is_tidy,
    residues_of,
    tidy_row,
)
from mealign.errors import MealignError, TooLargeError
from mealign.io.markup import Markup
from mealign.io.text import LONGEST_LINE

Lines = Iterator[tuple[int, str]]  # with their numbers, from 1
Note = Callable[[str], object]

_NOT_LETTERS = re.compile(r"[^A-Za-z]+")


class Record(NamedTuple):
    name: str  # in FASTA, the whole header
    row: str  # letters and gaps
    residues: str  # empty for a row of gaps alone
    line: int
    has_insertions: bool = False  # as in A2M: its small letters are aligned to nothing
    description: str = ""  # where the format keeps it apart from the name

    @property
    def header(self) -> str:
        return header_of(self.name, self.description)


def header_of(name: str, description: str) -> str:
    """A name and its description on one line, as FASTA has them."""
    return f"{name} {description}" if description else name


def description_of(sequence: Any) -> str:
    """A `SeqRecord`'s description on one line, without the `id` that it may start with."""
    words = str(getattr(sequence, "description", "") or "").split()
    name = str(getattr(sequence, "id", "")).split()
    if words[: len(name)] == name:
        words = words[len(name) :]
    description = " ".join(words)
    return "" if description == "<unknown description>" else description


@dataclass
class Entry:
    """One alignment, or all the records of a file of sequences."""

    line: int
    records: Iterable[Record]  # for a file of sequences a stream, to be read once
    form: str
    tags: dict[str, str] = field(default_factory=dict)  # Stockholm's #=GF lines
    structure: str = ""  # Stockholm's SS_cons
    markup: Markup = field(default_factory=Markup)  # all of Stockholm's annotation
    stray_markup: int = 0  # the number of the first line of markup that names no row


def print_note(text: str) -> None:
    print(f"mealign: note: {text}", file=sys.stderr)


class Source:
    """One file that is being read: it words errors and notes, and makes records."""

    def __init__(self, name: str, alphabet: Alphabet, note: Note) -> None:
        self.name = name
        self.alphabet = alphabet
        self._note = note
        self._noted = set[str]()

    def error(self, line: int, cause: str) -> MealignError:
        return MealignError(f"{self.name}, line {line}: {cause}")

    def too_long(self, line: int, name: str) -> MealignError:
        return TooLargeError(
            f"{self.name}, line {line}: {name!r} is too long; a sequence may have at most "
            f"{MAX_LENGTH:,} residues"
        )

    def note(self, line: int, text: str) -> None:
        """Say something once for the whole file, where it first applies."""
        if text not in self._noted:
            self._noted.add(text)
            self._note(f"{self.name}, from line {line}: {text}.")


class Draft:
    """The lines of one record so far."""

    def __init__(self, source: Source, name: str, line: int) -> None:
        self.source = source
        self.name = name
        self.line = line
        self.parts: list[str] = []
        self.numbers: list[int] = []  # each part's line
        self.characters = 0
        self._letters = 0  # they are counted only once the record is long
        self._counted_parts = 0

    def add(self, number: int, text: str) -> None:
        self.parts.append(text)
        self.numbers.append(number)
        self.characters += len(text)
        if self.characters > MAX_LENGTH:
            uncounted = "".join(self.parts[self._counted_parts :])
            self._letters += len(_NOT_LETTERS.sub("", uncounted))
            self._counted_parts = len(self.parts)
            if self._letters > MAX_LENGTH or self.characters > LONGEST_LINE:
                raise self.source.too_long(number, self.name)

    def drop_last(self) -> None:
        self.characters -= len(self.parts[-1])
        self.numbers.pop()
        self.parts.pop()

    def row(self) -> str:
        joined = "".join(self.parts)
        if is_tidy(joined):
            return joined
        try:
            return tidy_row("\n".join(self.parts))
        except ResidueError as error:
            raise self._fault(error, (len(part) + 1 for part in self.parts)) from None

    def record(self) -> Record:
        as_written = self.row()
        try:
            row = self.source.alphabet.respelled(as_written)
        except ResidueError as error:
            counts = (len(residues_of(re.sub(r"\d", " ", part))) for part in self.parts)
            raise self._fault(error, counts) from None
        if not row:
            raise self.source.error(self.line, f"record {self.name!r} has no residues")
        if row != as_written:
            self.source.note(self.line, ODD_LETTERS)
        return Record(self.name, row, residues_of(row), self.line)

    def _fault(self, error: ResidueError, sizes: Iterable[int]) -> MealignError:
        """The error with its line. `sizes` are the parts', in the unit of the error's place."""
        part_ends = list(accumulate(sizes))
        part = min(bisect_right(part_ends, error.place), len(self.parts) - 1)
        return self.source.error(self.numbers[part], f"record {self.name!r}: {error}")


def check_aligned(records: list[Record], source: str) -> None:
    """Rows of an alignment must be equally long."""
    for record in records:
        if record.has_insertions and _columns(record) != _columns(records[0]):
            raise MealignError(
                f"{source}, line {record.line}: in A2M and A3M, rows have equally many capitals "
                f"and '-', but {record.name!r} has {_columns(record)} and {records[0].name!r} "
                f"has {_columns(records[0])}"
            )
        if record.has_insertions and not _columns(record):
            raise MealignError(
                f"{source}, line {record.line}: in A2M and A3M small letters are insertions, so "
                f"nothing of {record.name!r} is aligned"
            )
        if len(record.row) != len(records[0].row):
            raise _unequal_rows_error(record, records, source)


def _unequal_rows_error(record: Record, records: list[Record], source: str) -> MealignError:
    first = records[0]
    is_gapless = all(len(other.row) == len(other.residues) for other in records)
    cause = "the sequences are not aligned (no gaps)" if is_gapless else "the rows are ragged"
    a3m_widths = set(map(_columns, records))
    fits_a3m = len(a3m_widths) == 1 and 0 not in a3m_widths
    hint = "; if this is A3M, end its name in .a3m" if fits_a3m else ""
    return MealignError(
        f"{source}, line {record.line}: {cause}: {record.name!r} has {len(record.row)} "
        f"columns and {first.name!r} has {len(first.row)}{hint}"
    )


def _columns(record: Record) -> int:
    """The row's width as A3M counts it, without insertions."""
    return len(re.sub("[a-z.]", "", record.row))


def without_ditto_dots(
    records: Iterable[Record], source: Source, dots_are_gaps: bool = False
) -> Iterator[Record]:
    """Pass records on, but refuse one whose dots seem to repeat an earlier row's letters.

    A file whose first row has dots uses them for gaps. Where the format says that they are gaps,
    only dots scattered among a row's letters are doubted.
    """
    undotted: list[str] = []  # the first row, if it has no dots, and the latest that has none
    for number, record in enumerate(records):
        row = record.row
        dots = row.count(".")
        if not dots and (undotted or number == 0):
            undotted[1:] = [row]
        elif 4 * dots >= len(row) and any(_repeats(row, above) for above in undotted):
            is_scattered = 2 * dots > len(row) and "." in row.strip(GAPS)
            if is_scattered or not dots_are_gaps:
                raise ditto_error(source, record.line, record.name)
        yield record


def _repeats(row: str, above: str) -> bool:
    """Whether the row has letters only where they differ from those above, or nearly."""
    columns = zip(canonical(above), canonical(row), strict=False)
    is_same = [a == b for a, b in columns if a.isalpha() and b.isalpha() and b in "ACGU"]
    is_fragment = not is_same and bool(row.strip(GAPS))
    fits = len(above) == len(row) or 2 * row.count(".") > len(row)
    return fits and not is_fragment and 10 * sum(is_same) <= len(is_same)


def ditto_error(source: Source, line: int, name: str) -> MealignError:
    return source.error(
        line,
        f"the dots in {name!r} may mean 'as in the first row', and would be read as gaps; "
        "write the residues out, and use '-' for gaps",
    )


def with_residues(records: Iterable[Record], source: str, note: Note) -> Iterator[Record]:
    """Leave out the rows that are all gaps, and say so."""
    for record in records:
        if record.residues:
            yield record
        else:
            what = "is all gaps" if record.row else "is empty"
            note(f"{source}, line {record.line}: {record.name!r} {what}, and is left out.")


def require_residues(record: Record, source: str) -> Record:
    """Refuse an empty record, where leaving it out would change which rows are partners."""
    if not record.residues:
        raise MealignError(f"{source}, line {record.line}: record {record.name!r} has no residues")
    return record


def alignment_of(x: Record, y: Record) -> Alignment:
    """The pairwise alignment that two rows of one alignment imply."""
    if not x.has_insertions:
        return Alignment.from_rows(x.row, y.row, names=(x.name, y.name))

    moves = []
    inserted = []
    for a, b in zip(x.row + "A", y.row + "A", strict=True):  # a last match flushes the insertions
        if a.islower():
            inserted.append(Move.X)
        if b.islower():
            inserted.append(Move.Y)
        move = Move.X * a.isupper() + Move.Y * b.isupper()
        if move:
            moves += [*sorted(inserted), move]
            inserted = []
    return Alignment(x.residues, y.residues, bytes(moves[:-1]), names=(x.name, y.name))
