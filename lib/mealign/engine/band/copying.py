"""Copy a posterior out of the kernels' tables into a band, and a band of evidence into them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from mealign.alphabet import MAX_LENGTH
from mealign.arrays import Integers, Singles
from mealign.engine.band.values import EVIDENCE_LIMIT, Band
from mealign.engine.cells import Cells
from mealign.engine.jit import entry, inner
from mealign.engine.vector.layout import Layout, columns_of, locate
from mealign.engine.vector.values import LANES

_GIVEN = -1.0  # in place of a cutoff, where the cells to keep are given


class Collector(NamedTuple):
    """A posterior's band as it is read, pair by pair in any order, with room between the pairs."""

    rows: Integers
    low: Integers
    width: Integers
    start: Integers  # of each row; where the cells are still to be found, only of a pair's first
    values: Singles
    cutoff: float

    @classmethod
    def above(cls, cutoff: float, row_counts: Integers, most_cells: Integers) -> "Collector":
        """Keeps each row from its first cell that has `cutoff` to its last, however far apart
        those are, or else its likeliest cell. `most_cells` is what each pair can need."""
        rows = np.append(0, row_counts.cumsum())
        low, width, start = np.zeros((3, rows[-1]), np.int64)
        start[rows[:-1]] = most_cells.cumsum() - most_cells
        values = np.empty(most_cells.sum(), np.float32)
        return cls(rows, low, width, start, values, float(cutoff))

    @classmethod
    def at(cls, band: Band) -> "Collector":
        """Keeps the cells of that band."""
        cells = band.cells
        values = np.empty_like(band.values)
        return cls(band.rows, cells.low, cells.widths, cells.start[:-1], values, _GIVEN)

    @property
    def has_given_cells(self) -> bool:
        return self.cutoff == _GIVEN

    def band(self, elsewhere: Mapping[int, Singles]) -> Band:
        """`elsewhere` has the values of the pairs that were not given room here."""
        start = np.append(0, self.width.cumsum())
        if self.has_given_cells:
            return Band(self.rows, Cells(self.low, start), self.values)

        firsts = self.start[self.rows[:-1]].tolist()
        sizes = np.diff(start[self.rows]).tolist()
        values = [
            elsewhere.get(pair, self.values[first : first + size])
            for pair, (first, size) in enumerate(zip(firsts, sizes, strict=True))
        ]
        return Band(self.rows, Cells(self.low.copy(), start), np.concatenate(values))


@inner
def collect(posterior: Singles, layout: Layout, m: int, pair: int, into: Collector) -> int:
    """Copy out the rows of a pair that `posterior` holds. Gives the place after the last value."""
    n = into.rows[pair + 1] - into.rows[pair]
    top = max(1, layout.first_row)
    end = 0
    for i in range(top, min(layout.last_row, n) + 1):
        row = into.rows[pair] + i - 1
        cell, lane = locate(layout, i, 1)
        origin = cell * LANES + lane  # position j of y is j * LANES further on
        first, stop = columns_of(layout, i, m)
        # Column j of the table is position j - 1 of y.
        first = max(first - 1, 0)
        stop = max(stop - 1, 0)
        if into.cutoff != _GIVEN:
            into.low[row], into.width[row] = _stretch(posterior, origin, first, stop, into.cutoff)
            if i > top:
                into.start[row] = end

        low = into.low[row]
        end = into.start[row] + into.width[row]
        for j in range(low, low + into.width[row]):
            p = posterior[np.uint64(origin + j * LANES)] if first <= j < stop else np.float32(0)
            into.values[np.uint64(into.start[row] + j - low)] = p
    return end


@inner
def _stretch(
    posterior: Singles, origin: int, first: int, stop: int, cutoff: float
) -> tuple[int, int]:
    """The first position and the width of what a row keeps; see `Collector.above`."""
    low = first
    high = stop
    least = np.float32(cutoff)
    while low < stop and posterior[np.uint64(origin + low * LANES)] < least:
        low += 1
    while high > low and posterior[np.uint64(origin + (high - 1) * LANES)] < least:
        high -= 1
    if high > low:
        return low, high - low

    peak = first
    for j in range(first, stop):
        if posterior[np.uint64(origin + j * LANES)] > posterior[np.uint64(origin + peak * LANES)]:
            peak = j
    return peak, 1


@inner
def clear_evidence(table: Singles, count: int, logs: np.bool_) -> None:
    """Give the first cells what a match outside the band gets, as a log or as a factor."""
    least = np.float32(-EVIDENCE_LIMIT if logs else np.exp(-EVIDENCE_LIMIT))
    for place in range(count):
        table[place] = least


@inner
def spread(
    evidence: Band, pair: int, layout: Layout, offset: int, logs: np.bool_, table: Singles
) -> None:
    """Write a pair's evidence so that its first cell is (offset, offset), as logs or as factors."""
    first_row = evidence.rows[pair]
    n = evidence.rows[pair + 1] - evidence.rows[pair]
    limit = np.float32(EVIDENCE_LIMIT)
    for i in range(max(offset, layout.first_row), min(layout.last_row + 1, n + offset)):
        row = first_row + i - offset
        low = evidence.cells.low[row] + offset
        start = evidence.cells.start[row]
        first, stop = columns_of(layout, i, MAX_LENGTH)
        cell, lane = locate(layout, i, 0)
        band_stop = low + evidence.cells.start[row + 1] - start
        for j in range(max(low, first), min(band_stop, stop)):
            value = min(max(evidence.values[np.uint64(start + j - low)], -limit), limit)
            table[np.uint64((cell + j) * LANES + lane)] = value if logs else np.exp(value)


@entry
def collect_block(posterior: Singles, layout: Layout, m: int, pair: int, into: Collector) -> int:
    return collect(posterior, layout, m, pair, into)


@entry
def spread_block(
    evidence: Band, layout: Layout, offset: int, logs: np.bool_, table: Singles
) -> None:
    clear_evidence(table, len(table), logs)
    spread(evidence, 0, layout, offset, logs, table)
