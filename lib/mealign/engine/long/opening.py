"""A corridor round a pair's anchors, which opens wherever the posterior comes near its edge."""

from itertools import pairwise

import numpy as np

from mealign.alphabet import Codes, N
from mealign.arrays import Integers, Singles, Truths
from mealign.engine.jit import entry
from mealign.engine.long.anchors import NONE, find_anchors
from mealign.engine.long.corridor import corridor_through, widened
from mealign.engine.long.gap_costs import GapCosts
from mealign.engine.vector.layout import Layout, columns_of, locate
from mealign.engine.vector.values import LANES

MARGIN = 14  # rows and columns round the anchors, and so twice as many diagonals
_CORE = 11  # the same; what lies outside this is the edge
_AT_EDGE = 0.01  # a match there with this posterior opens the corridor
_FIRST_RADIUS = 32
_GROWTH = 4  # of the stretch whose anchors are then given up
_APART = 200  # rows without an anchor, which part one cluster of anchors from the next
_FEW = 100
_LONE = 10  # a cluster is lone with so few, among so many times as many rows without
_LITTLE = 3  # and is given up if the table between its neighbours grows by at most this factor
_LONG_RUN = 1_000
_RUN_END = 200  # residues; the ends of such a run have no anchors


class AnchoredCorridor:
    """Show it the posterior within `corridor` through `watch`, and then call `open`."""

    def __init__(self, x: Codes, y: Codes, costs: GapCosts) -> None:
        self.m = len(y)
        self._radius = _FIRST_RADIUS
        self.anchors = without_lone_anchors(find_anchors(x, y, *costs), self.m)
        self._in_runs = anchors_in_runs(self.anchors, x == N, y == N)
        self.anchors += self._in_runs
        self._lay()

    def watch(self, posterior: Singles, layout: Layout) -> None:
        _find_strays(posterior, layout, self._core.low, self._core.high, self._strays)

    def open(self, wholly: bool = False) -> bool:
        """Whether it had to open, so that the pair must be computed again."""
        self._strays[self._in_runs != NONE] = 0  # there every place is as likely as the next
        if not ((wholly or self._strays.any()) and self.anchors.any()):
            return False
        strays = np.flatnonzero(self._strays)
        anchored = np.flatnonzero(self.anchors)
        # Give up the anchors that a stray match comes near or contradicts, in either sequence.
        columns = self.anchors[anchored]
        radius = self._radius
        near = ((anchored, strays), (columns, self._strays[strays]))
        first = np.minimum(*(np.searchsorted(of, at - radius) for of, at in near))
        stop = np.maximum(*(np.searchsorted(of, at + radius) for of, at in near))
        begun, ended = (np.bincount(ends, minlength=len(anchored) + 1) for ends in (first, stop))
        self.anchors[anchored[((begun - ended).cumsum()[:-1] > 0) | wholly]] = NONE
        self._radius *= _GROWTH
        self._lay()
        return True

    def _lay(self) -> None:
        self._core = corridor_through(self.anchors, self.anchors, self.m, _CORE)
        self.corridor = widened(self._core, MARGIN - _CORE, self.m)
        self._strays = np.zeros_like(self.anchors)


def anchors_in_runs(anchors: Integers, x_is_n: Truths, y_is_n: Truths) -> Integers:
    """Along a long run of N, which has no likeness to go by. A gap may lie at either end of it."""
    found = np.zeros_like(anchors)
    rows = np.concatenate([[0], np.flatnonzero(anchors), [len(x_is_n)]])
    columns = np.concatenate([[0], anchors[rows[1:-1]], [len(y_is_n)]])
    sides = np.minimum(np.diff(rows), np.diff(columns))
    for before in np.flatnonzero(sides > _LONG_RUN).tolist():
        steps = np.arange(_RUN_END, sides[before] - _RUN_END)
        from_start = rows[before] + steps, columns[before] + steps
        from_end = rows[before + 1] - steps, columns[before + 1] - steps
        if all((x_is_n[i] | y_is_n[j]).all() for i, j in (from_start, from_end)):
            found[from_start[0]] = from_start[1]
    return found


def without_lone_anchors(anchors: Integers, m: int) -> Integers:
    """Where a long stretch has no likeness, the sum of its many poor paths can outweigh a short
    segment, however significant. The posterior at the corridor's edge does not show that."""
    rows = np.concatenate([[0], np.flatnonzero(anchors), [len(anchors) - 1]])
    columns = np.concatenate([[0], anchors[rows[1:-1]], [m]])
    kept = anchors.copy()
    is_apart = np.diff(rows) > _APART
    is_apart[[0, -1]] = True

    def area(first: int, last: int) -> int:
        return int((rows[last] - rows[first]) * (columns[last] - columns[first]))

    for before, last in pairwise(np.flatnonzero(is_apart).tolist()):
        first = before + 1
        after = last + 1
        count = last - before
        is_lone = count < _FEW and _LONE * count < rows[after] - rows[before] - count
        if is_lone and area(before, after) <= _LITTLE * (area(before, first) + area(last, after)):
            kept[rows[first] : rows[last] + 1] = NONE
    return kept


@entry
def _find_strays(
    posterior: Singles, layout: Layout, low: Integers, high: Integers, strays: Integers
) -> None:
    """For each row, note the column of a likely match that is not between `low` and `high`."""
    least = np.float32(_AT_EDGE)
    for i in range(max(1, layout.first_row), min(layout.last_row + 1, len(low))):
        first, stop = columns_of(layout, i, high[-1])
        cell, lane = locate(layout, i, 0)
        for start, end in ((max(first, 1), low[i]), (high[i] + 1, stop)):
            for j in range(start, end):
                if posterior[np.uint64((cell + j) * LANES + lane)] > least:
                    strays[i] = j
