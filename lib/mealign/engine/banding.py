"""Move values between a `Band` and the kernels' tables, whose layouts `traceback` describes."""

from typing import NamedTuple

import numpy as np

from mealign.engine.band import EVIDENCE_REACH, Band, Integers, Reach, Singles
from mealign.engine.jit import entry, inner
from mealign.engine.traceback import Layout, locate
from mealign.engine.vector.values import LANES


class Collector(NamedTuple):
    """A posterior's band as it is read, pair by pair in any order, with room between the pairs."""

    rows: Integers
    low: Integers
    width: Integers
    start: Integers  # of each row; where the cells are still to be found, only of a pair's first
    values: Singles
    cutoff: float  # negative where the cells are given
    widest: int

    @classmethod
    def finding(cls, spans: Integers, reach: Reach) -> "Collector":
        n, m = spans[:, 1], spans[:, 3]
        rows, room = np.append(0, n.cumsum()), n * np.minimum(m, reach.widest)
        low, width, start = np.zeros((3, rows[-1]), np.int64)
        start[rows[:-1]] = room.cumsum() - room
        values = np.empty(room.sum(), np.float32)
        return cls(rows, low, width, start, values, float(reach.cutoff), reach.widest)

    @classmethod
    def at(cls, cells: Band) -> "Collector":
        width, values = np.diff(cells.start), np.empty_like(cells.values)
        return cls(cells.rows, cells.low, width, cells.start[:-1], values, -1.0, 0)

    def band(self) -> Band:
        start = np.append(0, self.width.cumsum())
        if self.cutoff < 0:
            return Band(self.rows, self.low, start, self.values)
        return Band(self.rows, self.low.copy(), start, _closed_up(self, start))


@inner
def collect(
    posterior: Singles, layout: Layout, last_row: int, m: int, pair: int, into: Collector
) -> None:
    """Copy out the rows of a pair that `posterior` holds. They must come from the top."""
    n = into.rows[pair + 1] - into.rows[pair]
    for i in range(max(1, layout[3]), min(last_row, n) + 1):
        row, (cell, lane) = into.rows[pair] + i - 1, locate(layout, i, 1)
        own = posterior[cell * LANES + lane :]  # column j is at j * LANES
        if into.cutoff >= 0:
            into.low[row], into.width[row] = _stretch(own, m, into.cutoff, into.widest)
            if i > 1:
                into.start[row] = into.start[row - 1] + into.width[row - 1]
        start, low = into.start[row], into.low[row]
        for k in range(into.width[row]):
            into.values[np.uint64(start + k)] = own[np.uint64((low + k) * LANES)]


@inner
def _stretch(row: Singles, m: int, cutoff: float, widest: int) -> tuple[int, int]:
    """Its first column and its width."""
    low, high, least = 0, m, np.float32(cutoff)
    while low < m and row[np.uint64(low * LANES)] < least:
        low += 1
    while high > low and row[np.uint64((high - 1) * LANES)] < least:
        high -= 1
    if 0 < high - low <= widest:
        return low, high - low
    peak = 0
    for j in range(m):
        peak = j if row[j * LANES] > row[peak * LANES] else peak
    if low == high:
        return peak, 1
    return max(low, min(peak - widest // 2, high - widest)), widest


@inner
def spread(
    evidence: Band,
    pair: int,
    layout: Layout,
    last_row: int,
    offset: int,
    logs: bool,
    table: Singles,
) -> None:
    """Write a pair's evidence so that its first cell is (offset, offset), as logs or as factors."""
    first, n = evidence.rows[pair], evidence.rows[pair + 1] - evidence.rows[pair]
    reach = np.float32(EVIDENCE_REACH)
    for i in range(max(offset, layout[3]), min(last_row + 1, n + offset)):
        row = first + i - offset
        cell, lane = locate(layout, i, evidence.low[row] + offset)
        start = evidence.start[row]
        for k in range(evidence.start[row + 1] - start):
            value = min(max(evidence.values[np.uint64(start + k)], -reach), reach)
            table[np.uint64((cell + k) * LANES + lane)] = value if logs else np.exp(value)


@entry
def collect_block(
    posterior: Singles, layout: Layout, last_row: int, m: int, pair: int, into: Collector
) -> None:
    collect(posterior, layout, last_row, m, pair, into)


@entry
def spread_block(
    evidence: Band, layout: Layout, last_row: int, offset: int, logs: bool, table: Singles
) -> None:
    table[:] = -EVIDENCE_REACH if logs else np.exp(-EVIDENCE_REACH)
    spread(evidence, 0, layout, last_row, offset, logs, table)


@entry
def _closed_up(read: Collector, start: Integers) -> Singles:
    values = np.empty(start[-1], np.float32)
    for pair in range(len(read.rows) - 1):
        first, source = start[read.rows[pair]], read.start[read.rows[pair]]
        for k in range(start[read.rows[pair + 1]] - first):
            values[np.uint64(first + k)] = read.values[np.uint64(source + k)]
    return values
