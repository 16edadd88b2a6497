"""A new row, as slots of the trusted alignment; `place.slots` defines those."""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Bytes, Singles, Truths, Words
from mealign.msa.corrections import Corrections
from mealign.msa.layout import spread_out
from mealign.msa.members import Insertion, Member


class Options(NamedTuple):
    """What becomes of a new row."""

    corrections: Corrections
    keep_columns: bool = False
    align_insertions: bool = False
    letters: str | None = None


class NewRow(NamedTuple):
    member: Member
    letters: Bytes
    slots: Words
    confidence: Singles
    left_out: tuple[Insertion, ...] = ()
    description: str = ""

    def without_insertions(self, name: str) -> "NewRow":
        is_match = self.slots % 2 == 1
        if is_match.all():
            return self
        slots = self.slots[~is_match]
        letters = self.letters[~is_match]
        starts = np.flatnonzero(np.diff(slots, prepend=-1))
        left_out = tuple(
            Insertion(name, slot // 2, bases.tobytes().decode())
            for slot, bases in zip(
                slots[starts].tolist(), np.split(letters, starts[1:]), strict=True
            )
        )
        kept = self.letters[is_match], self.slots[is_match], self.confidence[is_match]
        return NewRow(self.member._replace(left_out=len(slots)), *kept, left_out)

    def text(self, width: int) -> str:
        """Of a row without insertions."""
        return spread_out(self.letters.tobytes().decode(), self.slots // 2, width)

    def a2m(self, is_match_column: Truths) -> str:
        """Without dots, so that it needs no other row."""
        before = np.append(0, is_match_column.cumsum())[self.slots // 2]
        is_match = (self.slots % 2 == 1) & np.append(is_match_column, False)[self.slots // 2]
        text = self.letters.tobytes()
        upper, lower = (np.frombuffer(case, np.uint8) for case in (text.upper(), text.lower()))
        row = np.full(is_match_column.sum(), ord("-"), np.uint8)
        row[before[is_match]] = upper[is_match]
        return np.insert(row, before[~is_match], lower[~is_match]).tobytes().decode()
