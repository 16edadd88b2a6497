"""How often each weight of a machine is used, in expectation: the gradient of log Z.

This runs in float64 with one scale a row, which holds pairs of about a thousand residues.
"""

import math
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers
from mealign.engine.cells import Cells
from mealign.engine.jit import entry, inner
from mealign.engine.memory import scratch
from mealign.engine.program import program_of
from mealign.engine.traceback import MATCH, X, Y
from mealign.model.machine import Machine

Weights = tuple[Integers, Floats, int]  # each state's move, `Program.logs` as factors, symbols
Pair = tuple[Codes, Codes, Integers, Cells]  # x, y, partners, and the cells that may match
_TINY = 1e-290  # a smaller value counts as 0, since denormals are slow
_NEGLIGIBLE = 1e-10  # an emission with less posterior than this is not counted
_ONE = np.uint64(1)  # a plain 1 would make an unsigned index signed


class Expected(NamedTuple):
    log_total: float  # -inf if there is no path, or if float64 could not hold the pair
    counts: Floats  # start, end, terminal, transitions and emissions by symbol, end to end
    posterior: Floats  # of the cells that have evidence, in its shape


def expected_counts(
    machine: Machine,
    x: Codes,
    y: Codes,
    partners: Integers | None = None,
    evidence: Floats | None = None,
    cells: Cells | None = None,
) -> Expected:
    """Over all paths, or over those that align each x[i] to y[partners[i]], or to nothing at -1.

    `evidence` is (n, m); or it has a value for each of `cells`, and no other match is allowed.
    """
    program = program_of(machine)
    factors = np.empty(0) if evidence is None else np.exp(evidence, dtype=np.float64)
    if cells is None:
        cells = Cells.whole(len(x), len(y))
    fixed = np.empty(0, np.int64) if partners is None else partners
    pair = (x, y, fixed, cells)
    weights = (program.moves, np.exp(program.logs), program.topology.symbols)

    counts = np.zeros(len(program.logs))
    posterior = np.zeros(factors.shape)
    shape = (2, len(x) + 1, len(machine.states), len(y) + 1)
    with scratch(8 * math.prod(shape)) as space:
        tables = space.take(math.prod(shape), np.float64).reshape(shape)
        log_total = _count(weights, pair, factors.ravel(), tables, counts, posterior.ravel())
    return Expected(log_total, counts, posterior)


@entry
def _count(
    weights: Weights, pair: Pair, factors: Floats, tables: Floats, counts: Floats, posterior: Floats
) -> float:
    """Fill in `counts` and `posterior`, and return log Z; see `Expected`."""
    moves, all_weights, symbols = weights
    x, y, partners, (lowest, starts) = pair
    size = len(moves)
    n = len(x)
    m = len(y)
    start = all_weights[:size]
    end = all_weights[size : 2 * size]
    transitions = all_weights[3 * size : (3 + size) * size].reshape(size, size)
    low, high = _ranges(pair)

    forward = tables[0]
    forward_scale = _sweep(weights, start, transitions, pair, factors, forward)

    # Backward is forward on the reversed pair, with the transitions turned round.
    reversed_partners = np.empty_like(partners)
    for i in range(len(partners)):
        reversed_partners[n - 1 - i] = -1 if partners[i] < 0 else m - 1 - partners[i]
    widths = starts[1:] - starts[:-1]
    reversed_cells = Cells((m - lowest - widths)[::-1].copy(), starts[-1] - starts[::-1])
    reversed_pair = (x[::-1].copy(), y[::-1].copy(), reversed_partners, reversed_cells)
    reversed_factors = factors[::-1].copy()
    turned = transitions.T.copy()
    backward = tables[1]
    backward_scale = _sweep(weights, end, turned, reversed_pair, reversed_factors, backward)

    forward_total = 0.0
    backward_total = 0.0
    for s in range(size):
        forward_total += forward[n, s, m] * end[s]
        backward_total += backward[n, s, m] * start[s]
    log_total = np.log(forward_total) + forward_scale[n]
    if not abs(log_total - np.log(backward_total) - backward_scale[n]) < 1e-6:
        return -np.inf

    for s in range(size):
        counts[s] = backward[n, s, m] * start[s] / backward_total
    flows = np.zeros((size, size, m + 1))
    onward = np.empty(m + 1)
    visits = np.zeros((size, m + 1))
    for i in range(n + 1):
        scale = np.exp(forward_scale[i] + backward_scale[n - i] - log_total)
        first = np.uint64(low[i])
        last = np.uint64(high[i])
        for s in range(size):
            for j in range(first, last):
                onward[j] = backward[n - i, s, np.uint64(m) - j] * scale
            for r in range(size):
                weight = transitions[r, s]
                if weight == 0:
                    continue
                for j in range(first, last):
                    flow = forward[i, r, j] * weight * onward[j]
                    flows[r, s, j] += flow
                    visits[r, j] += flow

        for r in range(size):
            if i == n:
                counts[size + r] = forward[n, r, m] * end[r] / forward_total
                visits[r, m] += counts[size + r]
            a = x[i - 1] if i else 0
            emission_row = (3 + size) * size + (r * symbols + a) * symbols
            for j in range(low[i], high[i]):
                share = visits[r, j]
                visits[r, j] = 0.0
                if share < _NEGLIGIBLE:
                    continue
                b = y[j - 1] if j else 0
                counts[emission_row + b] += share
                if (moves[r] == X and (j == 0 or j == m)) or (moves[r] == Y and (i == 0 or i == n)):
                    counts[2 * size + r] += share
                if moves[r] == MATCH and len(posterior):
                    posterior[starts[i - 1] + j - 1 - lowest[i - 1]] += share

    for r in range(size):
        for s in range(size):
            counts[(3 + r) * size + s] = flows[r, s].sum()
    return log_total


@inner
def _ranges(pair: Pair) -> tuple[Integers, Integers]:
    """The columns of each row that a path can visit: from its last fixed pair to its next, or
    else those between the cells with evidence."""
    x, y, partners, (lowest, starts) = pair
    n = len(x)
    m = len(y)
    low = np.zeros(n + 1, np.int64)
    high = np.full(n + 1, m + 1, np.int64)
    for i in range(len(partners)):
        low[i + 1] = partners[i] + 1 if partners[i] >= 0 else low[i]
        k = n - 1 - i
        high[k] = partners[k] + 1 if partners[k] >= 0 else high[k + 1]
    if len(partners):
        return low, high

    least = m
    most = 0
    for i in range(n):
        least = min(least, lowest[n - 1 - i])
        low[n - i] = least
        most = max(most, lowest[i] + starts[i + 1] - starts[i])
        high[i] = most + 1
    return low, high


@inner
def _sweep(
    weights: Weights,
    origin: Floats,
    transitions: Floats,
    pair: Pair,
    factors: Floats,
    inside: Floats,
) -> Floats:
    """Fill the forward table (row, state, column) within `_ranges`. Returns each row's log scale.

    `ready` is as in `vector.recurrence`, for two rows by turns, and one column up so that column
    -1 exists. Loops run along a row, with unsigned indices, so that they vectorise.
    """
    moves, all_weights, symbols = weights
    x, y, partners, (lowest, starts) = pair
    size = len(moves)
    n = len(x)
    m = len(y)
    terminal = all_weights[2 * size : 3 * size]
    emissions = all_weights[(3 + size) * size :].reshape(size, symbols, symbols)
    low, high = _ranges(pair)

    ready = np.zeros((2, size, m + 2))
    sums = np.zeros(m + 2)
    log_scale = np.zeros(n + 1)
    y_states = [s for s in range(size) if moves[s] == Y]
    shrink = 1.0
    for i in range(n + 1):
        first = np.uint64(low[i])
        last = np.uint64(high[i])
        now = i & 1
        before = ~i & 1
        is_fixed = len(partners) > 0 and i > 0

        # The match and X states come from the row above.
        for s in range(size):
            for j in range(np.uint64(low[max(0, i - 2)]), last + _ONE):
                ready[now, s, j] = 0.0
            for j in range(first, last):
                inside[i, s, j] = 0.0
            if i == 0:
                ready[now, s, 1] = origin[s]
            elif moves[s] == MATCH and not (is_fixed and partners[i - 1] < 0):
                a = x[i - 1]
                row_factors = factors[starts[i - 1] : starts[i]]
                first_cell = np.uint64(lowest[i - 1] + 1)
                cells_stop = first_cell + np.uint64(starts[i] - starts[i - 1])
                path_stop = first + _ONE if is_fixed else last
                stop = min(cells_stop, path_stop)
                for j in range(max(first, first_cell), stop):
                    inside[i, s, j] = ready[before, s, j] * shrink * emissions[s, a, y[j - _ONE]]
                if len(factors):
                    for j in range(max(first, first_cell), stop):
                        inside[i, s, j] *= row_factors[j - first_cell]
            elif moves[s] == X and not (is_fixed and partners[i - 1] >= 0):
                weight = shrink * emissions[s, x[i - 1], 0]
                for j in range(first, last):
                    inside[i, s, j] = ready[before, s, j + _ONE] * weight
                inside[i, s, 0] *= terminal[s]
                inside[i, s, m] *= terminal[s]
        for r in range(size):
            if moves[r] != Y:
                for s in range(size):
                    _pass_on(inside[i, r], transitions[r, s], ready[now, s], first, last)

        # Only among the Y states does a cell depend on the one beside it.
        for j in range(first + _ONE, last):
            for r in y_states:
                value = ready[now, r, j] * emissions[r, 0, y[j - _ONE]]
                value *= terminal[r] if i == 0 or i == n else 1.0
                value = value if value > _TINY else 0.0
                inside[i, r, j] = value
                for s in y_states:
                    ready[now, s, j + _ONE] += value * transitions[r, s]
        for r in y_states:
            for s in range(size):
                if moves[s] != Y:
                    _pass_on(inside[i, r], transitions[r, s], ready[now, s], first, last)

        # The next row is scaled by this one's largest sum.
        for s in range(size):
            for j in range(first, last):
                sums[j] += ready[now, s, j + _ONE]
        peak = 0.0
        for j in range(first, last):
            peak = max(peak, sums[j])
            sums[j] = 0.0
        shrink = 1 / peak if peak > _TINY else 1.0
        if i < n:
            log_scale[i + 1] = log_scale[i] - np.log(shrink)
    return log_scale


@inner
def _pass_on(
    inside: Floats, weight: float, ready: Floats, first: np.uint64, last: np.uint64
) -> None:
    """Add to `ready` what one transition brings it, in some columns of a row."""
    if weight > 0:
        for j in range(first, last):
            ready[j + _ONE] += inside[j] * weight
