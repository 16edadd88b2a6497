"""MEA between profiles, which are groups of aligned sequences: join along a tree, and then refine.

An alignment is each residue's column. Two columns are worth the sum of their residues' links,
less `cutoff` for each pair of residues, over the number of pairs of sequences, plus `bonus`. Only
pairs that were compared count.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mealign.arrays import Bytes, Floats, Integers, Singles
from mealign.engine.jit import entry, inner
from mealign.engine.memory import Budget
from mealign.msa.guide import Merge
from mealign.msa.links import Family, Residues, residues_of

_DIAGONAL, _UP, _LEFT = range(3)
_NEVER = -1.0  # as a sum of links: the two columns may not be joined


class Weights(NamedTuple):
    cutoff: float  # the mean posterior at which two columns are worth nothing
    bonus: float  # for each column saved, which lets thin columns share a place


def align_family(
    family: Family,
    merges: Sequence[Merge],
    weights: Weights,
    passes: int,
    budget: Budget,
    advance: Callable[[int], object],
    is_whole: bool = True,
) -> Residues:
    """Each pass of refinement cuts the tree at every branch in turn, and joins the halves anew.

    Unless `is_whole`, profiles are joined within the corridor of their links.
    """
    columns = np.concatenate([np.arange(n, dtype=np.int32) for n in family.spans[:, 1]])
    # With no bonus, the cutoff is a promise, and an estimate of the pairs compared will not do.
    counts_pairs = family.is_sampled and not weights.bonus

    def join(one: Integers, other: Integers) -> None:
        if len(one) > len(other):  # only the first group's links are read
            one, other = other, one
        cells = _join(family, columns, one, other, weights, counts_pairs, is_whole, budget.limit)
        budget.require(cells, "joining two parts of the family")
        advance(1)

    for left, right in merges:
        join(left, right)
    everyone = np.arange(len(family.spans))
    groups = sorted((group for merge in merges for group in merge), key=len, reverse=True)
    for group in groups * passes:
        join(group, np.delete(everyone, group))
    return columns


@entry
def _join(
    family: Family,
    columns: Residues,
    one: Integers,
    other: Integers,
    weights: Weights,
    counts_pairs: bool,
    is_whole: bool,
    most_cells: int,
) -> int:
    """Align two groups, each of which is aligned within itself, and renumber their columns.

    Gives the cells that this takes, and joins nothing if they are too many.
    """
    (start, partner, p), (cutoff, bonus) = family.links, weights
    across, pairs = _pairs_across(family, one, other)
    filled_one = _close_up(family, columns, one, across, pairs)
    filled_other = _close_up(family, columns, other, across, pairs)
    n, m = len(filled_one), len(filled_other)
    facing = np.zeros(len(columns), np.int32)  # a residue's column in the other group, or a spare
    for residue in range(len(facing)):
        facing[residue] = m
    for s in other:
        for residue in residues_of(family, s):
            facing[residue] = columns[residue]
    low, row_start = _corridor(family, columns, one, facing, n, m, is_whole)
    if row_start[n] > most_cells:
        return row_start[n]
    next_residue, here = np.zeros(len(one), np.int64), np.zeros(len(one), np.int64)
    for k in range(len(one)):
        next_residue[k] = family.spans[one[k], 0]
    sums, best = np.zeros(m + 1, np.float32), np.zeros(m + 1, np.float64)
    moves, reached = np.zeros(row_start[n], np.uint8), 0
    for column in range(n):
        depth = 0
        for k in range(len(one)):
            residue, end = next_residue[k], family.spans[one[k], 0] + family.spans[one[k], 1]
            if residue < end and columns[residue] == column:
                next_residue[k] += 1
                here[depth], depth = one[k], depth + 1
                for link in range(np.uint64(start[residue]), np.uint64(start[residue + 1])):
                    sums[np.uint64(facing[np.uint64(partner[link])])] += p[link]
        row, cost = moves[row_start[column] : row_start[column + 1]], cutoff * filled_one[column]
        first, stop = low[column], low[column] + len(row)
        if counts_pairs:
            cost = 0.0
            for j in range(first, stop):
                count = _pairs_compared(family, here[:depth], facing, j) if sums[j] > cutoff else 0
                sums[j] = sums[j] - cutoff * count if count else _NEVER
        for j in range(reached, stop):
            best[j + 1] = best[reached]
        _next_row(sums[first:], 1 / pairs, filled_other[first:], cost, bonus, best[first:], row)
        reached = stop
    of_one, of_other = _new_columns(moves, low, row_start, m)
    _renumber(family, columns, one, of_one)
    _renumber(family, columns, other, of_other)
    return row_start[n]


@inner
def _pairs_across(family: Family, one: Integers, other: Integers) -> tuple[Integers, int]:
    """With how many of the opposite group each sequence was compared, and all such pairs."""
    across, is_other = np.zeros(len(family.spans), np.int64), np.zeros(len(family.spans), np.int64)
    pairs = 0
    for s in other:
        is_other[s] = 1
    for s in one:
        for compared in family.compared[family.start[s] : family.start[s + 1]]:
            across[s] += is_other[compared]
            across[compared] += is_other[compared]
            pairs += is_other[compared]
    return across, max(pairs, 1)


@inner
def _pairs_compared(family: Family, sequences: Integers, facing: Residues, column: int) -> int:
    """Between some sequences and the residues in a column of the other group."""
    count = 0
    for s in sequences:
        for compared in family.compared[family.start[s] : family.start[s + 1]]:
            low = family.spans[compared, 0]
            high = low + family.spans[compared, 1] - 1
            while low < high:
                middle = (low + high) // 2
                low, high = (middle + 1, high) if facing[middle] < column else (low, middle)
            count += facing[low] == column
    return count


@inner
def _close_up(
    family: Family, columns: Residues, group: Integers, across: Integers, pairs: int
) -> Floats:
    """Remove the group's empty columns. Gives the share of the pairs across that fill each."""
    width = 0
    for s in group:
        width = max(width, columns[family.spans[s, 0] + family.spans[s, 1] - 1] + 1)
    filled, places = np.zeros(width, np.float64), np.zeros(width, np.int32)
    for s in group:
        share = across[s] / pairs
        for residue in residues_of(family, s):
            filled[np.uint64(columns[residue])] += share
            places[np.uint64(columns[residue])] = 1
    count = 0
    for column in range(width):
        if places[column]:
            places[column], filled[count] = count, filled[column]
            count += 1
    if count < width:
        _renumber(family, columns, group, places)
    return filled[:count]


@inner
def _renumber(family: Family, columns: Residues, group: Integers, places: Residues) -> None:
    for s in group:
        for residue in residues_of(family, s):
            columns[residue] = places[np.uint64(columns[residue])]


@inner
def _corridor(
    family: Family,
    columns: Residues,
    one: Integers,
    facing: Residues,
    n: int,
    m: int,
    is_whole: bool,
) -> tuple[Integers, Integers]:
    """Each row's first cell, and where each row starts. It holds every link, and all the cells
    between one link and the next."""
    low, high = np.zeros(n + 1, np.int64), np.zeros(n + 1, np.int64)
    row_start = np.zeros(n + 1, np.int64)
    if is_whole:
        for i in range(n + 1):
            row_start[i] = i * m
        return low, row_start
    for i in range(n + 1):
        low[i] = m - 1
    for s in one:
        for residue in residues_of(family, s):
            i, links = columns[residue], family.links
            for link in range(links.start[residue], links.start[np.int64(residue) + 1]):
                j = facing[np.uint64(links.partner[link])]
                low[i], high[i] = min(low[i], j), max(high[i], j if j < m else 0)
    for i in range(n - 1, -1, -1):
        low[i] = min(low[i], low[i + 1])
    highest = 0
    for i in range(n):
        low[i], highest = min(low[i], highest), max(highest, high[i])
        row_start[i + 1] = row_start[i] + max(highest, low[i + 1]) + 1 - low[i]
    return low, row_start


@inner
def _next_row(
    sums: Singles,
    scale: float,
    filled: Floats,
    cost: float,
    bonus: float,
    best: Floats,
    moves: Bytes,
) -> None:
    """One row of MEA's table, over the last; this clears `sums`. Ties go to the diagonal, and then
    upward."""
    diagonal = beside = best[0]
    for j in range(len(moves)):
        matched, above = diagonal + (sums[j] * scale - cost * filled[j] + bonus), best[j + 1]
        moves[j] = _DIAGONAL if matched >= max(above, beside) else _UP if above >= beside else _LEFT
        diagonal, beside = above, max(matched, above, beside)
        best[j + 1], sums[j] = beside, 0


@inner
def _new_columns(
    moves: Bytes, low: Integers, row_start: Integers, m: int
) -> tuple[Residues, Residues]:
    i, j, count = len(low) - 1, m, 0
    one, other = np.zeros(i, np.int32), np.zeros(j, np.int32)  # at first, counted from the end
    while i or j:
        if i == 0 or j - low[i - 1] > row_start[i] - row_start[i - 1]:
            move = _LEFT
        elif j <= low[i - 1]:
            move = _UP
        else:
            move = moves[row_start[i - 1] + j - 1 - low[i - 1]]
        count += 1
        if move != _LEFT:
            i -= 1
            one[i] = count
        if move != _UP:
            j -= 1
            other[j] = count
    for places in (one, other):
        for k in range(len(places)):
            places[k] = count - places[k]
    return one, other
