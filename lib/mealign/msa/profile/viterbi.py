"""The best path of one sequence through a profile; `passes` has the recurrence."""

import math

import numpy as np

from mealign.arrays import Floats, Integers
from mealign.engine.jit import inner
from mealign.model.rates import BOTH_SIDES
from mealign.msa.profile.anchors import no_columns
from mealign.msa.profile.passes import Table, overhang
from mealign.msa.profile.weights import BEGIN, DD, DM, END, INSERT, MD, MIDDLING, MM

_STATES = 7
_MATCH, _PRESENT, _INSERT, _DELETE, _LONG, _MIDDLING_INSERT, _MIDDLING_DELETE = range(_STATES)
_ROWS = 4  # that are kept: a stride, and one more
_NO_CELL = -1

_Way = tuple[float, int]  # a path's score, and the cell of its last match


@inner
def best_path(table: Table, match_factors: Floats) -> Integers:
    """Each residue's column, or `NO_COLUMN`. There is a factor for each cell, or none."""
    x, (low, start), weights, by_symbol = table
    n = len(x)
    gaps = np.log(weights.gaps)
    if not weights.longer_gaps.middling:
        gaps[:, MIDDLING] = -np.inf
    extend = math.log(weights.extend)
    close = math.log(1 - weights.extend)
    long = np.log(weights.longer_gaps.long)
    further = np.log(weights.longer_gaps.middling)
    both_sides = math.log(BOTH_SIDES)
    stride = weights.longer_gaps.stride
    # The way to each state of the last rows. Column c is kept at place c + 1.
    scores = np.full((_ROWS, len(gaps) + 1, _STATES), -np.inf)
    last_matches = np.zeros((_ROWS, len(gaps) + 1, _STATES), np.int64)
    match_before = np.zeros(start[n], np.int64)  # for each cell
    best = passed = no_way = (-np.inf, start[0] + _NO_CELL)

    def way(i: int, place: int, state: int, weight: float) -> _Way:
        if i < 0 or place <= low[i] - low[0]:
            return no_way
        return scores[i % _ROWS, place, state] + weight, last_matches[i % _ROWS, place, state]

    def keep(i: int, place: int, state: int, best_way: _Way) -> None:
        scores[i % _ROWS, place, state], last_matches[i % _ROWS, place, state] = best_way

    for i in range(n):
        for place in range(low[max(i - 1, 0)] - low[0] + 1, low[i] - low[0] + 1):
            passed = _best_of(passed, way(i - 1, place, _LONG, 0), way(i - 1, place, _MATCH, 0))
        long_deleted = _plus(passed, both_sides)
        begin = math.log(overhang(i, weights.flank))
        end = math.log(overhang(n - 1 - i, weights.flank))
        for cell in range(start[i], start[i + 1]):
            c = low[i] - low[0] + cell - start[i]
            odds = weights.odds[c, x[i]] * by_symbol[x[i]]
            if len(match_factors):
                odds *= match_factors[cell]
            score, match_before[cell] = _best_of(
                way(i - 1, c, _PRESENT, gaps[c, MM]),
                way(i - 1, c, _DELETE, gaps[c, DM]),
                (begin + gaps[c, BEGIN], no_way[1]),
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
                way(i - stride, c + 1, _MIDDLING_INSERT, further),
            )
            middling_deleted = _best_of(
                way(i, c + 1 - stride, _MATCH, gaps[max(c - stride, 0), MIDDLING]),
                way(i, c + 1 - stride, _MIDDLING_DELETE, further),
            )
            long_inserted = _best_of(way(i - 1, c + 1, _MATCH, 0), way(i - 1, c + 1, _LONG, 0))
            present = _best_of(
                matched,
                _plus(inserted, close),
                middling_inserted,
                middling_deleted,
                _plus(long_inserted, long),
                _plus(long_deleted, long),
            )
            long_deleted = _best_of(long_deleted, matched, _plus(long_inserted, both_sides))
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
            cell = match_before[cell]
    return columns


@inner
def _plus(way: _Way, weight: float) -> _Way:
    return way[0] + weight, way[1]


@inner
def _best_of(*ways: _Way) -> _Way:
    best = ways[0]
    for way in ways:
        if way[0] > best[0]:
            best = way
    return best
