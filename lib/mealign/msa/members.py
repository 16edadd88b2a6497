"""What the screen found of each sequence: as records, in names, in notes and as a table."""

from collections.abc import Iterator, Sequence
from statistics import median
from typing import NamedTuple

_LISTED = 5  # names in a note
_REMNANT = 0.65  # of the usual length


class Member(NamedTuple):
    name: str
    strand: str  # the one that fits: "+" as given, or "-"
    start: int  # of the part that belongs, from 0, in the sequence as given
    end: int
    is_related: bool
    mean_confidence: float  # of that part; 0 if it was not aligned
    length: int
    left_out: int = 0  # inserted residues that `keep_columns` leaves out

    @property
    def has_flanks(self) -> bool:
        return self.is_related and self.end - self.start < self.length


class Mending(NamedTuple):
    """Which faults the caller wants mended."""

    turn: bool = False
    trim: bool = False
    drop: bool = False

    def row_name(self, member: Member) -> str:
        """A changed row gets /start-end, counted from 1, and falling on the other strand.

        >>> Mending(True, True).row_name(Member("hit one", "-", 10, 90, True, 1.0, 100))
        'hit/90-11 one'
        """
        first, last = (member.start + 1, member.end) if self.trim else (1, member.length)
        if self.turn and member.strand == "-":
            first, last = last, first
        elif (first, last) == (1, member.length):
            return member.name
        word, space, description = member.name.partition(" ")
        return f"{word}/{first}-{last}{space}{description}"


class Findings:
    """Counts members as they go by, and words the note."""

    def __init__(self, mending: Mending) -> None:
        self.mending = mending
        self._counts = [0] * len(mending)
        self._left_out = 0
        self._names: list[list[str]] = [[] for _ in mending]

    def add(self, members: Sequence[Member]) -> "Findings":
        for member in members:
            self._left_out += member.left_out * (member.is_related or not self.mending.drop)
            for kind, is_found in enumerate(
                (member.strand == "-", member.has_flanks, not member.is_related)
            ):
                self._counts[kind] += is_found
                if is_found and len(self._names[kind]) < _LISTED:
                    self._names[kind].append(member.name)
        return self

    def notes(self) -> list[str]:
        said = " ".join(self._sentences())
        left_out = (
            f"Inserted residues are left out, {self._left_out:,} in all; "
            f"--summary counts them by row."
        )
        return [said] * bool(said) + [left_out] * bool(self._left_out)

    def _sentences(self) -> Iterator[str]:
        wordings = (
            ("On the other strand", "--strand both turns", "Turned to the other strand"),
            ("Only a part belongs to the family", "--trim cuts", "Trimmed"),
            (
                "No evidence of a relation to the family",
                "--drop-unrelated drops",
                "Dropped as unrelated",
            ),
        )
        for (found, cure, done), is_mended, count, names in zip(
            wordings, self.mending, self._counts, self._names, strict=True
        ):
            listed = _listed(names, count)
            if count:
                yield f"{done}: {listed}." if is_mended else f"{found}: {listed}; {cure} such rows."


def notes_on_remnants(members: Sequence[Member]) -> list[str]:
    """The screen cannot tell a fragment within flanks from a whole RNA that has diverged."""
    least = _REMNANT * median([m.end - m.start for m in members if m.is_related] or [0])
    names = [m.name for m in members if m.has_flanks and m.end - m.start < least]
    if not names:
        return []
    return [
        f"The part that belongs is far shorter than is usual in {_listed(names, len(names))}. "
        f"Check whether those are fragments, or whole and much diverged."
    ]


def _listed(names: Sequence[str], count: int) -> str:
    words = ["".join(name.split()[:1]) for name in names[:_LISTED]]
    return ", ".join(words) + (f" and {count - len(words):,} more" if count > len(words) else "")
