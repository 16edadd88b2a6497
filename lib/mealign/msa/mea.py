"""MEA between two runs of columns: those of two profiles, or a sequence's and a profile's.

A path takes a column of both sides and earns that cell's gain, or takes a column of one side alone,
which is a gap in the other. Plain MEA pays nothing for a gap, and so scatters the residues that it
is unsure of. Here each end of a gap costs

    opening / 2 * filled(the column that faces it) * spanning(the place where it stands)

which is the share of the pairs of rows that get a new gap. So a gap beyond a row's end is free.

The posteriors of a gene have its frame, but a mixture of paths that each keep it need not. So where
the columns code, a gap whose length is no multiple of three needs more gain than such a mixture
gives. A gap's state is then the place where it began, modulo three.
"""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Bytes, Floats, Integers, Singles
from mealign.auto.reading_frames import NOT_CODING
from mealign.engine.cells import Cells
from mealign.engine.jit import entry, inner
from mealign.model.rates import AT_CODON_EDGE, WITHIN_CODON, Rates

_BOTH, _ONE, _OTHER = range(3)  # which side a step takes a column of
# A cell's traceback has its step in two bits, two flags for a gap that was not opened here, and the
# state of a gap that ends here.
_STEP = 3
_ONE_GOES_ON = 4
_OTHER_GOES_ON = 8
_STATE = 16
_IMPOSSIBLE = -1e30


class Side(NamedTuple):
    filled: Floats  # for each column: the share of the rows that have a residue in it
    spanning: Floats  # before each column, and after the last: the share that go on both ways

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
    filling: float = 0.0  # the same, only for a residue that is unknown or may well belong there
    # The aligned pairs that a frameshift must gain: as a gap in `one`'s rows, and in `other`'s,
    # which are no fewer. One that the machine believes in gains more. Were they further apart, an
    # inserted base would pass as three inserted and two deleted.
    frameshifts: tuple[float, float] = (3.0, 3.5)
    within_codon: float = 0.05  # more, for a gap's end there; it settles ties


USUAL = Costs(cutoff=0.25, opening=0.15, bonus=0.03)  # `tools/stages.py` tries others
# A machine of a family's own rates says when stretches are unrelated, and no bonus may join them.
_WITH_OWN_RATES = Costs(cutoff=0.12, opening=0.08, bonus=0.0, filling=USUAL.bonus)
# With genes on both strands a machine cannot tell a codon's edge. Both ends of a gap then cost what
# its odds for the edge would have made of a posterior, which is less than one sure pair.
_FOR_THE_MACHINE = (1 - 2 / (1 + (AT_CODON_EDGE / WITHIN_CODON) ** 2)) / 2


def costs_for(gamma: float | None, rates: Rates | None) -> Costs:
    if gamma is not None:
        return Costs(1.0 - gamma, 0.0, 0.0)
    if rates and rates.strands == "+-":
        return _WITH_OWN_RATES._replace(within_codon=_FOR_THE_MACHINE)
    return _WITH_OWN_RATES if rates else USUAL


@entry
def join_sides(
    gains: Singles, cells: Cells, one: Side, other: Side, costs: Costs, phases: Integers
) -> tuple[Integers, Integers]:
    """`best_join`, for Python to call."""
    return best_join(gains, cells, one, other, costs, phases)


@inner
def best_join(
    gains: Singles, cells: Cells, one: Side, other: Side, costs: Costs, phases: Integers
) -> tuple[Integers, Integers]:
    """The column that each column of either side becomes. `cells` has a row for each of `one`'s.
    `phases` are those of `other`'s columns, as in `Frames`, or else `NO_FRAMES`."""
    n = len(one.filled)
    m = len(other.filled)
    period = 3 if len(phases) else 1
    first, start = _nodes(cells, m)
    trace = np.zeros(start[n + 1], np.uint8)
    ends, shifts = _costs_by_place(costs, phases, m)
    # The best scores: at the nodes of the last row with any gap closed, and within a gap there that
    # takes `one`'s columns; and at the last node, within a gap that takes `other`'s.
    closed = np.zeros(m + 1)
    down = np.zeros((m + 1, 3))
    along = np.zeros(3)
    reached = 0
    for i in range(n + 1):
        stop = first[i] + start[i + 1] - start[i]
        for new in range(reached, stop):
            closed[new] = down[new, 0] = down[new, 1] = down[new, 2] = _IMPOSSIBLE
        reached = stop
        filled = one.filled[i - 1] if i else 0.0
        spanning = one.spanning[i]
        gain_cells = range(cells.start[i - 1], cells.start[i]) if i else range(0)
        diagonal = beside = along[0] = along[1] = along[2] = _IMPOSSIBLE
        row_before = (i + 2) % period
        this_row = i % period
        column_before = (first[i] + 2) % period
        this_column = first[i] % period
        for column in range(first[i], stop):
            j = np.uint64(column)
            cell = gain_cells.start + column - 1 - first[i]
            best = _IMPOSSIBLE
            how = _BOTH
            flags = 0
            if i == 0 and column == 0:
                best = 0.0
            elif gain_cells.start <= cell < gain_cells.stop:
                best = diagonal + gains[np.uint64(cell)] + costs.bonus
            diagonal = closed[j]

            share = filled * other.spanning[j]
            if down[j, row_before] >= closed[j] - share * ends[j]:
                flags |= _ONE_GOES_ON
            else:
                down[j, row_before] = closed[j] - share * ends[j]
            for state in range(period):
                shift = (
                    other.spanning[j] * shifts[j] * costs.frameshifts[1]
                    if state != this_row
                    else 0.0
                )
                score = down[j, state] - share * ends[j] - shift
                if score > best:
                    best = score
                    how = _ONE + _STATE * state

            if column:
                share = spanning * other.filled[column - 1]
                if along[column_before] >= beside - share * ends[column - 1]:
                    flags |= _OTHER_GOES_ON
                else:
                    along[column_before] = beside - share * ends[column - 1]
                for state in range(period):
                    shift = (
                        spanning * shifts[j] * costs.frameshifts[0] if state != this_column else 0.0
                    )
                    score = along[state] - share * ends[j] - shift
                    if score > best:
                        best = score
                        how = _OTHER + _STATE * state

            closed[j] = beside = best
            trace[np.uint64(start[i] + column - first[i])] = how | flags
            column_before = this_column
            this_column = this_column + 1 if this_column + 1 < period else 0
    return _traced(trace, first, start, m, period)


@inner
def _costs_by_place(costs: Costs, phases: Integers, m: int) -> tuple[Floats, Floats]:
    """Before each column and after the last: the cost of a gap's end, and 1 within a gene."""
    ends = np.zeros(m + 1)
    shifts = np.zeros(m + 1)
    for j in range(m + 1):
        ends[j] = costs.opening / 2
        if 0 < j < len(phases) and phases[j - 1] != NOT_CODING and phases[j] != NOT_CODING:
            shifts[j] = 1
            if phases[j] > 0:
                ends[j] += costs.within_codon
    return ends, shifts


@inner
def _nodes(cells: Cells, m: int) -> tuple[Integers, Integers]:
    """Node (i, j) lies after i columns of one side and j of the other. As `Cells`, these are the
    nodes at either end of a cell's step, and the table's first and last."""
    n = len(cells.low)
    first = np.zeros(n + 1, np.int64)
    start = np.zeros(n + 2, np.int64)
    for i in range(n + 1):
        first[i] = cells.low[i - 1] if i else 0
        last = cells.low[i] + cells.start[i + 1] - cells.start[i] if i < n else m
        start[i + 1] = start[i] + last + 1 - first[i]
    return first, start


@inner
def _traced(
    trace: Bytes, first: Integers, start: Integers, m: int, period: int
) -> tuple[Integers, Integers]:
    i = len(first) - 1
    j = m
    count = 0
    of_one = np.zeros(i, np.int64)
    of_other = np.zeros(j, np.int64)  # at first, from the end
    step = _BOTH
    state = 0
    goes_on = False
    while i or j:
        here = trace[start[i] + j - first[i]]
        if not goes_on:
            step = here & _STEP
            state = here // _STATE
        place, flag = (i, _ONE_GOES_ON) if step == _ONE else (j, _OTHER_GOES_ON)
        goes_on = step != _BOTH and ((place - 1) % period != state or bool(here & flag))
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
