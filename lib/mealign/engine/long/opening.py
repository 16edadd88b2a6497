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
_CORE = 11  # rows and columns round the anchors; the rest of the margin is the edge
_AT_EDGE = 0.01  # a match at the edge with this posterior is a stray, and opens the corridor
_FIRST_RADIUS = 32  # residues round a stray, within which anchors are given up
_GROWTH = 4  # the factor by which that radius grows at each opening

_APART = 200  # rows without an anchor, which part one cluster of anchors from the next
_FEW = 100  # a lone cluster has fewer anchors than this
_LONE = 10  # and lies among over so many times as many rows without an anchor
_LITTLE = 3  # it is given up if the table between its neighbours grows by at most this factor

_LONG_RUN = 1_000  # residues; a longer run of N gets anchors
_RUN_END = 200  # residues at each end of such a run, which get none


class AnchoredCorridor:
    """Show it the posterior within `corridor` through `watch`, and then call `open`."""

    def __init__(self, x: Codes, y: Codes, costs: GapCosts) -> None:
        self.m = len(y)
        self._radius = _FIRST_RADIUS
        anchors = find_anchors(x, y, costs.inner, costs.terminal)
        self.anchors = without_lone_anchors(anchors, self.m)
        self._in_runs = anchors_in_runs(self.anchors, x == N, y == N)
        self.anchors += self._in_runs
        self._lay()

    def watch(self, posterior: Singles, layout: Layout) -> None:
        _find_strays(posterior, layout, self._core.low, self._core.high, self._strays)

    def open(self, wholly: bool = False) -> bool:
        """Whether it had to open, so that the pair must be computed again."""
        self._strays[self._in_runs != NONE] = 0  # there every place is as likely as the next
        must_open = wholly or self._strays.any()
        if not must_open or not self.anchors.any():
            return False

        anchor_rows = np.flatnonzero(self.anchors)
        is_given_up = self._are_near_strays(anchor_rows) | wholly
        self.anchors[anchor_rows[is_given_up]] = NONE
        self._radius *= _GROWTH
        self._lay()
        return True

    def _are_near_strays(self, anchor_rows: Integers) -> Truths:
        """Which anchors a stray match comes near or contradicts, in either sequence."""
        anchor_columns = self.anchors[anchor_rows]
        stray_rows = np.flatnonzero(self._strays)
        stray_columns = self._strays[stray_rows]

        # Each stray reaches the anchors from `first` up to `stop`.
        first = np.minimum(
            np.searchsorted(anchor_rows, stray_rows - self._radius),
            np.searchsorted(anchor_columns, stray_columns - self._radius),
        )
        stop = np.maximum(
            np.searchsorted(anchor_rows, stray_rows + self._radius),
            np.searchsorted(anchor_columns, stray_columns + self._radius),
        )
        begun = np.bincount(first, minlength=len(anchor_rows) + 1)
        ended = np.bincount(stop, minlength=len(anchor_rows) + 1)
        return (begun - ended).cumsum()[:-1] > 0

    def _lay(self) -> None:
        self._core = corridor_through(self.anchors, self.anchors, self.m, _CORE)
        self.corridor = widened(self._core, MARGIN - _CORE, self.m)
        self._strays = np.zeros_like(self.anchors)


def anchors_in_runs(anchors: Integers, x_is_n: Truths, y_is_n: Truths) -> Integers:
    """New anchors along each long run of N, which has no likeness to go by.

    A gap may lie at either end of the run.
    """
    in_runs = np.zeros_like(anchors)
    rows = np.concatenate([[0], np.flatnonzero(anchors), [len(x_is_n)]])
    columns = np.concatenate([[0], anchors[rows[1:-1]], [len(y_is_n)]])
    sides = np.minimum(np.diff(rows), np.diff(columns))
    for before in np.flatnonzero(sides > _LONG_RUN).tolist():
        steps = np.arange(_RUN_END, sides[before] - _RUN_END)
        from_start = rows[before] + steps, columns[before] + steps
        from_end = rows[before + 1] - steps, columns[before + 1] - steps
        if all((x_is_n[i] | y_is_n[j]).all() for i, j in (from_start, from_end)):
            run_rows, run_columns = from_start
            in_runs[run_rows] = run_columns
    return in_runs


def without_lone_anchors(anchors: Integers, m: int) -> Integers:
    """Drop the small clusters of anchors that lie far from all others.

    Where a long stretch has no likeness, the sum of its many poor paths can outweigh a short
    segment, however significant. The posterior at the corridor's edge does not show that.
    """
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
        rows_without = rows[after] - rows[before] - count
        is_lone = count < _FEW and _LONE * count < rows_without
        if not is_lone:
            continue
        area_if_kept = area(before, first) + area(last, after)
        if area(before, after) <= _LITTLE * area_if_kept:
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
