"""Anchors: matches that every likely alignment passes close to.

The best chain of segments proposes them. Two rival chains then get a head start, one with cheap
gaps and one with dear ones, and only what they take too is trusted. So a repeat has no anchor.
Between two anchors the search is made again, and in that smaller area less is significant.
"""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers
from mealign.engine.counting_sort import counting_sort
from mealign.engine.jit import entry, inner
from mealign.engine.long.segments import Pieces, find_pieces

NONE = 0  # in place of a column
_GAP_OPEN = 4.0  # nats
_FIRST_GAPS = 0.6  # the share of the gaps' cost that the best chain pays
_RIVALS_GAPS = (0.25, 1.0)  # the share that each of its rivals pays
_HANDICAP = 0.6  # the share of its score that the best chain keeps against its rivals
_MOST_CONTESTS = 4
_TRIM = 5  # residues at each end of a segment, where it may have overshot a gap
# A stretch that is narrower or smaller than these is cheaper to fill than to search.
_LEAST_SIDE = 24  # residues
_LEAST_AREA = 64 * 64  # cells


class _Gaps(NamedTuple):
    """Nats for each residue: before a chain's first piece, between two, and after its last."""

    first: float
    inner: float
    last: float


@entry
def find_anchors(x: Codes, y: Codes, inner_gap: float, terminal_gap: float) -> Integers:
    """For each of the rows 0 to n of the table, its anchor's column or `NONE`. They rise.

    The gaps are as in `GapCosts`.
    """
    anchors = np.zeros(len(x) + 1, np.int64)
    waiting = [(0, len(x), 0, len(y))]
    while waiting:
        top, bottom, left, right = waiting.pop()
        n = bottom - top
        m = right - left
        if min(n, m) < _LEAST_SIDE or n * m < _LEAST_AREA:
            continue

        most_pieces = min(int((n * m) ** 0.5) // 2, 30_000) + (n + m) // 32
        pieces = find_pieces(x[top:bottom], y[left:right], most_pieces)
        first_gap = inner_gap if top > 0 else terminal_gap
        last_gap = inner_gap if bottom < len(x) else terminal_gap
        gaps = _Gaps(first_gap, inner_gap, last_gap)

        i = top
        j = left
        for row, column, length in _trusted(pieces, n, m, gaps):
            for k in range(1, length + 1):
                anchors[top + row + k] = left + column + k
            waiting.append((i, top + row, j, left + column))
            i = top + row + length
            j = left + column + length
        if i > top:
            waiting.append((i, bottom, j, right))
    return anchors


@inner
def _trusted(pieces: Pieces, n: int, m: int, gaps: _Gaps) -> list[tuple[int, int, int]]:
    """The row, column and length of each stretch of anchors, in order."""
    row, column, length, score, is_significant = pieces
    order = np.zeros(len(row), np.int64)
    places = counting_sort(row, n)[1]
    for k in range(len(row)):
        order[places[k]] = k

    best = _chain(pieces, order, score, m - n, gaps, _FIRST_GAPS)
    stands = _unrivalled(pieces, order, best, m - n, gaps)

    stretches = [(0, 0, 0) for _ in range(0)]  # empty, with a type that numba can tell
    for place, k in enumerate(best):
        start_trim = _trim(pieces, best[place - 1], k) if place else _TRIM
        end_trim = _trim(pieces, k, best[place + 1]) if place + 1 < len(best) else _TRIM
        if is_significant[k] and stands[k] and start_trim + end_trim < length[k]:
            kept_length = length[k] - start_trim - end_trim
            stretches.append((row[k] + start_trim, column[k] + start_trim, kept_length))
    return stretches


@inner
def _unrivalled(
    pieces: Pieces, order: Integers, best: Integers, end_diagonal: int, gaps: _Gaps
) -> Integers:
    """1 for the pieces of the best chain that its rivals take too.

    One rival cannot leave both copies of a repeat, so they run again against what still stands.
    """
    stands = np.zeros(len(order), np.int64)
    score = np.zeros(len(order), np.float64)
    for k in best:
        stands[k] = 1

    for _ in range(_MOST_CONTESTS):
        votes = np.zeros(len(order), np.int64)
        for k in range(len(order)):
            score[k] = pieces.score[k] * (_HANDICAP if stands[k] else 1.0)
        for share in _RIVALS_GAPS:
            for k in _chain(pieces, order, score, end_diagonal, gaps, share):
                votes[k] += 1

        fallen = 0
        for k in best:
            if stands[k] and votes[k] < len(_RIVALS_GAPS):
                stands[k] = 0
                fallen += 1
        if not fallen:
            break
    return stands


@inner
def _overlap(pieces: Pieces, before: int, after: int) -> int:
    """The residues that two pieces would share; negative where they are apart."""
    rows_apart = pieces.row[after] - pieces.row[before]
    columns_apart = pieces.column[after] - pieces.column[before]
    return pieces.length[before] - min(rows_apart, columns_apart)


@inner
def _trim(pieces: Pieces, before: int, after: int) -> int:
    """What two neighbours in a chain each give up."""
    row = pieces.row
    column = pieces.column
    overlap = _overlap(pieces, before, after)
    is_one_segment = not overlap and row[after] - row[before] == column[after] - column[before]
    return 0 if is_one_segment else max(overlap, 0) + _TRIM


@inner
def _chain(
    pieces: Pieces, order: Integers, score: Floats, end_diagonal: int, gaps: _Gaps, share: float
) -> Integers:
    """The pieces of the best chain from diagonal 0 to `end_diagonal`."""

    def gap(shift: int, cost: float) -> float:
        return _GAP_OPEN + share * cost * abs(shift) if shift else 0.0

    row = pieces.row
    column = pieces.column
    length = pieces.length
    total = np.zeros(len(row), np.float64)
    most_so_far = np.zeros(len(row), np.float64)
    came_from = np.zeros(len(row), np.int64)
    best = -gap(end_diagonal, min(gaps.first, gaps.last))
    last = -1

    for place, k in enumerate(order):
        diagonal = column[k] - row[k]
        total[k] = score[k] - gap(diagonal, gaps.first)
        came_from[k] = -1
        for earlier in range(place - 1, -1, -1):
            if most_so_far[earlier] + score[k] <= total[k]:
                break
            before = order[earlier]
            overlap = max(_overlap(pieces, before, k), 0)
            if overlap < min(length[before], length[k]):
                gain = score[k] * (1 - overlap / length[k])
                diagonals_apart = diagonal - column[before] + row[before]
                joined = total[before] + gain - gap(diagonals_apart, gaps.inner)
                if joined > total[k]:
                    total[k] = joined
                    came_from[k] = before

        most_so_far[place] = max(total[k], most_so_far[place - 1]) if place else total[k]
        ended = total[k] - gap(end_diagonal - diagonal, gaps.last)
        if ended > best:
            best = ended
            last = k

    chain = np.zeros(len(row), np.int64)
    first = len(row)
    while last >= 0:
        first -= 1
        chain[first] = last
        last = came_from[last]
    return chain[first:]
