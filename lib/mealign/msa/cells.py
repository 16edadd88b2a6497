"""The part of a table that is computed: one stretch of columns in each row."""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Integers


class Cells(NamedTuple):
    """Row i has the columns from `low[i]` on, as the cells from `start[i]` up to `start[i + 1]`.

    Neither the first column nor the last falls from row to row.
    """

    low: Integers
    start: Integers

    @classmethod
    def between(cls, low: Integers, high: Integers) -> "Cells":
        """From each row's first and last column."""
        start = np.zeros(len(low) + 1, np.int64)
        np.cumsum(high + 1 - low, out=start[1:])
        return cls(low, start)

    @classmethod
    def whole(cls, rows: int, columns: int) -> "Cells":
        return cls(np.zeros(rows, np.int64), np.arange(rows + 1) * columns)

    @property
    def high(self) -> Integers:
        return self.low + np.diff(self.start) - 1

    @property
    def size(self) -> int:
        return int(self.start[-1])
