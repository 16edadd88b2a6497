"""MEA between two runs of columns, x and y: those of two profiles, or a sequence's and a profile's.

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

_BOTH, _X, _Y = range(3)  # which side a step takes a column of
# A node's byte of traceback.
_STEP = 0b0011
_X_GOES_ON = 0b0100  # the gap that takes x's columns was not opened here
_Y_GOES_ON = 0b1000
_STATE = 0b10000  # times the state of a gap that ends here
_IMPOSSIBLE = -1e30


class Side(NamedTuple):
    filled: Floats  # for each column: the share of the rows that have a residue in it
    spanning: Floats  # before each column, and after the last: the share that go on both ways

    @classmethod
    def of_rows(cls, filled: Floats, firsts: Integers, lasts: Integers, shares: Floats) -> "Side":
        """From each row's first and last column, and its share of the weight."""
        places = len(filled) + 1
        begun = np.bincount(firsts + 1, shares, places)
        ended = np.bincount(lasts + 1, shares, places)
        return cls(filled, np.maximum((begun - ended).cumsum(), 0))


class Costs(NamedTuple):
    cutoff: float  # the mean posterior at which two columns gain nothing
    opening: float
    bonus: float  # for each shared column, so that columns with few residues fill each other
    filling: float = 0.0  # the same, only for a residue that is unknown or may well belong there
    # The aligned pairs that a frameshift must gain: as a gap in x's rows, and in y's, which are no
    # fewer. One that the machine has in its posterior gains more. Were the two further apart, an
    # inserted base would pass as three inserted and two deleted.
    frameshift_in_x: float = 3.0
    frameshift_in_y: float = 3.5
    within_codon: float = 0.05  # more, for a gap's end there; it settles ties


USUAL = Costs(cutoff=0.25, opening=0.15, bonus=0.03)  # `tools/stages.py` tries others
# A machine of fitted rates says when stretches are unrelated, and no bonus may join them.
_WITH_FITTED_RATES = Costs(cutoff=0.12, opening=0.08, bonus=0.0, filling=USUAL.bonus)
# With genes on both strands a machine cannot tell a codon's edge. Both ends of a gap then cost what
# its odds for the edge would have made of a posterior, which is less than one sure pair.
_WITHIN_CODON_ON_BOTH_STRANDS = (1 - 2 / (1 + (AT_CODON_EDGE / WITHIN_CODON) ** 2)) / 2


def costs_for(gamma: float | None, rates: Rates | None) -> Costs:
    if gamma is not None:
        return Costs(cutoff=1.0 - gamma, opening=0.0, bonus=0.0)
    if not rates:
        return USUAL
    if rates.strands == "+-":
        return _WITH_FITTED_RATES._replace(within_codon=_WITHIN_CODON_ON_BOTH_STRANDS)
    return _WITH_FITTED_RATES


@entry
def join_sides(
    gains: Singles, cells: Cells, x: Side, y: Side, costs: Costs, phases: Integers
) -> tuple[Integers, Integers]:
    """`best_join`, for Python to call."""
    return best_join(gains, cells, x, y, costs, phases)


@inner
def best_join(
    gains: Singles, cells: Cells, x: Side, y: Side, costs: Costs, phases: Integers
) -> tuple[Integers, Integers]:
    """The column that each column of x becomes, and each of y. `cells` has a row for each of x's.
    `phases` are those of y's columns, as in `Frames`, or else `NO_FRAMES`."""
    n = len(x.filled)
    m = len(y.filled)
    period = 3 if len(phases) else 1
    nodes = _nodes(cells, m)
    trace = np.zeros(nodes.start[n + 1], np.uint8)
    end_costs, in_gene = _costs_by_place(costs, phases, m)
    closed = np.zeros(m + 1)  # the best scores at the nodes of the last row, with any gap closed
    down = np.zeros((m + 1, 3))  # and within a gap there that takes x's columns, by its state
    along = np.zeros(3)  # at the last node, within a gap that takes y's columns
    reached = 0
    for i in range(n + 1):
        first = nodes.low[i]
        stop = first + nodes.start[i + 1] - nodes.start[i]
        for new in range(reached, stop):
            closed[new] = down[new, 0] = down[new, 1] = down[new, 2] = _IMPOSSIBLE
        reached = stop
        x_filled = x.filled[i - 1] if i else 0.0
        x_spanning = x.spanning[i]
        gain_cells = range(cells.start[i - 1], cells.start[i]) if i else range(0)
        diagonal = beside = along[0] = along[1] = along[2] = _IMPOSSIBLE
        row_before = (i + 2) % period
        this_row = i % period
        column_before = (first + 2) % period
        this_column = first % period
        for column in range(first, stop):
            j = np.uint64(column)
            cell = gain_cells.start + column - 1 - first
            best = _IMPOSSIBLE
            step = _BOTH
            flags = 0
            if i == 0 and column == 0:
                best = 0.0
            elif gain_cells.start <= cell < gain_cells.stop:
                best = diagonal + gains[np.uint64(cell)] + costs.bonus
            diagonal = closed[j]

            share = x_filled * y.spanning[j]
            opened = closed[j] - share * end_costs[j]
            if down[j, row_before] >= opened:
                flags |= _X_GOES_ON
            else:
                down[j, row_before] = opened
            for state in range(period):
                score = down[j, state] - share * end_costs[j]
                if state != this_row:
                    score -= y.spanning[j] * in_gene[j] * costs.frameshift_in_y
                if score > best:
                    best = score
                    step = _X + _STATE * state

            if column:
                share = x_spanning * y.filled[column - 1]
                opened = beside - share * end_costs[column - 1]
                if along[column_before] >= opened:
                    flags |= _Y_GOES_ON
                else:
                    along[column_before] = opened
                for state in range(period):
                    score = along[state] - share * end_costs[j]
                    if state != this_column:
                        score -= x_spanning * in_gene[j] * costs.frameshift_in_x
                    if score > best:
                        best = score
                        step = _Y + _STATE * state

            closed[j] = beside = best
            trace[np.uint64(nodes.start[i] + column - first)] = step | flags
            column_before = this_column
            this_column = this_column + 1 if this_column + 1 < period else 0
    return _traced(trace, nodes, m, period)


@inner
def _costs_by_place(costs: Costs, phases: Integers, m: int) -> tuple[Floats, Floats]:
    """Before each column and after the last: the cost of a gap's end, and 1 within a gene."""
    end_costs = np.zeros(m + 1)
    in_gene = np.zeros(m + 1)
    for j in range(m + 1):
        end_costs[j] = costs.opening / 2
        if 0 < j < len(phases) and phases[j - 1] != NOT_CODING and phases[j] != NOT_CODING:
            in_gene[j] = 1
            if phases[j] > 0:
                end_costs[j] += costs.within_codon
    return end_costs, in_gene


@inner
def _nodes(cells: Cells, m: int) -> Cells:
    """Node (i, j) lies after i columns of x and j of y. These are the nodes at either end of a
    cell's step, and the table's first and last."""
    n = len(cells.low)
    low = np.zeros(n + 1, np.int64)
    start = np.zeros(n + 2, np.int64)
    for i in range(n + 1):
        low[i] = cells.low[i - 1] if i else 0
        last = cells.low[i] + cells.start[i + 1] - cells.start[i] if i < n else m
        start[i + 1] = start[i] + last + 1 - low[i]
    return Cells(low, start)


@inner
def _traced(trace: Bytes, nodes: Cells, m: int, period: int) -> tuple[Integers, Integers]:
    i = len(nodes.low) - 1
    j = m
    x_columns = np.zeros(i, np.int64)  # at first, these count from the end
    y_columns = np.zeros(j, np.int64)
    width = 0
    step = _BOTH
    state = 0
    gap_goes_on = False
    while i or j:
        bits = trace[nodes.start[i] + j - nodes.low[i]]
        if not gap_goes_on:
            step = bits & _STEP
            state = bits // _STATE
        if step == _X:
            gap_goes_on = (i - 1) % period != state or bool(bits & _X_GOES_ON)
        elif step == _Y:
            gap_goes_on = (j - 1) % period != state or bool(bits & _Y_GOES_ON)
        width += 1
        if step != _Y:
            i -= 1
            x_columns[i] = width
        if step != _X:
            j -= 1
            y_columns[j] = width
    for columns in (x_columns, y_columns):
        for k in range(len(columns)):
            columns[k] = width - columns[k]
    return x_columns, y_columns
