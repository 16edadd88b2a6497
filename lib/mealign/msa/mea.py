"""MEA between two runs of columns: those of two profiles, or a sequence's and a profile's.

A path takes a column of both sides and earns that cell's gain, or takes a column of one side alone,
which is a gap in the other. Plain MEA pays nothing for a gap, and so scatters the residues that it
is unsure of. Here each end of a gap costs

    opening / 2 * filled(the column that faces it) * spanning(the place where it stands)

which is the share of the pairs of rows that get a new gap. So a gap beyond a row's end is free.
"""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Bytes, Floats, Integers, Singles
from mealign.engine.jit import entry, inner
from mealign.msa.cells import Cells
from mealign.msa.method import Method

_BOTH, _ONE, _OTHER = range(3)  # which side a step takes a column of
_CLOSED, _ONE_GOES_ON, _OTHER_GOES_ON = 3, 4, 8  # in a cell's traceback: a step, and two flags
_IMPOSSIBLE = -1e30


class Side(NamedTuple):
    filled: Floats  # for each column: the share of the rows that have a residue in it
    spanning: Floats  # before each column, and after the last: the share that go on both ways

    @classmethod
    def of_sequence(cls, length: int) -> "Side":
        spanning = np.ones(length + 1)
        spanning[0] = spanning[length] = 0
        return cls(np.ones(length), spanning)

    @classmethod
    def of_rows(cls, filled: Floats, firsts: Integers, lasts: Integers, shares: Floats) -> "Side":
        """From each row's first and last column, and its share of the weight."""
        places = len(filled) + 1
        begun, ended = (np.bincount(ends + 1, shares, places) for ends in (firsts, lasts))
        return cls(filled, np.maximum((begun - ended).cumsum(), 0))


class Costs(NamedTuple):
    cutoff: float  # the mean posterior at which two columns gain nothing
    opening: float
    bonus: float  # for each shared column, so that columns with few residues fill each other


USUAL = Costs(cutoff=0.25, opening=0.15, bonus=0.03)  # `bench/choose_family.py` chose these


def costs_for(method: Method) -> Costs:
    return USUAL if method.gamma is None else Costs(1.0 - method.gamma, 0.0, 0.0)


@entry
def join_sides(
    gains: Singles, cells: Cells, one: Side, other: Side, costs: Costs
) -> tuple[Integers, Integers]:
    """`best_join`, for Python to call."""
    return best_join(gains, cells, one, other, costs)


@inner
def best_join(
    gains: Singles, cells: Cells, one: Side, other: Side, costs: Costs
) -> tuple[Integers, Integers]:
    """The column that each column of either side becomes. `cells` has a row for each of `one`'s."""
    n, m, opening = len(one.filled), len(other.filled), costs.opening
    first, start = _nodes(cells, m)
    trace = np.zeros(start[n + 1], np.uint8)
    # The best scores at the nodes of the last row: with any gap closed, and within a gap in `other`.
    closed, within = np.zeros(m + 1), np.zeros(m + 1)
    reached = 0
    for i in range(n + 1):
        stop = first[i] + start[i + 1] - start[i]
        for j in range(reached, stop):
            closed[j] = within[j] = _IMPOSSIBLE
        reached = stop
        end_of_one = opening / 2 * one.filled[i - 1] if i else 0.0
        end_of_other = opening / 2 * one.spanning[i]
        gain_cells = range(cells.start[i - 1], cells.start[i]) if i else range(0)
        diagonal = beside = along = _IMPOSSIBLE
        for j in range(first[i], stop):
            cell = gain_cells.start + j - 1 - first[i]
            best, step = _IMPOSSIBLE, _BOTH
            if i == 0 and j == 0:
                best = 0.0
            elif gain_cells.start <= cell < gain_cells.stop:
                best = diagonal + gains[cell] + costs.bonus
            diagonal, flags = closed[j], 0

            cost = end_of_one * other.spanning[j]
            if within[j] >= closed[j] - cost:
                flags |= _ONE_GOES_ON
            else:
                within[j] = closed[j] - cost
            if within[j] - cost > best:
                best, step = within[j] - cost, _ONE

            cost = end_of_other * other.filled[j - 1] if j else 0.0
            if along >= beside - cost:
                flags |= _OTHER_GOES_ON
            else:
                along = beside - cost
            if along - cost > best:
                best, step = along - cost, _OTHER

            closed[j] = beside = best
            trace[start[i] + j - first[i]] = step | flags
    return _traced(trace, first, start, m)


@inner
def _nodes(cells: Cells, m: int) -> tuple[Integers, Integers]:
    """Node (i, j) lies after i columns of one side and j of the other. As `Cells`, these are the
    nodes at either end of a cell's step, and the table's first and last."""
    n = len(cells.low)
    first, start = np.zeros(n + 1, np.int64), np.zeros(n + 2, np.int64)
    for i in range(n + 1):
        first[i] = cells.low[i - 1] if i else 0
        last = cells.low[i] + cells.start[i + 1] - cells.start[i] if i < n else m
        start[i + 1] = start[i] + last + 1 - first[i]
    return first, start


@inner
def _traced(trace: Bytes, first: Integers, start: Integers, m: int) -> tuple[Integers, Integers]:
    i, j, count = len(first) - 1, m, 0
    of_one, of_other = np.zeros(i, np.int64), np.zeros(j, np.int64)  # at first, from the end
    step, goes_on = _BOTH, False
    while i or j:
        here = trace[start[i] + j - first[i]]
        if not goes_on:
            step = here & _CLOSED
        goes_on = step != _BOTH and bool(here & (_ONE_GOES_ON if step == _ONE else _OTHER_GOES_ON))
        count += 1
        if step != _OTHER:
            i -= 1
            of_one[i] = count
        if step != _ONE:
            j -= 1
            of_other[j] = count
    for columns in (of_one, of_other):
        for k in range(len(columns)):
            columns[k] = count - columns[k]
    return of_one, of_other
