"""The best path of one sequence through a profile; `passes` has the recurrence."""

import math

import numpy as np

from mealign.arrays import Floats, Integers
from mealign.engine.jit import inner
from mealign.msa.profile.anchors import no_columns
from mealign.msa.profile.passes import Table, overhang
from mealign.msa.profile.weights import BEGIN, DD, DM, END, INSERT, MD, MM

_MATCH, _INSERT, _DELETE = range(3)
_NO_CELL = -1


@inner
def best_path(table: Table, by_cell: Floats) -> Integers:
    """Each residue's column, or `NO_COLUMN`. `by_cell` has a factor for each match, or is empty."""
    x, (low, start), weights, by_symbol = table
    gaps, n = np.log(weights.gaps), len(x)
    extend, close = math.log(weights.extend), math.log(1 - weights.extend)
    # For each state of two rows: its score, and the cell of the last match on its path.
    scores = np.full((2, len(gaps) + 1, 3), -np.inf)
    lasts = np.zeros((2, len(gaps) + 1, 3), np.int64)
    before, best = np.zeros(start[n], np.int64), (-np.inf, start[0] + _NO_CELL)
    for i in range(n):
        here, above, at, at_above = scores[i % 2], scores[1 - i % 2], lasts[i % 2], lasts[1 - i % 2]
        here[low[max(i - 2, 0)] - low[0] : low[i] - low[0] + 1] = -np.inf
        begin = math.log(overhang(i, weights.flank))
        end = math.log(overhang(n - 1 - i, weights.flank))
        for cell in range(start[i], start[i + 1]):
            c = low[i] - low[0] + cell - start[i]
            odds = weights.odds[c, x[i]] * by_symbol[x[i]] * (by_cell[cell] if len(by_cell) else 1)
            score, before[cell] = _best_of(
                (above[c, _MATCH] + gaps[c, MM], at_above[c, _MATCH]),
                (above[c, _INSERT] + close + gaps[c, MM], at_above[c, _INSERT]),
                (above[c, _DELETE] + gaps[c, DM], at_above[c, _DELETE]),
                (begin + gaps[c, BEGIN], start[0] + _NO_CELL),
            )
            here[c + 1, _MATCH], at[c + 1, _MATCH] = score + np.log(odds), cell
            here[c + 1, _INSERT], at[c + 1, _INSERT] = _best_of(
                (above[c + 1, _MATCH] + gaps[c, INSERT], at_above[c + 1, _MATCH]),
                (above[c + 1, _INSERT] + extend, at_above[c + 1, _INSERT]),
                (above[c + 1, _DELETE] + gaps[c, INSERT], at_above[c + 1, _DELETE]),
            )
            here[c + 1, _DELETE], at[c + 1, _DELETE] = _best_of(
                (here[c, _MATCH] + gaps[c, MD], at[c, _MATCH]),
                (here[c, _INSERT] + close + gaps[c, MD], at[c, _INSERT]),
                (here[c, _DELETE] + gaps[c, DD], at[c, _DELETE]),
            )
            best = _best_of(best, (here[c + 1, _MATCH] + gaps[c, END] + end, cell))
    columns, cell = no_columns(n), best[1]
    for i in range(n - 1, -1, -1):
        if cell >= start[i]:
            columns[i], cell = low[i] + cell - start[i], before[cell]
    return columns


@inner
def _best_of(*ways: tuple[float, int]) -> tuple[float, int]:
    best = ways[0]
    for way in ways:
        if way[0] > best[0]:
            best = way
    return best
