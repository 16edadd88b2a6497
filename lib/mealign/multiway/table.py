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
_ONE_BACK, _UNSTARTED, _DONE = range(3)  # the rows of `away`; see `_look`


class Ends(NamedTuple):
    """Each has a bit for each sequence. An open end is local or free."""

    left_open: int  # it takes no part before its first residue
    right_open: int  # it takes no part after its last residue
    left_local: int  # any of its residues may be the first
    right_local: int  # any of its residues may be the last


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
    at_corners = [sums[corner] for corner in _corners(problem)]
    return float(np.logaddexp.reduce(at_corners, axis=None))


def probabilities(problem: Problem, sums: Floats, columns: list[Column]) -> list[float]:
    """For each column: the chance that an alignment has one with just those residues."""
    flows = np.zeros(sums.shape)
    total = log_total(problem, sums)
    for corner in _corners(problem):
        flows[corner] = np.exp(sums[corner] - total)
    shape_count = sums.shape[-1]
    sums_by_cell = sums.reshape(-1, shape_count)
    flows_by_cell = flows.reshape(-1, shape_count)
    for first, last in reversed(_slabs(problem)):
        _flow_back(problem, sums_by_cell, flows_by_cell, first, last)

    by_column = []
    for pattern, place in columns:
        # A sequence without a residue in the column may be at any place.
        index = tuple(k if pattern >> p & 1 else slice(None) for p, k in enumerate(place))
        entries = flows[index][..., problem.shapes.pattern == pattern]
        by_column.append(min(1.0, float(entries.sum())))
    return by_column


def trace(problem: Problem, table: Floats) -> tuple[float, list[Column]]:
    """The best score and its columns."""
    place = max(_corners(problem), key=lambda corner: table[corner].max())
    shapes = problem.shapes
    shape = int(table[place].argmax())
    score = float(table[place].max())
    columns = []
    while place != _origin(problem):
        pattern = int(shapes.pattern[shape])
        place = _last_residues(problem, table[..., shape], place, pattern)
        columns.append((pattern, place))

        steps = slice(shapes.first[shape], shapes.first[shape + 1])
        sources = shapes.source[steps]
        gaps = shapes.scores[taking_part(problem, place), steps]
        options = []
        for p, k in enumerate(place):
            if not pattern >> p & 1:
                options.append([k])
            elif _may_start(problem.ends, p, k):
                options.append([k - 1, 0])
            else:
                options.append([k - 1])
        place = max(product(*options), key=lambda before: (table[before][sources] + gaps).max())
        shape = int(sources[(table[place][sources] + gaps).argmax()])
    return score, columns[::-1]


def taking_part(problem: Problem, place: Place) -> int:
    """A bit for each sequence that takes part in a column at this place."""
    bits = 0
    for p, k in enumerate(place):
        if problem.block or 0 < k < problem.sizes[p] - 1:
            bits |= 1 << p
    return bits


def _may_start(ends: Ends, p: int, place: int) -> bool:
    is_local = ends.left_local >> p & 1
    is_open = ends.left_open >> p & 1
    is_first_residue = place == 2
    return bool(is_local or (is_open and is_first_residue))


def _last_residues(problem: Problem, table: Floats, place: Place, pattern: int) -> Place:
    """A sequence that is done but has its bit set has just ended: find at which residue."""
    ranges = []
    for p, k in enumerate(place):
        if pattern >> p & 1 and k == problem.sizes[p] - 1:
            earliest = 2 if problem.ends.right_local >> p & 1 else k - 1
            ranges.append(slice(earliest, k))
        else:
            ranges.append(slice(k, k + 1))
    part = table[tuple(ranges)]
    offsets = np.unravel_index(part.argmax(), part.shape)
    return tuple(axis.start + int(k) for axis, k in zip(ranges, offsets, strict=True))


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
        elif ends.right_open >> p & 1:
            options.append([size - 1])
        else:
            options.append([size - 2])
    return list(product(*options))


def _slabs(problem: Problem) -> list[tuple[int, int]]:
    cells = int(problem.sizes.prod())
    steps_a_cell = len(problem.shapes.source) << len(problem.sizes)
    cells_at_once = max(1, _STEPS_AT_ONCE // steps_a_cell)
    return [(first, min(first + cells_at_once, cells)) for first in range(0, cells, cells_at_once)]


class _Cell(NamedTuple):
    """What the sequences can do in a cell. Each field has a bit for each sequence."""

    charged: int  # it takes part, so that its gaps are scored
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
    active = 0
    has_residue = 0
    at_first = 0
    at_last = 0
    for p in range(len(sizes) - 1, -1, -1):
        cell, place[p] = divmod(cell, sizes[p])
        away[_ONE_BACK, 1 << p] = stride
        away[_UNSTARTED, 1 << p] = place[p] * stride
        away[_DONE, 1 << p] = (sizes[p] - 1 - place[p]) * stride
        stride *= sizes[p]
        active |= (0 < place[p] < sizes[p] - 1) << p
        has_residue |= (1 < place[p] < sizes[p] - 1) << p
        at_first |= (place[p] == 2) << p
        at_last |= (place[p] == sizes[p] - 2) << p

    for members in range(1, away.shape[1]):
        lowest = members & -members
        for how in range(3):
            away[how, members] = away[how, lowest] + away[how, members - lowest]

    charged = away.shape[1] - 1 if problem.block else active
    may_start = ends.left_local | (ends.left_open & at_first)
    may_end = ends.right_local | (ends.right_open & at_last)
    return _Cell(charged, has_residue, may_start, may_end)


@inner
def _substitutions(problem: Problem, place: Integers, totals: Floats) -> None:
    """Fill in each pattern's sum of pairs, from that of the pattern without its last sequence."""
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
        status = _look(problem, cell, place, away)
        _substitutions(problem, place, paired)
        for shape, pattern in enumerate(pattern_of):
            if pattern & ~status.has_residue:
                continue

            # Any set of the column's sequences that may start here can have done so.
            term_count = 0
            value = -np.inf
            for starting in range(patterns):
                if starting & ~(pattern & status.may_start):
                    continue
                going_on = pattern & ~starting
                before = np.uint64(cell - away[_UNSTARTED, starting] - away[_ONE_BACK, going_on])
                for step in range(np.uint64(first_step[shape]), np.uint64(first_step[shape + 1])):
                    term = table[before, np.uint64(source[step])] + gaps[status.charged, step]
                    value = max(value, term)
                    if not best and term > -np.inf:
                        terms[term_count] = term
                        term_count += 1
            if value == -np.inf:
                continue
            if not best:
                value = _log_sum(terms, term_count, value)
            value += paired[pattern]
            table[cell, shape] = value

            # Any set of those that may end here can be done after it.
            for ending in range(1, patterns):
                if ending & ~(pattern & status.may_end):
                    continue
                done = np.uint64(cell + away[_DONE, ending])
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
        status = _look(problem, cell, place, away)
        _substitutions(problem, place, paired)
        for shape in range(len(shapes.pattern)):
            pattern = shapes.pattern[shape]
            value = sums[cell, shape]
            flow = flows[cell, shape]
            if pattern & ~status.has_residue or value == -np.inf:
                continue

            for ending in range(1, patterns):
                done = cell + away[_DONE, ending]
                if not ending & ~(pattern & status.may_end) and flows[done, shape] > 0:
                    flow += flows[done, shape] * np.exp(value - sums[done, shape])
            if flow < _NEGLIGIBLE:
                continue
            flows[cell, shape] = flow

            arriving = value - paired[pattern]
            for starting in range(patterns):
                if starting & ~(pattern & status.may_start):
                    continue
                going_on = pattern & ~starting
                before = cell - away[_UNSTARTED, starting] - away[_ONE_BACK, going_on]
                for step in range(shapes.first[shape], shapes.first[shape + 1]):
                    source = shapes.source[step]
                    term = sums[before, source] + shapes.scores[status.charged, step]
                    flows[before, source] += flow * np.exp(term - arriving)


@inner
def _log_sum(terms: Floats, count: int, top: float) -> float:
    total = 0.0
    for k in range(count):
        if terms[k] > top - 37:  # anything smaller is lost in float64
            total += np.exp(terms[k] - top)
    return top + np.log(total)
