"""The table of a multi-way alignment, the path back through it, and its columns' probabilities.

A sequence of n residues has an axis of n + 3 places: 0 before it has started, 1 + i once its
residues up to i are passed, and n + 2 when it is done. The last axis is the shape; see `gaps`.

A sequence starts in the column of its first residue and is done right after the column of its
last. No step changes a state without a column, so each alignment has exactly one path, and the
same recursion gives the optimum and the partition function.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers
from mealign.engine.jit import entry, inner
from mealign.multiway.gaps import Shapes

Place = tuple[int, ...]
Column = tuple[int, Place]  # a pattern, and each sequence's place

_STEPS_AT_ONCE = 2**24  # after which Ctrl-C is heard
_NEGLIGIBLE = 1e-15  # a less likely column passes no probability back


class Ends(NamedTuple):
    """Each has a bit for each sequence. An open end is local or free."""

    left_open: int  # it takes no part before its first residue
    right_open: int
    left_local: int  # and that may be any of its residues
    right_local: int


class Problem(NamedTuple):
    codes: Codes  # (sequences, longest + 2), by place
    sizes: Integers  # places on each axis
    scores: Floats  # (letters, letters)
    shapes: Shapes
    ends: Ends
    block: bool  # whether every sequence takes part in every column


def fill(problem: Problem, best: bool) -> Floats:
    table = np.empty((*problem.sizes, len(problem.shapes.pattern)))
    cells = table.reshape(-1, table.shape[-1])
    for first, last in _slabs(problem):
        cells[first:last] = -np.inf
    table[_origin(problem)][0] = 0.0
    for first, last in _slabs(problem):
        _fill(problem, cells, first, last, best)
    return table


def log_total(problem: Problem, sums: Floats) -> float:
    return float(np.logaddexp.reduce([sums[corner] for corner in _corners(problem)], None))


def probabilities(problem: Problem, sums: Floats, columns: list[Column]) -> list[float]:
    """For each column: the chance that an alignment has one with just those residues."""
    flows = np.zeros(sums.shape)
    total = log_total(problem, sums)
    for corner in _corners(problem):
        flows[corner] = np.exp(sums[corner] - total)
    tables = [table.reshape(-1, table.shape[-1]) for table in (sums, flows)]
    for first, last in reversed(_slabs(problem)):
        _flow_back(problem, tables[0], tables[1], first, last)
    found = []
    for pattern, place in columns:
        cells = flows[tuple(k if pattern >> p & 1 else slice(None) for p, k in enumerate(place))]
        found.append(min(1.0, float(cells[..., problem.shapes.pattern == pattern].sum())))
    return found


def trace(problem: Problem, table: Floats) -> tuple[float, list[Column]]:
    """The best score and its columns."""
    place = max(_corners(problem), key=lambda corner: table[corner].max())
    shapes = problem.shapes
    shape = int(table[place].argmax())
    score = float(table[place].max())
    columns = []
    while place != _origin(problem):
        pattern = int(shapes.pattern[shape])
        steps = slice(*shapes.first[shape : shape + 2])
        place = _last_residues(problem, table[..., shape], place, pattern)
        columns.append((pattern, place))
        sources = shapes.source[steps]
        gaps = shapes.scores[taking_part(problem, place), steps]
        options = []
        for p, k in enumerate(place):
            may_start = _may_start(problem.ends, p, k)
            options.append([k] if not pattern >> p & 1 else [k - 1, 0] if may_start else [k - 1])
        place = max(product(*options), key=lambda before: (table[before][sources] + gaps).max())
        shape = int(sources[(table[place][sources] + gaps).argmax()])
    return score, columns[::-1]


def taking_part(problem: Problem, place: Place) -> int:
    return sum((problem.block or 0 < k < problem.sizes[p] - 1) << p for p, k in enumerate(place))


def _may_start(ends: Ends, p: int, place: int) -> bool:
    return bool(ends.left_local >> p & 1 or (ends.left_open >> p & 1 and place == 2))


def _last_residues(problem: Problem, table: Floats, place: Place, pattern: int) -> Place:
    """A sequence that is done but has its bit set has just ended: find at which residue."""
    ranges = []
    for p, k in enumerate(place):
        if pattern >> p & 1 and k == problem.sizes[p] - 1:
            ranges.append(slice(2 if problem.ends.right_local >> p & 1 else k - 1, k))
        else:
            ranges.append(slice(k, k + 1))
    part = table[tuple(ranges)]
    found = np.unravel_index(part.argmax(), part.shape)
    return tuple(own.start + int(k) for own, k in zip(ranges, found, strict=True))


def _origin(problem: Problem) -> Place:
    return tuple(1 - (problem.ends.left_open >> p & 1) for p in range(len(problem.sizes)))


def _corners(problem: Problem) -> list[Place]:
    """Where an alignment may end. Only a sequence that is local at both ends may be left out."""
    if problem.block:
        return [tuple(problem.sizes - 1), _origin(problem)]
    ends = problem.ends
    options = []
    for p, size in enumerate(problem.sizes.tolist()):
        if (ends.left_local & ends.right_local) >> p & 1:
            options.append([size - 1, 0])
        else:
            options.append([size - 1 if ends.right_open >> p & 1 else size - 2])
    return list(product(*options))


def _slabs(problem: Problem) -> list[tuple[int, int]]:
    cells = int(problem.sizes.prod())
    step = max(1, _STEPS_AT_ONCE // (len(problem.shapes.source) << len(problem.sizes)))
    return [(first, min(first + step, cells)) for first in range(0, cells, step)]


class _Cell(NamedTuple):
    """Each is a bit for each sequence."""

    charged: int
    has_residue: int
    may_start: int
    may_end: int


@inner
def _look(problem: Problem, cell: int, place: Integers, away: Integers) -> _Cell:
    """Fill in the cell's place; and for each set of sequences, how far `away` the cell is with
    those one back, unstarted, or done."""
    sizes = problem.sizes
    ends = problem.ends
    stride = 1
    active = has_residue = at_first = at_last = 0
    for p in range(len(sizes) - 1, -1, -1):
        cell, place[p] = divmod(cell, sizes[p])
        away[0, 1 << p] = stride
        away[1, 1 << p] = place[p] * stride
        away[2, 1 << p] = (sizes[p] - 1 - place[p]) * stride
        stride *= sizes[p]
        active |= (0 < place[p] < sizes[p] - 1) << p
        has_residue |= (1 < place[p] < sizes[p] - 1) << p
        at_first |= (place[p] == 2) << p
        at_last |= (place[p] == sizes[p] - 2) << p
    for members in range(1, away.shape[1]):
        lowest = members & -members
        for how in range(3):
            away[how, members] = away[how, lowest] + away[how, members - lowest]
    return _Cell(
        away.shape[1] - 1 if problem.block else active,
        has_residue,
        ends.left_local | (ends.left_open & at_first),
        ends.right_local | (ends.right_open & at_last),
    )


@inner
def _substitutions(problem: Problem, place: Integers, totals: Floats) -> None:
    """For each pattern, the sum over its pairs: that of the pattern without its last, and more."""
    for q in range(1, len(place)):
        for others in range(1 << q):
            total = totals[others]
            for p in range(q):
                if others >> p & 1:
                    total += problem.scores[problem.codes[p, place[p]], problem.codes[q, place[q]]]
            totals[others | 1 << q] = total


@entry
def _fill(problem: Problem, table: Floats, first: int, last: int, best: bool) -> None:
    pattern_of, first_step, source, gaps = problem.shapes
    patterns = 1 << len(problem.sizes)
    place = np.zeros(len(problem.sizes), np.int64)
    away = np.zeros((3, patterns), np.int64)
    terms = np.empty(patterns * len(pattern_of))
    paired = np.zeros(patterns)
    for cell in range(first, last):
        here = _look(problem, cell, place, away)
        _substitutions(problem, place, paired)
        for shape, pattern in enumerate(pattern_of):
            if pattern & ~here.has_residue:
                continue
            found = 0
            value = -np.inf
            for starting in range(patterns):
                if not starting & ~(pattern & here.may_start):
                    before = np.uint64(cell - away[1, starting] - away[0, pattern & ~starting])
                    for step in range(
                        np.uint64(first_step[shape]), np.uint64(first_step[shape + 1])
                    ):
                        term = table[before, np.uint64(source[step])] + gaps[here.charged, step]
                        value = max(value, term)
                        if not best and term > -np.inf:
                            terms[found] = term
                            found = found + 1
            if value == -np.inf:
                continue
            value = value if best else _log_sum(terms, found, value)
            table[cell, shape] = value = value + paired[pattern]
            for ending in range(1, patterns):
                if not ending & ~(pattern & here.may_end):
                    done = np.uint64(cell + away[2, ending])
                    so_far = table[done, shape]
                    table[done, shape] = max(so_far, value) if best else np.logaddexp(so_far, value)


@entry
def _flow_back(problem: Problem, sums: Floats, flows: Floats, first: int, last: int) -> None:
    """Share each entry's probability out among the entries that it was summed from."""
    shapes = problem.shapes
    patterns = 1 << len(problem.sizes)
    place = np.zeros(len(problem.sizes), np.int64)
    away = np.zeros((3, patterns), np.int64)
    paired = np.zeros(patterns)
    for cell in range(last - 1, first - 1, -1):
        here = _look(problem, cell, place, away)
        _substitutions(problem, place, paired)
        for shape in range(len(shapes.pattern)):
            pattern = shapes.pattern[shape]
            value = sums[cell, shape]
            flow = flows[cell, shape]
            if pattern & ~here.has_residue or value == -np.inf:
                continue
            for ending in range(1, patterns):
                done = cell + away[2, ending]
                if not ending & ~(pattern & here.may_end) and flows[done, shape] > 0:
                    flow += flows[done, shape] * np.exp(value - sums[done, shape])
            if flow < _NEGLIGIBLE:
                continue
            flows[cell, shape] = flow
            arriving = value - paired[pattern]
            for starting in range(patterns):
                if not starting & ~(pattern & here.may_start):
                    before = cell - away[1, starting] - away[0, pattern & ~starting]
                    for step in range(shapes.first[shape], shapes.first[shape + 1]):
                        term = sums[before, shapes.source[step]] + shapes.scores[here.charged, step]
                        flows[before, shapes.source[step]] += flow * np.exp(term - arriving)


@inner
def _log_sum(terms: Floats, count: int, top: float) -> float:
    total = 0.0
    for k in range(count):
        if terms[k] > top - 37:  # anything smaller is lost in float64
            total += np.exp(terms[k] - top)
    return top + np.log(total)
