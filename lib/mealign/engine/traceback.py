"""Follow the kernels' bits back from the last cell, and read the posterior along a path."""

import numpy as np
from numpy.typing import NDArray

from mealign.alignment import Move
from mealign.arrays import Bytes, Integers, Singles
from mealign.engine.batch import CONFIDENCE_END, CONFIDENCE_START, MOVES_END, MOVES_START
from mealign.engine.jit import inner
from mealign.engine.program import Tables
from mealign.engine.vector.layout import Layout, columns_of, locate
from mealign.engine.vector.values import LANES, Masks

MATCH = int(Move.MATCH)
X = int(Move.X)
Y = int(Move.Y)
ROW, COLUMN, NEXT_STATE, PLACE = range(4)  # the slots of a Viterbi traceback's cursor


@inner
def trace_mea(
    bits: Masks, layout: Layout, window: Integers | None, i: int, j: int, moves: Bytes, place: int
) -> int:
    """Write the moves so that they end at `place`, and return where they start.

    `window` has each row's first and last column with bits. Neither falls from row to row, and
    all weights are negative outside it and in its last column, unless that ends the row. So a
    cell to its left goes up, and one to its right does as the last column does.
    """
    # The first n residues of x, and the first m of y, are not written yet.
    n = i
    m = j
    while i > 0 and j > 0:
        if window is not None:
            if j < window[np.uint64(2 * i)]:
                i -= 1
                continue
            j = min(j, window[np.uint64(2 * i + 1)])
        cell, lane = locate(layout, i, j)
        if bits[np.uint64(2 * cell)] >> lane & 1:
            if n + m > i + j:
                place = _unaligned(moves, place, n - i, m - j)
            place -= 1
            moves[np.uint64(place)] = MATCH
            i -= 1
            j -= 1
            n = i
            m = j
        elif bits[np.uint64(2 * cell + 1)] >> lane & 1:
            i -= 1
        else:
            j -= 1
    return _unaligned(moves, place, n, m)


@inner
def _unaligned(moves: Bytes, place: int, x_count: int, y_count: int) -> int:
    """Write the gaps between two aligned pairs. x's residues come first."""
    for k in range(x_count + y_count):
        moves[np.uint64(place - 1 - k)] = Y if k < y_count else X
    return place - x_count - y_count


@inner
def trace_viterbi(
    bits: Masks,
    layout: Layout,
    tables: Tables,
    x: NDArray[np.integer],
    y: NDArray[np.integer],
    cursor: Integers,
    moves: Bytes,
) -> float:
    """Walk back as far as the bits reach, and return that stretch's score in float64.

    `cursor` is updated, so that the walk can go on with the bits of earlier rows. In the last
    cell, its next state is -1 less the last state.
    """
    state_moves, first, sources, bit, scores, symbols = tables
    size = len(state_moves)
    choices = bit[-1]

    # Where each part of `scores` begins; see `Recurrence`.
    ends = size
    terminals = 2 * size
    transitions = 3 * size
    emissions = (3 + size) * size

    i = cursor[ROW]
    j = cursor[COLUMN]
    next_state = cursor[NEXT_STATE]
    place = cursor[PLACE]
    score = 0.0
    while i >= layout.first_row and (i > 0 or j > 0):
        if next_state < 0:
            state = -1 - next_state
            score += scores[ends + state]
        else:
            # The best transition is the last one that beat all before it.
            cell, lane = locate(layout, i, j)
            k = first[next_state + 1] - first[next_state] - 1
            while k > 0:
                if bits[np.uint64(cell * choices + bit[next_state] + k - 1)] >> lane & 1:
                    break
                k -= 1
            state = sources[first[next_state] + k]
            score += scores[transitions + state * size + next_state]

        move = state_moves[state]
        a = x[i - 1] if i else 0
        b = y[j - 1] if j else 0
        score += scores[emissions + (state * symbols + a) * symbols + b]
        if (move == X and (j == 0 or j == len(y))) or (move == Y and (i == 0 or i == len(x))):
            score += scores[terminals + state]

        place -= 1
        moves[np.uint64(place)] = move
        i -= move & 1
        j -= move >> 1
        next_state = state
        if i == 0 and j == 0:
            score += scores[state]

    cursor[ROW] = i
    cursor[COLUMN] = j
    cursor[NEXT_STATE] = next_state
    cursor[PLACE] = place
    return score


@inner
def read_confidence(
    posterior: Singles, layout: Layout, moves: Bytes, confidence: Singles, bounds: Integers
) -> None:
    """Copy out the posterior of one path's aligned pairs in the rows that `posterior` holds."""
    count = 0
    for place in range(bounds[MOVES_START], bounds[MOVES_END]):
        count += moves[np.uint64(place)] == MATCH

    i = 0
    j = 0
    place = bounds[MOVES_START]
    end = bounds[CONFIDENCE_END]
    slot = end - count
    bounds[CONFIDENCE_START] = slot
    while slot < end:
        move = moves[np.uint64(place)]
        i += move & 1
        j += move >> 1
        place += 1
        # A gap writes too, and the next aligned pair overwrites it: a branch would cost more.
        if layout.first_row <= i <= layout.last_row:
            cell, lane = locate(layout, i, j)
            source = cell * LANES + lane if move == MATCH else 0
            confidence[np.uint64(slot)] = posterior[np.uint64(source)]
        slot += move == MATCH


@inner
def add_margins(posterior: Singles, layout: Layout, of_x: Singles, of_y: Singles) -> None:
    """Add the rows that `posterior` holds to each residue's probability of being aligned."""
    for i in range(max(1, layout.first_row), min(layout.last_row, len(of_x)) + 1):
        first, stop = columns_of(layout, i, len(of_y))
        cell, lane = locate(layout, i, 0)
        for j in range(max(1, first), stop):
            p = posterior[np.uint64((cell + j) * LANES + lane)]
            of_x[np.uint64(i - 1)] += p
            of_y[np.uint64(j - 1)] += p


@inner
def best_state(last: Singles, scores: Singles, size: int, lane: int) -> tuple[int, float]:
    """The state that a float32 Viterbi path ends in, and its score."""
    best = 0
    best_score = -np.inf
    for state in range(size):
        score = np.float64(last[state * LANES + lane]) + scores[size + state]
        if score > best_score:
            best = state
            best_score = score
    return best, best_score
