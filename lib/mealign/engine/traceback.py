"""Follow the kernels' bits back from the last cell.

A `layout` is (stride, skew, lane, first row). With skew 0 it is that of `vector.lanes`, and
with skew `LANES - 1` that of `vector.strips`, whose bits may start at a later row than 0.
"""

import numpy as np
from numpy.typing import NDArray

from mealign.alignment import Move
from mealign.engine.band import Integers, Singles
from mealign.engine.batch import Bytes
from mealign.engine.jit import inner
from mealign.engine.program import Tables
from mealign.engine.vector.values import LANES, Masks

Layout = tuple[int, int, int, int]
MATCH, X, Y = int(Move.MATCH), int(Move.X), int(Move.Y)
_LANE_BITS = LANES.bit_length() - 1


@inner
def locate(layout: Layout, i: int, j: int) -> tuple[int, int]:
    """The vector and the lane of cell (i, j)."""
    stride, skew, lane, first_row = layout
    return ((i - first_row) >> (_LANE_BITS if skew else 0)) * stride + j + (i & skew), lane + (
        i & skew
    )


@inner
def trace_mea(
    bits: Masks, layout: Layout, window: Integers | None, i: int, j: int, moves: Bytes, place: int
) -> int:
    """Write the moves so that they end at `place`, and return where they start.

    `window` has each row's first and last column with bits. Neither falls from row to row, and
    all weights are negative outside it and in its last column, unless that ends the row. So a
    cell to its left goes up, and one to its right does as the last column does.
    """
    n, m = i, j  # the residues up to here are not written yet
    while i > 0 and j > 0:
        if window is not None:
            if j < window[np.uint64(2 * i)]:
                i -= 1
                continue
            j = min(j, window[np.uint64(2 * i + 1)])
        cell, lane = locate(layout, i, j)
        if bits[np.uint64(2 * cell)] >> lane & 1:
            place = (_unaligned(moves, place, n - i, m - j) if n + m > i + j else place) - 1
            moves[np.uint64(place)] = MATCH
            n, m = i, j = i - 1, j - 1
        elif bits[np.uint64(2 * cell + 1)] >> lane & 1:
            i -= 1
        else:
            j -= 1
    return _unaligned(moves, place, n, m)


@inner
def _unaligned(moves: Bytes, place: int, of_x: int, of_y: int) -> int:
    """Between two aligned pairs, x's residues come first."""
    for k in range(of_x + of_y):
        moves[np.uint64(place - 1 - k)] = Y if k < of_y else X
    return place - of_x - of_y


@inner
def trace_viterbi(
    bits: Masks,
    layout: Layout,
    tables: Tables,
    x: NDArray[np.integer],
    y: NDArray[np.integer],
    at: Integers,
    moves: Bytes,
) -> float:
    """Walk back as far as the bits reach, and return that stretch's score in float64.

    `at` is (i, j, the state that follows the cell or -1 - the last state, place in `moves`). It
    is updated, so that the walk can go on with the bits of earlier rows.
    """
    state_moves, first, sources, bit, scores, symbols = tables
    size, choices = len(state_moves), bit[-1]
    i, j, after, place = at[0], at[1], at[2], at[3]
    score = 0.0
    while i >= layout[3] and (i > 0 or j > 0):
        if after < 0:
            state = -1 - after
            score += scores[size + state]
        else:
            cell, lane = locate(layout, i, j)
            k = first[after + 1] - first[after] - 1
            while k > 0 and not bits[np.uint64(cell * choices + bit[after] + k - 1)] >> lane & 1:
                k -= 1
            state = sources[first[after] + k]
            score += scores[(3 + state) * size + after]
        move = state_moves[state]
        a, b = x[i - 1] if i else 0, y[j - 1] if j else 0
        score += scores[(3 + size) * size + (state * symbols + a) * symbols + b]
        if (move == X and (j == 0 or j == len(y))) or (move == Y and (i == 0 or i == len(x))):
            score += scores[2 * size + state]
        place, i, j, after = place - 1, i - (move & 1), j - (move >> 1), state
        moves[np.uint64(place)] = move
        if i == 0 and j == 0:
            score += scores[state]
    at[0], at[1], at[2], at[3] = i, j, after, place
    return score


@inner
def read_confidence(
    posterior: Singles,
    layout: Layout,
    last_row: int,
    moves: Bytes,
    confidence: Singles,
    bounds: Integers,
) -> None:
    """Copy out the posterior of one path's aligned pairs in the rows that `posterior` holds."""
    count = 0
    for place in range(bounds[0], bounds[1]):
        count += moves[np.uint64(place)] == MATCH
    bounds[2] = slot = bounds[3] - count
    i, j, place, end = 0, 0, bounds[0], bounds[3]
    while slot < end:
        move = moves[np.uint64(place)]
        i, j, place = i + (move & 1), j + (move >> 1), place + 1
        # A gap writes too, and the next aligned pair overwrites it: a branch would cost more.
        if layout[3] <= i <= last_row:
            cell, lane = locate(layout, i, j)
            confidence[np.uint64(slot)] = posterior[np.uint64(cell * LANES + lane)]
        slot += move == MATCH
