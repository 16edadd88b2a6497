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
from mealign.model.rates import Rates
from mealign.msa.cells import Cells

_BOTH, _ONE, _OTHER = range(3)  # which side a step takes a column of
# A cell's traceback has its step in two bits, and two flags for a gap that was not opened here.
_STEP, _ONE_GOES_ON, _OTHER_GOES_ON = 3, 4, 8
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


USUAL = Costs(cutoff=0.25, opening=0.15, bonus=0.03)  # `bench/stages.py` tries others
# A machine of a family's own rates says when stretches are unrelated, and no bonus may join them.
_WITH_OWN_RATES = USUAL._replace(cutoff=0.1, bonus=0.0)


def costs_for(gamma: float | None, rates: Rates | None) -> Costs:
    if gamma is not None:
        return Costs(1.0 - gamma, 0.0, 0.0)
    return _WITH_OWN_RATES if rates else USUAL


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
    n, m = len(one.filled), len(other.filled)
    first, start = _nodes(cells, m)
    trace = np.zeros(start[n + 1], np.uint8)
    # The best scores at the nodes of the last row: with any gap closed, and within a gap that takes
    # `one`'s columns.
    closed, down = np.zeros(m + 1), np.zeros(m + 1)
    reached = 0
    for i in range(n + 1):
        stop = first[i] + start[i + 1] - start[i]
        for new in range(reached, stop):
            closed[new] = down[new] = _IMPOSSIBLE
        reached = stop
        filled = one.filled[i - 1] if i else 0.0
        gain_cells = range(cells.start[i - 1], cells.start[i]) if i else range(0)
        diagonal = beside = along = _IMPOSSIBLE
        for column in range(first[i], stop):
            j, cell = np.uint64(column), gain_cells.start + column - 1 - first[i]
            best, how, flags = _IMPOSSIBLE, _BOTH, 0
            if i == 0 and column == 0:
                best = 0.0
            elif gain_cells.start <= cell < gain_cells.stop:
                best = diagonal + gains[np.uint64(cell)] + costs.bonus
            diagonal = closed[j]

            end = filled * other.spanning[j] * costs.opening / 2
            if down[j] >= closed[j] - end:
                flags |= _ONE_GOES_ON
            else:
                down[j] = closed[j] - end
            if down[j] - end > best:
                best, how = down[j] - end, _ONE

            if column:
                end = one.spanning[i] * other.filled[column - 1] * costs.opening / 2
                if along >= beside - end:
                    flags |= _OTHER_GOES_ON
                else:
                    along = beside - end
                if along - end > best:
                    best, how = along - end, _OTHER

            closed[j] = beside = best
            trace[np.uint64(start[i] + column - first[i])] = how | flags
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
            step = here & _STEP
        flag = _ONE_GOES_ON if step == _ONE else _OTHER_GOES_ON
        goes_on = step != _BOTH and bool(here & flag)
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
