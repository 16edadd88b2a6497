"""A corridor: the cells of a pair's table that its paths may use. The widest is the whole table."""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Integers
from mealign.engine.band.values import EVIDENCE_LIMIT, Band
from mealign.engine.vector.layout import FIRST, ORIGIN, STOP
from mealign.engine.vector.values import LANES

_STRETCH = 32
_NARROW = 10  # so many rows of a band are narrow at this mean width


class Corridor(NamedTuple):
    """The first and the last column in each of the rows 0 to n. Neither falls from row to row, each
    row shares a column with the next, and (0, 0) and (n, m) are inside."""

    low: Integers
    high: Integers

    @classmethod
    def whole(cls, n: int, m: int) -> "Corridor":
        return cls(np.zeros(n + 1, np.int64), np.full(n + 1, m))

    @classmethod
    def through(cls, first: Integers, last: Integers, m: int, margin: int) -> "Corridor":
        """It holds each row from column `first` to `last`, unless `last` is 0, and every way from
        one such row to the next. It is `margin` rows and columns wider than that, from 1 up."""
        leftmost = np.minimum.accumulate(np.where(last > 0, first, m)[::-1])[::-1]
        rightmost = np.maximum.accumulate(last)
        return cls(np.minimum(leftmost, rightmost), np.maximum(leftmost, rightmost)).widened(
            margin, m
        )

    @classmethod
    def of_evidence(cls, evidence: Band, m: int) -> "Corridor":
        """For a band of one pair. A path that leaves it can only take gaps there.

        Gaps along the table's edge are cheap, so it is open up to the first place where the band is
        narrow, and from the last.
        """
        widths = np.diff(evidence.start)
        is_open = (widths > 1) | (evidence.values[evidence.start[:-1]] > -EVIDENCE_LIMIT)
        running = np.where(is_open, widths, m).cumsum()
        narrow = np.flatnonzero(running[_STRETCH:] - running[:-_STRETCH] <= _STRETCH * _NARROW)
        if not len(narrow):
            return cls.whole(len(widths), m)
        first = evidence.low + 1
        last = np.where(is_open, evidence.low + widths, 0)
        low, high = cls.through(np.append(0, first), np.append(0, last), m, 1)
        top = narrow[0] + 1
        bottom = narrow[-1] + _STRETCH
        high[:top] = high[top]
        low[bottom:] = low[bottom]
        low[:top] = 0
        high[bottom:] = m
        return cls(low, high)

    @property
    def cells(self) -> int:
        return int((self.high - self.low + 1).sum())

    def widened(self, margin: int, m: int) -> "Corridor":
        low = np.zeros_like(self.low)
        high = np.full_like(self.high, m)
        np.maximum(self.low[:-margin] - margin, 0, out=low[margin:])
        np.minimum(self.high[margin:] + margin, m, out=high[:-margin])
        return Corridor(low, high)

    def strips(self) -> Integers:
        """As `Layout.strips`: the fewest steps that cover it. They take in some more cells."""
        tops = np.arange(0, len(self.low), LANES)
        strips = np.empty((len(tops), 3), np.int64)
        strips[:, FIRST] = self.low[tops]
        strips[:, STOP] = self.high[np.minimum(tops + LANES - 1, len(self.low) - 1)] + LANES
        strips[:, ORIGIN] = (strips[:, STOP] - strips[:, FIRST]).cumsum() - strips[:, STOP]
        return strips
