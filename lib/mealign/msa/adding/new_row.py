"""A new row, as slots of the trusted alignment."""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Bytes, Singles, Truths, Words
from mealign.msa.layout import spread_out
from mealign.msa.result.members import Insertion, Member
from mealign.msa.step5_place.slots import Slots, column_of, columns_before, is_column


class NewRow(NamedTuple):
    member: Member
    letters: Bytes
    slots: Slots
    confidence: Singles
    left_out: tuple[Insertion, ...] = ()
    description: str = ""

    @property
    def columns(self) -> Words:
        return column_of(self.slots)

    def without_insertions(self, name: str) -> "NewRow":
        is_match = is_column(self.slots)
        if is_match.all():
            return self
        inserted_slots = self.slots[~is_match]
        starts = np.flatnonzero(np.diff(inserted_slots, prepend=-1))
        after_columns = columns_before(inserted_slots[starts]).tolist()
        runs = np.split(self.letters[~is_match], starts[1:])
        left_out = tuple(
            Insertion(name, column, bases.tobytes().decode())
            for column, bases in zip(after_columns, runs, strict=True)
        )
        return NewRow(
            member=self.member._replace(left_out=len(inserted_slots)),
            letters=self.letters[is_match],
            slots=self.slots[is_match],
            confidence=self.confidence[is_match],
            left_out=left_out,
        )

    def text(self, width: int) -> str:
        """Of a row without insertions."""
        return spread_out(self.letters.tobytes().decode(), columns_before(self.slots), width)

    def a2m(self, is_match_column: Truths) -> str:
        """Without dots, so that it needs no other row."""
        columns = columns_before(self.slots)
        match_columns_before = np.append(0, is_match_column.cumsum())[columns]
        is_match = is_column(self.slots) & np.append(is_match_column, False)[columns]
        capitals = np.frombuffer(self.letters.tobytes().upper(), np.uint8)
        small = np.frombuffer(self.letters.tobytes().lower(), np.uint8)
        row = np.full(is_match_column.sum(), ord("-"), np.uint8)
        row[match_columns_before[is_match]] = capitals[is_match]
        row = np.insert(row, match_columns_before[~is_match], small[~is_match])
        return row.tobytes().decode()
