"""A placed residue's slot: 2c + 1 in an alignment's column c, and 2c if it is inserted before c."""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Integers, Sequences, Truths, Words
from mealign.engine.jit import entry
from mealign.msa.profile.anchors import NO_COLUMN
from mealign.msa.profile.columns import Columns
from mealign.msa.screen.spans import SHORTEST_FLANK


class Insertions(NamedTuple):
    """Each run of inserted residues."""

    start: Integers  # its first residue
    length: Integers
    slot: Integers
    begins_row: Truths
    ends_row: Truths

    @classmethod
    def among(cls, sequences: Sequences, slots: Words) -> "Insertions":
        is_first = np.zeros(len(slots) + 1, bool)
        is_first[sequences.spans[:, 0]] = is_first[-1] = True
        inserted = np.flatnonzero(slots % 2 == 0)
        firsts = np.flatnonzero(is_first[inserted] | (slots[inserted] != slots[inserted - 1]))
        start = inserted[firsts]
        length = np.diff(firsts, append=len(inserted))
        slot = slots[start].astype(np.int64)
        return cls(start, length, slot, is_first[start], is_first[start + length])


def in_alignment(placed: Integers, profile: Columns) -> Integers:
    """From the profile's columns, which lack the alignment's empty ones."""
    return np.where(placed == NO_COLUMN, NO_COLUMN, profile.places[placed])


def in_profile(columns: Integers, profile: Columns) -> Integers:
    """The other way. A column that is empty in the profile's rows holds insertions."""
    places = np.searchsorted(profile.places, columns).clip(max=len(profile.places) - 1)
    return np.where(profile.places[places] == columns, places, NO_COLUMN)


@entry
def slots_for(spans: Integers, columns: Integers, width: int) -> Words:
    """From each residue's column in an alignment of that width, or `NO_COLUMN`.

    An inserted residue stands next to the match before it, or else after it. But an end that is
    long enough to be a flank goes outside all columns, so that it parts none of them.
    """
    slots = np.zeros(len(columns), np.int32)
    for row in range(len(spans)):
        start = spans[row, 0]
        stop = spans[row, 0] + spans[row, 1]
        first = start
        last = stop - 1
        while first < stop and columns[first] == NO_COLUMN:
            first += 1
        while last >= start and columns[last] == NO_COLUMN:
            last -= 1
        slot = 2 * width
        if first < stop:
            slot = 0 if first - start >= SHORTEST_FLANK else 2 * columns[first]
        for i in range(start, stop):
            if i == last + 1 and stop - i >= SHORTEST_FLANK:
                slot = 2 * width
            slots[i] = slot
            if columns[i] != NO_COLUMN:
                slots[i] = 2 * columns[i] + 1
                slot = slots[i] + 1
    return slots
