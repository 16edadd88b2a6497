"""A placed residue's slot: a column of an alignment, or the place for insertions before one.

Slots rise from left to right. Column c is slot 2c + 1, and what is inserted before it is in slot
2c. No other file knows that.
"""

from typing import Any

import numpy as np

from mealign.arrays import Integers, Truths, Words
from mealign.engine.jit import entry
from mealign.msa.layout import NO_COLUMN
from mealign.msa.step2_screen.spans import SHORTEST_FLANK

Slots = Words


def slot_in(columns: Any) -> Any:
    return 2 * columns + 1


def slot_before(column: int) -> int:
    """Before the alignment's width is after its last column."""
    return 2 * column


def is_column(slots: Slots | Integers) -> Truths:
    """Or else it holds insertions."""
    return slots % 2 == 1


def columns_before(slots: Any) -> Any:
    """How many lie to the left. For a slot that is a column, that is its own number."""
    return slots // 2


def column_of(slots: Slots) -> Words:
    """`NO_COLUMN` for an inserted residue."""
    return np.where(is_column(slots), columns_before(slots), NO_COLUMN)


def every_slot(width: int) -> Integers:
    return np.arange(slot_before(width) + 1)


@entry
def slots_for(spans: Integers, columns: Integers, width: int) -> Slots:
    """From each residue's column in an alignment of that width, or `NO_COLUMN`.

    An inserted residue stands next to the match before it, or else after it. But an end that is
    long enough to be a flank goes outside all columns, so that it parts none of them.
    """
    slots = np.zeros(len(columns), np.int32)
    after_all = 2 * width
    for row in range(len(spans)):
        start = spans[row, 0]
        stop = start + spans[row, 1]
        first_match = start
        while first_match < stop and columns[first_match] == NO_COLUMN:
            first_match += 1
        last_match = stop - 1
        while last_match >= start and columns[last_match] == NO_COLUMN:
            last_match -= 1

        if first_match == stop:
            if_inserted = after_all
        elif first_match - start >= SHORTEST_FLANK:
            if_inserted = 0
        else:
            if_inserted = 2 * columns[first_match]
        for i in range(start, stop):
            if i == last_match + 1 and stop - i >= SHORTEST_FLANK:
                if_inserted = after_all
            if columns[i] == NO_COLUMN:
                slots[i] = if_inserted
            else:
                slots[i] = 2 * columns[i] + 1
                if_inserted = slots[i] + 1
    return slots
