"""The best path of one sequence through a profile; `passes` has the recurrence."""

import math

import numpy as np

from mealign.arrays import Floats, Integers
from mealign.engine.jit import inner
from mealign.model.rates import BOTH_SIDES
from mealign.msa.profile.anchors import no_columns
from mealign.msa.profile.passes import Table, overhang
from mealign.msa.profile.weights import BEGIN, DD, DM, END, INSERT, MD, MIDDLING, MM

_MATCH, _PRESENT, _INSERT, _DELETE, _LONG, _MIDDLING_INSERT, _MIDDLING_DELETE = range(_STATES := 7)
_ROWS = 4  # that are kept: a stride, and one more
_NO_CELL = -1


@inner
def best_path(table: Table, by_cell: Floats) -> Integers:
    """Each residue's column, or `NO_COLUMN`. `by_cell` has a factor for each match, or is empty."""
    x, (low, start), weights, by_symbol = table
    gaps = np.log(weights.gaps)
    n = len(x)
    extend = math.log(weights.extend)
    close = math.log(1 - weights.extend)
    long = np.log(weights.lengths.long)
    longer = np.log(weights.lengths.middling)
    if not weights.lengths.middling:
        gaps[:, MIDDLING] = -np.inf
    both = math.log(BOTH_SIDES)
    stride = weights.lengths.stride
    # For each state of the last rows: its score, and the cell of the last match on its path.
    scores = np.full((_ROWS, len(gaps) + 1, _STATES), -np.inf)
    lasts = np.zeros((_ROWS, len(gaps) + 1, _STATES), np.int64)
    before = np.zeros(start[n], np.int64)
    best = passed = nothing = (-np.inf, start[0] + _NO_CELL)

    def way(i: int, place: int, state: int, weight: float) -> tuple[float, int]:
        if i < 0 or place <= low[i] - low[0]:
            return nothing
        return scores[i % _ROWS, place, state] + weight, lasts[i % _ROWS, place, state]

    def keep(i: int, place: int, state: int, found: tuple[float, int]) -> None:
        scores[i % _ROWS, place, state], lasts[i % _ROWS, place, state] = found

    for i in range(n):
        for place in range(low[max(i - 1, 0)] - low[0] + 1, low[i] - low[0] + 1):
            passed = _best_of(passed, way(i - 1, place, _LONG, 0), way(i - 1, place, _MATCH, 0))
        long_deleted = (passed[0] + both, passed[1])
        begin = math.log(overhang(i, weights.flank))
        end = math.log(overhang(n - 1 - i, weights.flank))
        for cell in range(start[i], start[i + 1]):
            c = low[i] - low[0] + cell - start[i]
            odds = weights.odds[c, x[i]] * by_symbol[x[i]] * (by_cell[cell] if len(by_cell) else 1)
            score, before[cell] = _best_of(
                way(i - 1, c, _PRESENT, gaps[c, MM]),
                way(i - 1, c, _DELETE, gaps[c, DM]),
                (begin + gaps[c, BEGIN], nothing[1]),
            )
            matched = (score + np.log(odds), cell)
            inserted = _best_of(
                way(i - 1, c + 1, _MATCH, gaps[c, INSERT]),
                way(i - 1, c + 1, _INSERT, extend),
                way(i - 1, c + 1, _DELETE, gaps[c, INSERT]),
            )
            deleted = _best_of(way(i, c, _PRESENT, gaps[c, MD]), way(i, c, _DELETE, gaps[c, DD]))
            middling_inserted = _best_of(
                way(i - stride, c + 1, _MATCH, gaps[c, MIDDLING]),
                way(i - stride, c + 1, _MIDDLING_INSERT, longer),
            )
            middling_deleted = _best_of(
                way(i, c + 1 - stride, _MATCH, gaps[max(c - stride, 0), MIDDLING]),
                way(i, c + 1 - stride, _MIDDLING_DELETE, longer),
            )
            long_inserted = _best_of(way(i - 1, c + 1, _MATCH, 0), way(i - 1, c + 1, _LONG, 0))
            present = _best_of(
                matched,
                (inserted[0] + close, inserted[1]),
                middling_inserted,
                middling_deleted,
                (long_inserted[0] + long, long_inserted[1]),
                (long_deleted[0] + long, long_deleted[1]),
            )
            long_deleted = _best_of(
                long_deleted, matched, (long_inserted[0] + both, long_inserted[1])
            )
            keep(i, c + 1, _MATCH, matched)
            keep(i, c + 1, _PRESENT, present)
            keep(i, c + 1, _INSERT, inserted)
            keep(i, c + 1, _DELETE, deleted)
            keep(i, c + 1, _LONG, long_inserted)
            keep(i, c + 1, _MIDDLING_INSERT, middling_inserted)
            keep(i, c + 1, _MIDDLING_DELETE, middling_deleted)
            best = _best_of(best, (matched[0] + gaps[c, END] + end, cell))
    columns = no_columns(n)
    cell = best[1]
    for i in range(n - 1, -1, -1):
        if cell >= start[i]:
            columns[i] = low[i] + cell - start[i]
            cell = before[cell]
    return columns


@inner
def _best_of(*ways: tuple[float, int]) -> tuple[float, int]:
    best = ways[0]
    for way in ways:
        if way[0] > best[0]:
            best = way
    return best
