"""A corridor: the cells of a pair's table that its paths may use. The widest is the whole table."""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Integers
from mealign.engine.vector.layout import FIRST, ORIGIN, STOP
from mealign.engine.vector.values import LANES


class Corridor(NamedTuple):
    """The first and the last column in each of the rows 0 to n. Neither falls from row to row, each
    row shares a column with the next, and (0, 0) and (n, m) are inside."""

    low: Integers
    high: Integers

    @classmethod
    def whole(cls, n: int, m: int) -> "Corridor":
        return cls(np.zeros(n + 1, np.int64), np.full(n + 1, m))

    def strips(self) -> Integers:
        """As `Layout.strips`: the fewest steps that cover it. They take in some more cells."""
        tops = np.arange(0, len(self.low), LANES)
        strips = np.empty((len(tops), 3), np.int64)
        strips[:, FIRST] = self.low[tops]
        strips[:, STOP] = self.high[np.minimum(tops + LANES - 1, len(self.low) - 1)] + LANES
        strips[:, ORIGIN] = (strips[:, STOP] - strips[:, FIRST]).cumsum() - strips[:, STOP]
        return strips
