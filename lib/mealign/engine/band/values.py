"""A band: the values of some pairs' tables, for one stretch of columns in each row."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mealign.arrays import Integers, Singles, gathered
from mealign.engine.cells import Cells

EVIDENCE_LIMIT = 30.0  # nats: evidence is clipped to ± this; outside its band it is minus this


class Band(NamedTuple):
    """Row i of pair p is row `rows[p] + i` of the cells. Positions count from 0."""

    rows: Integers  # (pairs + 1,)
    cells: Cells
    values: Singles  # for each cell

    @classmethod
    def of(cls, table: NDArray[np.floating]) -> "Band":
        """A band of one pair, with every cell of its table."""
        n, m = table.shape
        values = np.ascontiguousarray(table, np.float32).ravel()
        return cls(np.array([0, n]), Cells.whole(n, m), values)

    @classmethod
    def empty(cls, row_counts: Integers) -> "Band":
        """A band without cells, for pairs that have so many rows."""
        rows = _running_total(row_counts)
        return cls(rows, Cells.whole(rows[-1], 0), np.zeros(0, np.float32))

    @classmethod
    def joined(cls, bands: Sequence["Band"]) -> "Band":
        row_counts = np.concatenate([np.diff(band.rows) for band in bands])
        widths = np.concatenate([band.cells.widths for band in bands])
        low = np.concatenate([band.cells.low for band in bands])
        values = np.concatenate([band.values for band in bands])
        return cls(_running_total(row_counts), Cells(low, _running_total(widths)), values)

    @property
    def bounds(self) -> Integers:
        """Where each pair's values start, and where the last one's end."""
        return self.cells.start[self.rows]

    def pair(self, index: int) -> "Band":
        first, stop = self.rows[index : index + 2].tolist()
        start = self.cells.start[first : stop + 1]
        cells = Cells(self.cells.low[first:stop], start - start[0])
        return Band(np.array([0, stop - first]), cells, self.values[start[0] : start[-1]])

    def select(self, pairs: Integers) -> "Band":
        rows, kept_rows = gathered(self.rows, pairs)
        bounds = self.bounds.tolist()
        values = np.concatenate([self.values[bounds[p] : bounds[p + 1]] for p in pairs.tolist()])
        widths = self.cells.start[kept_rows + 1] - self.cells.start[kept_rows]
        return Band(rows, Cells(self.cells.low[kept_rows], _running_total(widths)), values)

    def dense(self, m: int, outside: float = 0.0) -> NDArray[np.float64]:
        """The (n, m) table of a band of one pair."""
        table = np.full((len(self.cells.low), m), outside)
        table[self.cells.positions()] = self.values
        return table


def _running_total(counts: Integers) -> Integers:
    return np.append(0, counts.cumsum())


NO_BAND = Band.empty(np.zeros(0, np.int64))
