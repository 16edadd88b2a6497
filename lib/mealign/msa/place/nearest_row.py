"""A placed sequence beside the one row of a profile that is most like it."""

import numpy as np

from mealign.alphabet import NO_RESIDUE, Codes
from mealign.arrays import Integers
from mealign.auto.leftmost import slide_gaps
from mealign.engine.jit import inner
from mealign.msa.profile.anchors import NO_COLUMN
from mealign.msa.profile.columns import AMBIGUOUS, GAP, LETTER, Columns
from mealign.unknown_runs import N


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
    first, last = len(columns.position), 0
    for column in path:
        if column != NO_COLUMN:
            first, last = min(first, column), column
    size = len(x) + max(last + 1 - first, 0)
    table = np.full((2, size), NO_RESIDUE, np.uint8)
    places = np.zeros(size, np.int64)  # for each column of the pair: the profile's
    phases = np.zeros(size, np.int64)
    width, column = 0, first
    for i in range(len(x)):
        while column <= path[i]:
            table[1, width] = _code(columns.states[column, row])
            places[width], phases[width] = column, columns.phases[column]
            width += column < path[i] and table[1, width] != NO_RESIDUE
            column += 1
        if path[i] == NO_COLUMN:
            places[width] = NO_COLUMN
            phases[width] = columns.phases[min(column, last)]
            if i and path[i - 1] == NO_COLUMN and phases[width] >= 0:
                phases[width] = (phases[width - 1] + 1) % 3
        table[0, width] = x[i]
        width += 1
    pair = np.ascontiguousarray(table[:, :width])
    of_row = places[:width][pair[1] != NO_RESIDUE]
    was_alone = pair[1] == NO_RESIDUE
    if not slide_gaps(pair, phases[:width]):
        return
    i = j = 0
    for place in range(width):
        is_in_row = pair[1, place] != NO_RESIDUE
        if pair[0, place] != NO_RESIDUE:
            path[i] = of_row[j] if is_in_row else places[place] if was_alone[place] else NO_COLUMN
            i += 1
        j += is_in_row
    _drop_crossed(path)


@inner
def _drop_crossed(path: Integers) -> None:
    """A residue may have had a column that the row lacks, and that a moved one now lies beyond."""
    following = 2**62
    for i in range(len(path) - 1, -1, -1):
        if path[i] >= following:
            path[i] = NO_COLUMN
        elif path[i] != NO_COLUMN:
            following = path[i]
