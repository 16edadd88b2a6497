"""A placed sequence beside the one row of a profile that is most like it."""

import numpy as np

from mealign.alphabet import NO_RESIDUE, Codes, N
from mealign.arrays import Integers
from mealign.auto.leftmost import slide_gaps
from mealign.engine.jit import inner
from mealign.msa.profile.anchors import NO_COLUMN
from mealign.msa.profile.columns import AMBIGUOUS, GAP, LETTER, Columns


@inner
def residues_of_row(columns: Columns, row: int, first: int, stop: int) -> Codes:
    """Within those columns."""
    codes = np.zeros(stop - first, np.uint8)
    count = 0
    for column in range(first, stop):
        codes[count] = _code(columns.states[column, row])
        count += codes[count] != NO_RESIDUE
    return codes[:count]


@inner
def _code(state: int) -> int:
    if state <= GAP:
        return NO_RESIDUE
    return N if state == AMBIGUOUS else state - LETTER


@inner
def slide_along_row(x: Codes, path: Integers, columns: Columns, row: int) -> None:
    """Moves the gaps between the two to their leftmost places. `path` has each residue's column."""
    facing = _columns_facing(path, columns, row)
    table = np.full((2, len(x) + len(facing)), NO_RESIDUE, np.uint8)
    phases = np.zeros(table.shape[1], np.int64)
    i = j = width = 0
    while i < len(x):
        is_inserted = path[i] == NO_COLUMN
        phases[width] = columns.phases[facing[min(j, len(facing) - 1)]] if len(facing) else -1
        if width and table[1, width - 1] == NO_RESIDUE and is_inserted and phases[width] >= 0:
            phases[width] = (phases[width - 1] + 1) % 3
        if is_inserted or path[i] == facing[j]:
            table[0, width] = x[i]
            i += 1
        if not is_inserted:
            table[1, width] = _letter_in(columns, facing[j], row)
            j += 1
        width += 1
    pair = table[:, :width].copy()
    if not slide_gaps(pair, len(pair), phases[:width]):
        return
    i = j = 0
    for place in range(width):
        is_in_row = pair[1, place] != NO_RESIDUE
        if pair[0, place] != NO_RESIDUE:
            path[i] = facing[j] if is_in_row else NO_COLUMN
            i += 1
        j += is_in_row


@inner
def _columns_facing(path: Integers, columns: Columns, row: int) -> Integers:
    """Along the path: the row's own columns, and those of each of its gaps that the path enters."""
    first = len(columns.position)
    last = -1
    taken = np.zeros(len(path) + 1, np.int64)
    count = 0
    for column in path:
        if column != NO_COLUMN:
            first = min(first, column)
            last = column
            taken[count] = column
            count += 1
    facing = np.zeros(max(last + 1 - first, 0), np.int64)
    found = passed = 0
    column = first
    while column <= last:
        stop = column + 1
        is_gap = columns.states[column, row] <= GAP
        while is_gap and stop <= last and columns.states[stop, row] <= GAP:
            stop += 1
        is_entered = taken[passed] < stop
        while passed < count and taken[passed] < stop:
            passed += 1
        for kept in range(column, stop if is_entered or not is_gap else column):
            facing[found] = kept
            found += 1
        column = stop
    return facing[:found]


@inner
def _letter_in(columns: Columns, column: int, row: int) -> int:
    """The row's, or where it has a gap the commonest."""
    state = columns.states[column, row]
    if state <= GAP:
        counts = columns.counts[column, 0, AMBIGUOUS:] + columns.counts[column, 1, AMBIGUOUS:]
        state = AMBIGUOUS + counts.argmax()
    return _code(state)
