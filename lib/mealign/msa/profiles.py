"""MEA between groups of aligned sequences: merge along a tree, and then refine.

An alignment is each residue's column. Two columns are worth the sum of their residues' links,
less `cutoff` for each pair of residues, over the number of pairs of sequences, plus `bonus`.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mealign.engine.band import Integers, Singles
from mealign.engine.batch import Bytes
from mealign.engine.jit import entry, inner
from mealign.model.machine import Floats
from mealign.msa.guide import Merge
from mealign.msa.links import Links, Residues
from mealign.structure.folds import Sequences

_DIAGONAL, _UP, _LEFT = range(3)


class Family(NamedTuple):
    spans: Integers  # as in `Sequences`
    links: Links
    start: Integers  # sequence s was aligned to `neighbours[start[s] : start[s + 1]]`
    neighbours: Integers

    @classmethod
    def of(cls, sequences: Sequences, pairs: Integers, links: Links) -> "Family":
        order = np.argsort(pairs.ravel(), kind="stable")
        counts = np.bincount(pairs.ravel(), minlength=len(sequences.spans))
        return cls(sequences.spans, links, np.append(0, counts.cumsum()), pairs.ravel()[order ^ 1])


class Care(NamedTuple):
    cutoff: float  # the mean posterior at which two columns are worth nothing
    bonus: float  # for each column saved, which lets thin columns share a place


def align_family(
    family: Family,
    merges: Sequence[Merge],
    care: Care,
    passes: int,
    advance: Callable[[int], object],
) -> Residues:
    """Each pass of refinement cuts the tree at every branch in turn, and joins the halves anew."""
    columns = np.concatenate([np.arange(n, dtype=np.int32) for n in family.spans[:, 1]])
    for left, right in merges:
        _join(family, columns, left, right, *care)
        advance(1)
    everyone = np.arange(len(family.spans))
    groups = sorted((own for merge in merges for own in merge), key=len, reverse=True)
    for group in (own for _ in range(passes) for own in groups):
        _join(family, columns, group, np.delete(everyone, group), *care)
        advance(1)
    return columns


def confidence(family: Family, columns: Residues) -> Floats:
    """For each residue, the mean posterior of its pairs with the others in its column; or if it is
    alone there, the mean chance that it is unaligned."""
    return _confidence(family, columns)


@entry
def _join(
    family: Family, columns: Residues, one: Integers, other: Integers, cutoff: float, bonus: float
) -> None:
    """Align two groups, each of which is aligned within itself, and renumber their columns."""
    if len(one) > len(other):  # only the first group's links are read
        one, other = other, one
    spans, (start, partner, p) = family.spans, family.links
    across = _pairs_across(family, one, other)
    filled_one, filled_other = (
        _profile(spans, columns, one, across),
        _profile(spans, columns, other, across),
    )
    n, m, pairs = len(filled_one), len(filled_other), across[one].sum()
    facing = np.full(len(columns), m, np.int32)  # a residue's column in the other group, or a spare
    for s in other:
        for residue in range(spans[s, 0], spans[s, 0] + spans[s, 1]):
            facing[np.uint64(residue)] = columns[np.uint64(residue)]
    next_residue, ends = spans[one, 0], spans[one, 0] + spans[one, 1]
    sums, best = np.empty(m + 1, np.float32), np.zeros(m + 1)
    moves = np.empty((n, m), np.uint8)
    for column in range(n):
        sums[:] = 0
        for k, residue in enumerate(next_residue):
            if residue < ends[k] and columns[residue] == column:
                next_residue[k] += 1
                for link in range(np.uint64(start[residue]), np.uint64(start[residue + 1])):
                    sums[np.uint64(facing[np.uint64(partner[link])])] += p[link]
        _next_row(
            sums, 1 / pairs, filled_other, cutoff * filled_one[column], bonus, best, moves[column]
        )
    for group, places in zip((one, other), _new_columns(moves)):  # noqa: B905 (numba has no strict)
        for s in group:
            for residue in range(spans[s, 0], spans[s, 0] + spans[s, 1]):
                columns[np.uint64(residue)] = places[np.uint64(columns[np.uint64(residue)])]


@inner
def _pairs_across(family: Family, one: Integers, other: Integers) -> Integers:
    """For each sequence, to how many of the opposite group it was aligned."""
    across, is_other = np.zeros((2, len(family.spans)), np.int64)
    for s in other:
        is_other[s] = 1
    for s in one:
        for neighbour in family.neighbours[family.start[s] : family.start[s + 1]]:
            across[s] += is_other[neighbour]
            across[neighbour] += is_other[neighbour]
    return across


@inner
def _profile(spans: Integers, columns: Residues, group: Integers, across: Integers) -> Floats:
    """Close up the group's empty columns. Gives the share of the pairs across that fill each."""
    width = total = 0
    for s in group:
        width, total = max(width, columns[spans[s, 0] + spans[s, 1] - 1] + 1), total + across[s]
    filled, places = np.zeros(width), np.zeros(width, np.int32)
    for s in group:
        for column in columns[spans[s, 0] : spans[s, 0] + spans[s, 1]]:
            filled[np.uint64(column)] += across[s] / total
            places[np.uint64(column)] = 1
    count = 0
    for column in range(width):
        if places[column]:
            places[column], filled[count] = count, filled[column]
            count += 1
    for s in group[: len(group) if count < width else 0]:
        for residue in range(spans[s, 0], spans[s, 0] + spans[s, 1]):
            columns[np.uint64(residue)] = places[np.uint64(columns[np.uint64(residue)])]
    return filled[:count]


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
    """One row of MEA's table, over the last. Ties go to the diagonal, and then upward."""
    diagonal = beside = 0.0
    for j in range(len(moves)):
        matched, above = diagonal + (sums[j] * scale - cost * filled[j] + bonus), best[j + 1]
        moves[j] = _DIAGONAL if matched >= max(above, beside) else _UP if above >= beside else _LEFT
        diagonal, beside = above, max(matched, above, beside)
        best[j + 1] = beside


@inner
def _new_columns(moves: Bytes) -> tuple[Residues, Residues]:
    (i, j), place = moves.shape, moves.shape[0] + moves.shape[1]
    one, other = np.empty(i, np.int32), np.empty(j, np.int32)
    while i or j:
        move = moves[i - 1, j - 1] if i and j else _UP if i else _LEFT
        place -= 1
        if move != _LEFT:
            i -= 1
            one[i] = place
        if move != _UP:
            j -= 1
            other[j] = place
    return one - np.int32(place), other - np.int32(place)


@entry
def _confidence(family: Family, columns: Residues) -> Floats:
    spans, (start, partner, p) = family.spans, family.links
    found, beside = np.ones(len(columns)), np.zeros(columns.max() + 1, np.int64)
    for s in range(len(spans)):
        neighbours = family.neighbours[family.start[s] : family.start[s + 1]]
        beside[:] = 0
        for other in neighbours:
            for column in columns[spans[other, 0] : spans[other, 0] + spans[other, 1]]:
                beside[column] += 1
        for residue in range(spans[s, 0], spans[s, 0] + spans[s, 1]):
            here = anywhere = 0.0
            for link in range(start[residue], start[residue + 1]):
                anywhere += p[link]
                here += p[link] * (columns[partner[link]] == columns[residue])
            if beside[columns[residue]]:
                found[residue] = min(here / beside[columns[residue]], 1)
            elif len(neighbours):
                found[residue] = max(1 - anywhere / len(neighbours), 0)
    return found
