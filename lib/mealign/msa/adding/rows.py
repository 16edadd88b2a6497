"""New rows in the trusted alignment's columns, with new columns for what they insert."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mealign.arrays import Bytes, Floats, Integers
from mealign.msa.members import Member


class NewRow(NamedTuple):
    """A residue's slot is 2c + 1 in the old column c, and 2c if it is inserted before that."""

    member: Member
    letters: Bytes
    slots: Integers
    confidence: Floats

    def a2m(self, width: int) -> str:
        """Without dots, so that it needs no other row."""
        is_match = self.slots % 2 == 1
        text = self.letters.tobytes()
        upper, lower = (np.frombuffer(case, np.uint8) for case in (text.upper(), text.lower()))
        row = np.full(width, ord("-"), np.uint8)
        row[self.slots[is_match] // 2] = upper[is_match]
        return np.insert(row, self.slots[~is_match] // 2, lower[~is_match]).tobytes().decode()


def slots_for(columns: Integers, start: int, end: int, width: int) -> Integers:
    """From each residue's old column or -1. Flanks go outside all columns, and any other inserted
    residue stands next to the match before it, or else after it."""
    is_match = columns >= 0
    if not is_match.any():
        return np.full(len(columns), 2 * width)
    before = np.maximum.accumulate(columns)
    slots = np.where(
        is_match, 2 * columns + 1, 2 * np.where(before < 0, columns[is_match][0], before + 1)
    )
    slots[:start], slots[end:] = 0, 2 * width
    return slots


class Widening:
    """Room for the insertions of some rows."""

    def __init__(self, rows: Sequence[NewRow], width: int) -> None:
        sizes = np.arange(2 * width + 1) % 2
        for row in rows:
            if not (row.slots % 2).all():
                sizes = np.maximum(sizes, np.bincount(row.slots, minlength=len(sizes)))
        self._starts = np.append(0, sizes.cumsum())
        self.width, self.old_columns = int(self._starts[-1]), self._starts[1:-1:2]

    def widened(self, marks: str, filler: str) -> str:
        if self.width == len(marks):
            return marks
        wide = np.full(self.width, filler)
        wide[self.old_columns] = np.array([marks]).view("U1")
        return str(wide.view(f"U{self.width}")[0])

    def columns(self, row: NewRow) -> Integers:
        """What stands before a row's first match is set to the right, and the rest to the left."""
        slots, order = row.slots, np.arange(len(row.slots))
        from_left = self._starts[slots] + order - np.searchsorted(slots, slots)
        from_right = self._starts[slots + 1] + order - np.searchsorted(slots, slots, "right")
        return np.where(order < np.argmax(slots % 2), from_right, from_left)

    def text(self, row: NewRow) -> str:
        letters = np.full(self.width, ord("-"), np.uint8)
        letters[self.columns(row)] = row.letters
        return letters.tobytes().decode()
