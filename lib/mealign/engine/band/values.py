"""A band: the values of some pairs' tables, for one stretch of columns in each row."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mealign.arrays import Integers, Singles, gathered

EVIDENCE_LIMIT = 30.0  # nats: evidence is clipped to ± this; outside its band it is minus this


class Band(NamedTuple):
    """Row i of pair p is row `rows[p] + i` here. Positions count from 0.

    A row r holds the columns from `low[r]`, as `values[start[r] : start[r + 1]]`.
    """

    rows: Integers  # (pairs + 1,)
    low: Integers  # (rows,)
    start: Integers  # (rows + 1,)
    values: Singles

    @classmethod
    def of(cls, table: NDArray[np.floating]) -> "Band":
        """Every cell of one pair."""
        n, m = table.shape
        values = np.ascontiguousarray(table, np.float32).ravel()
        return cls(np.array([0, n]), np.zeros(n, np.int64), np.arange(n + 1) * m, values)

    @classmethod
    def empty(cls, row_counts: Integers) -> "Band":
        """No cell of some pairs."""
        rows = np.append(0, row_counts.cumsum())
        start = np.zeros(rows[-1] + 1, np.int64)
        return cls(rows, start[:-1], start, np.zeros(0, np.float32))

    @classmethod
    def joined(cls, bands: Sequence["Band"]) -> "Band":
        def running(parts: list[Integers]) -> Integers:
            return np.append(0, np.concatenate([np.diff(part) for part in parts]).cumsum())

        rows, low, start, values = map(list, zip(*bands, strict=True))
        return cls(running(rows), np.concatenate(low), running(start), np.concatenate(values))

    def pair(self, index: int) -> "Band":
        first, last = self.rows[index : index + 2].tolist()
        start = self.start[first : last + 1]
        values = self.values[start[0] : start[-1]]
        return Band(np.array([0, last - first]), self.low[first:last], start - start[0], values)

    def select(self, pairs: Integers) -> "Band":
        rows, kept = gathered(self.rows, pairs)
        bounds = self.start[self.rows].tolist()
        values = np.concatenate([self.values[bounds[p] : bounds[p + 1]] for p in pairs.tolist()])
        start = np.append(0, (self.start[kept + 1] - self.start[kept]).cumsum())
        return Band(rows, self.low[kept], start, values)

    def cells(self) -> tuple[Integers, Integers]:
        """The row and the column of each value."""
        widths = np.diff(self.start)
        rows = np.repeat(np.arange(len(self.low)), widths)
        return rows, np.arange(len(rows)) + np.repeat(self.low - self.start[:-1], widths)

    def dense(self, m: int, outside: float = 0.0) -> NDArray[np.float64]:
        """(n, m), of a band of one pair."""
        table = np.full((len(self.low), m), outside)
        table[self.cells()] = self.values
        return table


NO_BAND = Band(
    np.zeros(1, np.int64), np.zeros(0, np.int64), np.zeros(1, np.int64), np.zeros(0, "f4")
)
