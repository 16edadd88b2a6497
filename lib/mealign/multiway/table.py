"""The table of a multi-way alignment, and the path back through it.

A sequence of n residues has an axis of n + 3 places: 0 before it has started, 1 + i once its
residues up to i are passed, and n + 2 when it is done. The last axis is the last column's pattern:
a bit for each sequence that had a residue in it.

A sequence starts in the column of its first residue and is done right after the column of its
last. No step changes a state without a column, so each alignment has exactly one path, and the
same recursion gives the optimum and the partition function.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.engine.band import Integers
from mealign.engine.jit import entry, inner
from mealign.model.machine import Floats

Column = tuple[int, tuple[int, ...]]  # a pattern, and each sequence's place

_STEPS_AT_ONCE = 2**24


class Problem(NamedTuple):
    codes: Codes  # (sequences, longest + 2), by place
    sizes: Integers  # places on each axis
    scores: Floats  # (letters, letters)
    gaps: Floats  # (sequences taking part, last pattern, pattern): the column's gap scores
    left_local: int  # a bit for each sequence
    right_local: int
    block: bool  # whether every sequence takes part in every column


def fill(problem: Problem, best: bool) -> Floats:
    """A slab at a time, so that Ctrl-C is heard."""
    patterns = 2 ** len(problem.sizes)
    table = np.empty((*problem.sizes, patterns))
    cells, step = table.reshape(-1, patterns), _STEPS_AT_ONCE // patterns**3
    for first in range(0, len(cells), _STEPS_AT_ONCE // patterns):
        cells[first : first + _STEPS_AT_ONCE // patterns] = -np.inf
    table[_origin(problem)][-1] = 0.0  # as if all had a residue, so that a first gap opens
    for first in range(0, len(cells), step):
        _fill(problem, cells, first, min(first + step, len(cells)), best)
    return table


def corners(problem: Problem) -> list[tuple[int, ...]]:
    """Where an alignment may end. Only a sequence that is local at both ends may be left out."""
    if problem.block:
        return [tuple(problem.sizes - 1), _origin(problem)]
    ends = []
    for p, size in enumerate(problem.sizes.tolist()):
        if not problem.right_local >> p & 1:
            ends.append([size - 2])
        else:
            ends.append([size - 1, 0] if problem.left_local >> p & 1 else [size - 1])
    return list(product(*ends))


def trace(problem: Problem, table: Floats) -> tuple[float, list[Column]]:
    """The best score and its columns."""
    place = max(corners(problem), key=lambda corner: table[corner].max())
    pattern, score, columns = int(table[place].argmax()), float(table[place].max()), []
    while place != _origin(problem):
        place = _last_residues(problem, table, place, pattern)
        columns.append((pattern, place))
        gaps = problem.gaps[taking_part(problem, place), :, pattern]
        options = []
        for p, k in enumerate(place):
            if not pattern >> p & 1:
                options.append([k])
            else:
                options.append([k - 1, 0] if problem.left_local >> p & 1 else [k - 1])
        place = max(product(*options), key=lambda before: (table[before] + gaps).max())
        pattern = int((table[place] + gaps).argmax())
    return score, columns[::-1]


def _last_residues(
    problem: Problem, table: Floats, place: tuple[int, ...], pattern: int
) -> tuple[int, ...]:
    """A sequence that is done but has its bit set has just ended: find at which residue."""
    ranges = [
        slice(2, k) if pattern >> p & 1 and k == problem.sizes[p] - 1 else slice(k, k + 1)
        for p, k in enumerate(place)
    ]
    part = table[..., pattern][tuple(ranges)]
    found = np.unravel_index(part.argmax(), part.shape)
    return tuple(own.start + int(k) for own, k in zip(ranges, found, strict=True))


def taking_part(problem: Problem, place: tuple[int, ...]) -> int:
    return sum((problem.block or 0 < k < problem.sizes[p] - 1) << p for p, k in enumerate(place))


def _origin(problem: Problem) -> tuple[int, ...]:
    return tuple(1 - (problem.left_local >> p & 1) for p in range(len(problem.sizes)))


@entry
def _fill(problem: Problem, table: Floats, first: int, last_cell: int, best: bool) -> None:
    codes, sizes, scores, gaps, left_local, right_local, block = problem
    count, patterns = len(sizes), table.shape[1]
    strides, place = np.ones(count, np.int64), np.zeros(count, np.int64)
    for p in range(count - 2, -1, -1):
        strides[p] = strides[p + 1] * sizes[p + 1]
    # For each set of sequences, how far away the cell is with those one back, unstarted, or done.
    back, unstarted, done = np.zeros((3, patterns), np.int64)
    terms = np.empty(patterns * patterns)
    for p in range(count):
        place[p] = first // strides[p] % sizes[p]
    for cell in range(first, last_cell):
        active = has_residue = 0
        for p in range(count):
            active |= (0 < place[p] < sizes[p] - 1) << p
            has_residue |= (1 < place[p] < sizes[p] - 1) << p
            for lower in range(1 << p):
                back[lower | 1 << p] = back[lower] + strides[p]
                unstarted[lower | 1 << p] = unstarted[lower] + place[p] * strides[p]
                done[lower | 1 << p] = done[lower] + (sizes[p] - 1 - place[p]) * strides[p]
        charged = patterns - 1 if block else active
        for pattern in range(1, patterns):
            if pattern & ~has_residue:
                continue
            found = 0
            for starting in range(patterns):
                if not starting & ~(pattern & left_local):
                    before = cell - unstarted[starting] - back[pattern & ~starting]
                    for last in range(patterns):
                        terms[found] = table[before, last] + gaps[charged, last, pattern]
                        found += terms[found] > -np.inf
            value = _total(terms, found, best)
            for p in range(count):
                for q in range(p + 1, count):
                    if pattern >> p & 1 and pattern >> q & 1:
                        value += scores[codes[p, place[p]], codes[q, place[q]]]
            table[cell, pattern] = value
            for ending in range(1, patterns):
                if not ending & ~(pattern & right_local):
                    terms[0], terms[1] = table[cell + done[ending], pattern], value
                    table[cell + done[ending], pattern] = _total(terms, 2, best)
        for p in range(count - 1, -1, -1):
            place[p] = (place[p] + 1) % sizes[p]
            if place[p]:
                break


@inner
def _total(terms: Floats, count: int, best: bool) -> float:
    top, total = -np.inf, 0.0
    for k in range(count):
        top = max(top, terms[k])
    if best or top == -np.inf:
        return top
    for k in range(count):
        if terms[k] > top - 37:  # anything smaller is lost in float64
            total += np.exp(terms[k] - top)
    return top + np.log(total)
