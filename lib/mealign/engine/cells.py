"""A part of a table: one stretch of columns in each row.

A corridor is the cells that paths may use, and a band is some cells with a value for each.
"""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Integers


class Cells(NamedTuple):
    """Row i has the columns from `low[i]` on, as the cells from `start[i]` up to `start[i + 1]`.

    >>> cells = Cells.between(np.array([0, 1]), np.array([1, 3]))
    >>> cells.start.tolist()
    [0, 2, 5]
    """

    low: Integers  # (rows,)
    start: Integers  # (rows + 1,)

    @classmethod
    def between(cls, low: Integers, high: Integers) -> "Cells":
        """From each row's first and last column."""
        start = np.zeros(len(low) + 1, np.int64)
        np.cumsum(high + 1 - low, out=start[1:])
        return cls(low, start)

    @classmethod
    def whole(cls, rows: int, columns: int) -> "Cells":
        return cls(np.zeros(rows, np.int64), np.arange(rows + 1) * columns)

    @classmethod
    def one_a_row(cls, columns: Integers) -> "Cells":
        return cls(columns, np.arange(len(columns) + 1))

    @property
    def widths(self) -> Integers:
        return self.start[1:] - self.start[:-1]

    @property
    def high(self) -> Integers:
        """Each row's last column."""
        return self.low + self.widths - 1

    @property
    def size(self) -> int:
        return int(self.start[-1])

    def positions(self) -> tuple[Integers, Integers]:
        """The row and the column of each cell."""
        widths = self.widths
        rows = np.repeat(np.arange(len(self.low)), widths)
        return rows, np.arange(len(rows)) + np.repeat(self.low - self.start[:-1], widths)
