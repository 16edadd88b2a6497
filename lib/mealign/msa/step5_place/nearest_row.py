"""A placed sequence beside the one row of a profile that is most like it."""

import numpy as np

from mealign.alphabet import NO_RESIDUE, Codes, N
from mealign.arrays import Integers
from mealign.auto.leftmost import slide_gaps
from mealign.auto.reading_frames import NOT_CODING
from mealign.engine.jit import inner
from mealign.msa.layout import NO_COLUMN
from mealign.msa.profile.columns import AMBIGUOUS, GAP, LETTER, FamilyProfile

_SEQUENCE, _ROW = range(2)  # the two rows of the pair


@inner
def residues_of_row(profile: FamilyProfile, row: int, first: int, stop: int) -> Codes:
    """Within those columns."""
    codes = np.zeros(stop - first, np.uint8)
    count = 0
    for column in range(first, stop):
        codes[count] = _code(profile.states[column, row])
        count += codes[count] != NO_RESIDUE
    return codes[:count]


@inner
def _code(state: int) -> int:
    if state <= GAP:
        return NO_RESIDUE
    return N if state == AMBIGUOUS else state - LETTER


@inner
def slide_along_row(x: Codes, path: Integers, profile: FamilyProfile, row: int) -> None:
    """Moves the gaps between the two to their leftmost places. `path` has each residue's column."""
    facing = _columns_facing(path, profile, row)
    table = np.full((2, len(x) + len(facing)), NO_RESIDUE, np.uint8)
    phases = np.zeros(table.shape[1], np.int64)
    i = j = width = 0
    while i < len(x):
        is_inserted = path[i] == NO_COLUMN
        phases[width] = NOT_CODING
        if len(facing):
            phases[width] = profile.phases[facing[min(j, len(facing) - 1)]]
        goes_on_inserting = is_inserted and width > 0 and table[_ROW, width - 1] == NO_RESIDUE
        if goes_on_inserting and phases[width] != NOT_CODING:
            phases[width] = (phases[width - 1] + 1) % 3
        if is_inserted or path[i] == facing[j]:
            table[_SEQUENCE, width] = x[i]
            i += 1
        if not is_inserted:
            table[_ROW, width] = _letter_in(profile, facing[j], row)
            j += 1
        width += 1

    pair = table[:, :width].copy()
    if not slide_gaps(pair, len(pair), phases[:width]):
        return
    i = j = 0
    for column in range(width):
        is_in_row = pair[_ROW, column] != NO_RESIDUE
        if pair[_SEQUENCE, column] != NO_RESIDUE:
            path[i] = facing[j] if is_in_row else NO_COLUMN
            i += 1
        j += is_in_row


@inner
def _columns_facing(path: Integers, profile: FamilyProfile, row: int) -> Integers:
    """Along the path: the row's own columns, and those of each of its gaps that the path enters."""
    first = len(profile.position)
    last = -1
    matches = np.zeros(len(path) + 1, np.int64)
    match_count = 0
    for column in path:
        if column != NO_COLUMN:
            first = min(first, column)
            last = column
            matches[match_count] = column
            match_count += 1

    facing = np.zeros(max(last + 1 - first, 0), np.int64)
    count = 0
    passed = 0  # matches
    column = first
    while column <= last:
        stop = column + 1
        is_gap = profile.states[column, row] <= GAP
        while is_gap and stop <= last and profile.states[stop, row] <= GAP:
            stop += 1
        is_entered = matches[passed] < stop
        while passed < match_count and matches[passed] < stop:
            passed += 1
        if is_entered or not is_gap:
            for kept in range(column, stop):
                facing[count] = kept
                count += 1
        column = stop
    return facing[:count]


@inner
def _letter_in(profile: FamilyProfile, column: int, row: int) -> int:
    """The row's, or where it has a gap the commonest."""
    state = profile.states[column, row]
    if state <= GAP:
        counts = profile.counts[column, 0, AMBIGUOUS:] + profile.counts[column, 1, AMBIGUOUS:]
        state = AMBIGUOUS + counts.argmax()
    return _code(state)
