"""Of equal places for a gap, the leftmost; within a gene, the leftmost between codons.

A posterior is shared among such places, and MEA takes the middle one. But variants are named by
the leftmost, and rows that lack the same repeat should show one gap.
"""

import numpy as np

from mealign.alignment import Move
from mealign.alphabet import NO_RESIDUE, Codes
from mealign.arrays import Bytes, Integers, Singles, Truths
from mealign.auto.reading_frames import NOT_CODING
from mealign.engine.jit import entry, inner

_DISSENT = 0.25  # the share of the rows that may tell two columns apart
_PASSES = 50  # a gap that moves may free the way for another
_X = int(Move.X)
_Y = int(Move.Y)
_MATCH = int(Move.MATCH)


@entry
def slide_in_table(table: Bytes, movable: int, phases: Integers) -> None:
    """`slide_gaps`, for Python to call."""
    slide_gaps(table, movable, phases)


@inner
def slide_gaps(table: Bytes, movable: int, phases: Integers) -> bool:
    """Moves residues within the first so many rows, and tells whether it did. Rows with the same
    gap move together. `phases` are the columns', as in `Frames`, or empty."""
    has_changed = False
    for _ in range(_PASSES):
        if not _slide_once(table, movable, phases):
            break
        has_changed = True
    return has_changed


@inner
def _slide_once(table: Bytes, movable: int, phases: Integers) -> bool:
    rows, width = table.shape
    has_changed = False
    stops = np.zeros(rows, np.int64)
    has_gap = np.zeros(rows, np.bool_)
    for first in range(1, width):
        for row in range(movable):
            stops[row] = _end_of_gap(table, row, first)
        for _ in range(rows):
            stop = int(max(stops))  # the longest first, since it makes way for others
            if stop <= first:
                break
            for other in range(rows):
                has_gap[other] = stops[other] == stop
                stops[other] = 0 if has_gap[other] else stops[other]
            shift = _best_shift(table, has_gap, first, stop, phases)
            for other in range(rows):
                if has_gap[other]:
                    _move_gap(table[other], first, stop, shift)
            has_changed |= shift != 0
    return has_changed


@inner
def _end_of_gap(table: Bytes, row: int, first: int) -> int:
    """The column after the gap that begins at `first`, between two residues. If there is no such
    gap, it is `first` itself."""
    stop = first
    if table[row, first - 1] != NO_RESIDUE:
        while stop < table.shape[1] and table[row, stop] == NO_RESIDUE:
            stop += 1
    return stop if stop < table.shape[1] else first


@inner
def _best_shift(table: Bytes, has_gap: Truths, first: int, stop: int, phases: Integers) -> int:
    """How far to move the gap; a negative shift is to the left."""
    left = 0
    while first + left > 0 and _is_equal(table, has_gap, first, stop, left - 1):
        left -= 1

    takes_whole_codons = (stop - first) % 3 == 0
    if not len(phases) or not takes_whole_codons or first + left == 0:
        return left
    for shift in range(left, 3):
        if shift > 0 and stop + shift >= table.shape[1]:
            break
        if shift > 0 and not _is_equal(table, has_gap, first, stop, shift):
            break
        if phases[first + shift] in (0, NOT_CODING):
            return shift
    return left


@inner
def _is_equal(table: Bytes, has_gap: Truths, first: int, stop: int, shift: int) -> bool:
    """Whether the last residues that cross the gap, at that shift, are as well off on its other
    side. The rows that tell go on beyond it; so gaps that face unrelated stretches stay side by
    side. Nor do residues leave the columns of other rows for those of an insertion."""
    source = first + shift
    target = stop + shift
    beyond = stop
    if shift > 0:
        source = stop + shift - 1
        target = first + shift - 1
        beyond = first - 1

    moving = 0
    telling = 0
    differing = 0
    left_behind = 0
    with_this_gap = 0
    for row in range(len(table)):
        at_source = table[row, source]
        at_target = table[row, target]
        if has_gap[row] and at_source == NO_RESIDUE:
            return False
        if has_gap[row]:
            moving += 1
        elif at_source != NO_RESIDUE and at_target == NO_RESIDUE:
            left_behind += 1
            with_this_gap += _end_of_gap(table, row, first) == stop
        elif at_source != NO_RESIDUE and table[row, beyond] != NO_RESIDUE:
            telling += 1
            differing += at_source != at_target

    against = max(differing, left_behind if moving > telling else with_this_gap)
    return telling > 0 and against <= _DISSENT * telling


@inner
def _move_gap(row: Bytes, first: int, stop: int, shift: int) -> None:
    for step in range(abs(shift)):
        source = first - 1 - step if shift < 0 else stop + step
        target = stop - 1 - step if shift < 0 else first + step
        row[target] = row[source]
        row[source] = NO_RESIDUE


@inner
def slide_in_pair(x: Codes, y: Codes, moves: Bytes, confidence: Singles, phases: Integers) -> None:
    """`phases` are those of x's residues, and `confidence` is for each aligned pair; either may be
    empty. A pair that moves takes the other place of the two that shared its posterior."""
    table = np.zeros((2, len(moves)), np.uint8)
    column_phases = np.zeros(len(moves) if len(phases) else 0, np.int64)
    i = 0
    j = 0
    for column, move in enumerate(moves):
        table[0, column] = x[i] if move & _X else NO_RESIDUE
        table[1, column] = y[j] if move & _Y else NO_RESIDUE
        if len(phases):
            column_phases[column] = phases[min(i, len(x) - 1)]
            follows_gap_in_x = column > 0 and moves[column - 1] == _Y
            if follows_gap_in_x and column_phases[column] != NOT_CODING:
                column_phases[column] = (column_phases[column - 1] + 1) % 3
        i += move & _X
        j += move >> 1

    if not slide_gaps(table, len(table), column_phases):
        return

    old_columns = np.zeros(len(moves), np.int64)  # of each aligned pair
    pair_count = 0
    for column in range(len(moves)):
        old_columns[pair_count] = column
        pair_count += moves[column] == _MATCH

    pair = 0
    for column in range(len(moves)):
        in_x = table[0, column] != NO_RESIDUE
        in_y = table[1, column] != NO_RESIDUE
        moves[column] = _X * in_x + _Y * in_y
        if in_x and in_y and len(confidence):
            if old_columns[pair] != column:
                confidence[pair] = min(confidence[pair], 1 - confidence[pair])
            pair += 1
