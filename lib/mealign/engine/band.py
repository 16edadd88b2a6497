"""Values for some cells of some pairs: in each row of a pair's table, one stretch of columns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Singles = NDArray[np.float32]

EVIDENCE_REACH = 30.0  # nats: evidence is clipped to this, and outside its band it is the least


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

    def some(self, pairs: Integers) -> "Band":
        rows, own = gathered(self.rows, pairs)
        bounds = self.start[self.rows].tolist()
        values = np.concatenate([self.values[bounds[p] : bounds[p + 1]] for p in pairs.tolist()])
        start = np.append(0, (self.start[own + 1] - self.start[own]).cumsum())
        return Band(rows, self.low[own], start, values)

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


class Reach(NamedTuple):
    """Which cells of a posterior to keep: in each row, from the first to the last that reaches
    `cutoff`, and always the likeliest. Of more than `widest`, those round the likeliest stay."""

    cutoff: float
    widest: int = 2**31


def gathered(start: Integers, chosen: Integers) -> tuple[Integers, Integers]:
    """Of some runs, where run k goes from `start[k]`: their new starts, and all their places.

    >>> gathered(np.array([0, 2, 3, 6]), np.array([2, 0]))
    (array([0, 3, 5]), array([3, 4, 5, 0, 1]))
    """
    sizes = start[chosen + 1] - start[chosen]
    new = np.append(0, sizes.cumsum())
    return new, np.arange(new[-1]) + np.repeat(start[chosen] - new[:-1], sizes)
