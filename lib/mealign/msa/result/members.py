"""What the screen found of each sequence: as records, and as notes."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

_LISTED = 5  # names in a note
FRAMESHIFT = "A frameshift breaks the reading frame of"  # how that note begins


class Member(NamedTuple):
    name: str
    strand: str  # the one that fits: "+" as given, or "-"
    start: int  # of the part that belongs, from 0, in the sequence as given
    end: int
    is_related: bool
    mean_confidence: float  # of that part; 0 if it is unrelated, or left on the other strand
    length: int
    left_out: int = 0  # inserted residues that `keep_columns` leaves out
    model: str = ""  # the name of the one that aligned it
    group: int = 1  # of the file's unrelated groups, from the largest; 0 if it is in none
    is_rotated: bool = False  # it runs off one end of the family, and goes on at the other
    frameshifts: str = ""  # near which bases of its row; after `codons`, also what else was mended

    @property
    def has_flanks(self) -> bool:
        return self.is_related and self.end - self.start < self.length


_FIRST_COLUMNS = Member._fields[: Member._fields.index("model")]
SUMMARY_COLUMNS = (*_FIRST_COLUMNS, "row_name", "model", "group", "frameshifts")


def summary_lines(
    members: Sequence[Member], names: Iterable[str], drops: bool
) -> Iterator[tuple[Any, ...]]:
    """`names` are those of the rows of the members that were not dropped."""
    written = iter(names)
    for member in members:
        row_name = next(written) if member.is_related or not drops else ""
        yield (
            *member[: len(_FIRST_COLUMNS)],
            row_name,
            member.model,
            member.group,
            member.frameshifts,
        )


class Insertion(NamedTuple):
    """Residues that `keep_columns` leaves out of a row."""

    name: str  # the row's
    after_column: int  # from 1; 0 is before the first
    bases: str


class Names:
    """Counts names as they go by, and keeps the first few.

    >>> str(Names("abcdefg"))
    'a, b, c, d, e and 2 more'
    """

    def __init__(self, names: Iterable[str] = ()) -> None:
        self.count = 0
        self._first = list[str]()
        for name in names:
            self.add(name)

    def add(self, name: str, detail: str = "") -> None:
        self.count += 1
        if len(self._first) < _LISTED:
            self._first.append("".join(name.split()[:1]) + detail)

    def __bool__(self) -> bool:
        return self.count > 0

    def __str__(self) -> str:
        more = self.count - len(self._first)
        listed = ", ".join(self._first)
        return f"{listed} and {more:,} more" if more else listed


class Findings:
    """Words the note on members that may come in batches, given which faults were corrected."""

    def __init__(self, reverse: bool, trim: bool, drop: bool) -> None:
        self._reverses = reverse
        self._trims = trim
        self._drops = drop
        self._reversed = Names()
        self._flanked = Names()
        self._unrelated = Names()
        self._rotated = Names()

    def add(self, members: Sequence[Member]) -> "Findings":
        for member in members:
            if member.strand == "-":
                self._reversed.add(member.name)
            if member.has_flanks:
                self._flanked.add(member.name)
            if not member.is_related:
                self._unrelated.add(member.name)
            if member.is_rotated:
                self._rotated.add(member.name)
        return self

    def notes(self) -> list[str]:
        sentences = []
        if self._reversed and self._reverses:
            sentences.append(f"On the other strand, and so reverse-complemented: {self._reversed}.")
        elif self._reversed:
            sentences.append(
                f"On the other strand, and left so by --strand forward: {self._reversed}."
            )
        if self._flanked and self._trims:
            sentences.append(f"Trimmed: {self._flanked}.")
        elif self._flanked:
            sentences.append(f"With flanking sequence: {self._flanked}; --trim cuts it.")
        if self._unrelated and self._drops:
            sentences.append(f"Dropped as unrelated: {self._unrelated}.")
        elif self._unrelated:
            sentences.append(
                f"No evidence of a relation to the family: {self._unrelated}; "
                f"--drop-unrelated drops such rows."
            )
        if self._rotated:
            sentences.append(
                f"Rotated, as a circle that starts elsewhere is: {self._rotated}. "
                f"Give all the same start, and they will align over their whole length."
            )
        return [" ".join(sentences)] if sentences else []
