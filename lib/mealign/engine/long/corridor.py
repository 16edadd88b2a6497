"""A corridor: the cells of a pair's table that its paths may use. The widest is the whole table.

It has the rows 0 to n. Neither a row's first column nor its last falls from row to row, each row
shares a column with the next, and (0, 0) and (n, m) are inside.
"""

import numpy as np

from mealign.arrays import Integers
from mealign.engine.band.values import EVIDENCE_LIMIT, Band
from mealign.engine.cells import Cells
from mealign.engine.vector.layout import FIRST, ORIGIN, STOP
from mealign.engine.vector.values import LANES

_STRETCH = 32  # rows of a band, over which its width is averaged
_NARROW = 10  # columns; such a mean width is narrow


def whole_table(n: int, m: int) -> Cells:
    return Cells.whole(n + 1, m + 1)


def corridor_through(first: Integers, last: Integers, m: int, margin: int) -> Cells:
    """A corridor that holds each row from column `first` to `last`, unless `last` is 0, and every
    way from one such row to the next. It is `margin` rows and columns wider, which is 1 or more."""
    first_or_m = np.where(last > 0, first, m)
    leftmost = np.minimum.accumulate(first_or_m[::-1])[::-1]
    rightmost = np.maximum.accumulate(last)
    low = np.minimum(leftmost, rightmost)
    high = np.maximum(leftmost, rightmost)
    return _with_margin(low, high, margin, m)


def corridor_of_evidence(evidence: Band, m: int) -> Cells:
    """A corridor round one pair's band. A path that leaves the band can only take gaps there.

    Gaps along the table's edge are cheap, so it is open up to the first place where the band is
    narrow, and from the last.
    """
    cells = evidence.cells
    widths = cells.widths
    is_open = (widths > 1) | (evidence.values[cells.start[:-1]] > -EVIDENCE_LIMIT)
    running = np.where(is_open, widths, m).cumsum()
    stretch_cells = running[_STRETCH:] - running[:-_STRETCH]
    narrow = np.flatnonzero(stretch_cells <= _STRETCH * _NARROW)
    if not len(narrow):
        return whole_table(len(widths), m)

    first = np.append(0, cells.low + 1)
    last = np.append(0, np.where(is_open, cells.low + widths, 0))
    corridor = corridor_through(first, last, m, margin=1)

    low = corridor.low
    high = corridor.high
    top = narrow[0] + 1
    bottom = narrow[-1] + _STRETCH
    low_at_bottom = low[bottom]
    high_at_top = high[top]
    low[:top] = 0
    high[:top] = high_at_top
    low[bottom:] = low_at_bottom
    high[bottom:] = m
    return Cells.between(low, high)


def widened(corridor: Cells, margin: int, m: int) -> Cells:
    return _with_margin(corridor.low, corridor.high, margin, m)


def _with_margin(low: Integers, high: Integers, margin: int, m: int) -> Cells:
    new_low = np.zeros_like(low)
    new_high = np.full_like(high, m)
    np.maximum(low[:-margin] - margin, 0, out=new_low[margin:])
    np.minimum(high[margin:] + margin, m, out=new_high[:-margin])
    return Cells.between(new_low, new_high)


def strips_of(corridor: Cells) -> Integers:
    """As `Layout.strips`: the fewest steps that cover it. They take in some more cells."""
    rows = len(corridor.low)
    tops = np.arange(0, rows, LANES)
    bottoms = np.minimum(tops + LANES - 1, rows - 1)
    strips = np.empty((len(tops), 3), np.int64)
    strips[:, FIRST] = corridor.low[tops]
    strips[:, STOP] = corridor.high[bottoms] + LANES
    steps = strips[:, STOP] - strips[:, FIRST]
    strips[:, ORIGIN] = steps.cumsum() - strips[:, STOP]
    return strips
