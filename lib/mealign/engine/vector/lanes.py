"""Kernels for short pairs: a pair to each lane, in float32.

Cell (i, j) of every pair is vector `i * columns + j`. A pair that is smaller than the largest
leaves padding, which nothing of its own reads, so its result is the same in any company.
"""

from collections.abc import Callable
from functools import reduce

from mealign.alignment import Move
from mealign.engine.vector.code import Array, Code, Number, Variable
from mealign.engine.vector.recurrence import Cell, Recurrence, Topology, mea_step, weigh
from mealign.engine.vector.rings import Best, Ring
from mealign.engine.vector.values import BITS, F32, I32, I64, LANES, Value, log2, power_of_two

TOP = 90  # each row's largest value is scaled to 2**TOP
FLOOR = 2.0**-105  # more than underflow can take from a cell, given REACH
REACH = 11.0  # the weights must lie within e**(-2 * REACH) and e**REACH, or be 0
_AHEAD = 24  # cells by which a table too large for the cache is prefetched

# Called with the cell's number, inside and ready.
Visit = Callable[[Value, list[Number], list[Number]], None]


class Sweep:
    """A pass over all cells.

    Arguments: rows, columns, lengths (n, m), the codes of x and of y from position 1, weights,
    a row of work space, `last` (K) for the last cell, `scales` for each row's exponent, and the
    evidence for each cell's match, with a spare row.
    """

    def __init__(
        self, code: Code, topology: Topology, ring: Ring, backward: bool, with_evidence: bool
    ) -> None:
        self.code, self.topology, self.ring, self.backward = code, topology, ring, backward
        self.rows, self.columns = code.integer(), code.integer()
        lengths, self.x, self.y = code.array(I32), code.array(I32), code.array(I32)
        self.n, self.m = lengths[0], lengths[1]
        self.narrowest = reduce(Value.min, map(self.m.lane, range(LANES))).to(I64)
        weights, self.row, last = code.array(F32), code.array(F32), code.array(F32)
        self.recurrence = Recurrence(code, topology, ring, backward, weights, last)
        self.scales, evidence = code.array(I32), code.array(F32)
        self.evidence = evidence if with_evidence else None
        self.carried = topology.states(Move.MATCH, Move.X)

    def run(self, visit_row: Callable[[Value], Visit]) -> None:
        code, backward, scaled = self.code, self.backward, not self.ring.logarithmic
        with code.loop(self.columns * len(self.carried)) as place:
            self.row[place] = self.ring.zero(code)[0]
        if scaled:
            self.recurrence.origin_scale = 2.0**TOP
        shift, exponent = Variable(code.constant(I32, 0)), Variable(code.constant(I32, 0))
        with code.loop(self.rows, backward) as i:
            top, bottom = i.to(I32).spread().equals(0), self.n.equals(i.to(I32))
            if scaled:
                begins = bottom if backward else top
                exponent.set(begins.choose(shift.value.like(TOP), exponent.value + shift.value))
                self.scales[i] = exponent.value
            scale = power_of_two(shift.value) if scaled else None
            self.recurrence.begin_row(self.x[i + backward], top | bottom, scale)
            peak = self._row(i, top, bottom, visit_row(i))
            shift.set((TOP + 127 - (peak.recast() >> 23)).max(-30).min(30))

    def _row(self, i: Value, top: Value, bottom: Value, visit: Visit) -> Value:
        code, moves, backward = self.code, self.topology.moves, self.backward
        # A match state holds the cell on its diagonal, and a Y state the cell beside it.
        held = [Variable(*self.ring.zero(code)) for _ in moves]
        peak = Variable(code.constant(F32, 0.0))

        def body(is_special: bool) -> None:
            cell, column = Cell(i * self.columns + j, y), j.to(I32).spread()
            if is_special:
                left, right = column.equals(0), column.equals(self.m)
                cell = cell._replace(edge=left | right, corners=(top & left, bottom & right))
            arriving = [variable.parts for variable in held]
            for place, s in enumerate(self.carried):
                above = self.row[j * len(self.carried) + place]
                if moves[s] == Move.X:
                    arriving[s] = (above,)
                else:
                    held[s].set(above)
            emitting = cell.number + (self.columns + 1) if backward else cell.number
            added = self.evidence[emitting] if self.evidence else None
            inside, ready = self.recurrence.step(cell, arriving, added)
            for s in self.topology.states(Move.Y):
                held[s].set(*ready[s])
            for place, s in enumerate(self.carried):
                self.row[j * len(self.carried) + place] = ready[s][0]
            largest = reduce(Value.max, [*(ready[s][0] for s in self.carried), peak.value])
            peak.set((column <= self.m).choose(largest, peak.value) if is_special else largest)
            visit(cell.number, inside, ready)

        with code.loop(self.columns, backward) as j:
            y = self.y[j + backward]
            code.either(j.equals(0) | (j >= self.narrowest) | (y > 3).any(), body)
        return peak.value


def viterbi(code: Code, topology: Topology, with_evidence: bool) -> None:
    """After a sweep's arguments: the traceback bits to fill."""
    sweep = Sweep(code, topology, Best(), False, with_evidence)
    sweep.recurrence.bits = code.array(BITS)
    sweep.run(lambda i: lambda cell, inside, ready: None)


def backward(code: Code, topology: Topology, with_evidence: bool) -> None:
    """After a sweep's arguments: the table to fill with the match states' backward values.

    Underflow only loses mass here, so the total is a lower bound on the true one.
    """
    sweep = Sweep(code, topology, Ring(), True, with_evidence)
    table, matches = code.array(F32), topology.states(Move.MATCH)

    def visit(cell: Value, inside: list[Number], ready: list[Number]) -> None:
        for place, s in enumerate(matches):
            table.prefetch((cell - _AHEAD) * len(matches) + place)
            table[cell * len(matches) + place] = ready[s][0]

    sweep.run(lambda i: visit)


def forward(code: Code, topology: Topology, with_evidence: bool) -> None:
    """Turn the backward table into the posterior, in place.

    After a sweep's arguments: that table, the backward sweep's scales, and its total as an
    exponent and the reciprocal of a mantissa. Each cell gets `FLOOR` added, so the total is an
    upper bound. Where the two bounds agree, underflow did not matter.
    """
    sweep = Sweep(code, topology, Ring(floor=FLOOR), False, with_evidence)
    table, scales = code.array(F32), code.array(I32)
    exponents, reciprocals = code.array(I32), code.array(F32)

    def visit_row(i: Value) -> Visit:
        # Both tables are near 2**TOP, so each is brought down before they are multiplied.
        exponent = 0 - exponents[0] - sweep.scales[i] - scales[i]
        lost = ((exponent < -250) | (exponent > 250)) & (sweep.n >= i.to(I32))
        reciprocals[0] = lost.choose(code.constant(F32, 0.0), reciprocals[0])
        return posterior_visit(topology, table, exponent, reciprocals[0])

    sweep.run(visit_row)


def posterior_visit(topology: Topology, table: Array, exponent: Value, reciprocal: Value) -> Visit:
    """Write forward times backward times `reciprocal` times 2**`exponent` over the table."""
    matches, exponent = topology.states(Move.MATCH), exponent.max(-250).min(250)
    first = power_of_two(exponent >> 1) * reciprocal
    second = power_of_two(exponent - (exponent >> 1))

    def visit(cell: Value, inside: list[Number], ready: list[Number]) -> None:
        total = first.like(0.0)
        for place, s in enumerate(matches):
            table.prefetch((cell + _AHEAD) * len(matches) + place)
            onward = table[cell * len(matches) + place] * second
            total = (inside[s][0] * first).times_plus(onward, total)
        table[cell] = total.max(0.0).min(1.0)

    return visit


def mea(code: Code, exponential: bool) -> None:
    """Arguments: rows, columns, lengths, window, basis, (slope, offset), a row, bits, scores.

    Only the cells in the window are worked; see `traceback.trace_mea`.
    """
    rows, columns, lengths = code.integer(), code.integer(), code.array(I32)
    window, basis, line, row = code.array(I64), code.array(F32), code.array(F32), code.array(F32)
    bits, scores = code.array(BITS), code.array(F32)
    slope, offset, zero = line.scalar(0).spread(), line.scalar(1).spread(), code.constant(F32, 0.0)
    row[0] = scores[0] = zero
    with code.loop(rows - 1) as before:
        i = before + 1
        reached, first, last = (window.scalar(i * 2 + k) for k in (-1, 0, 1))
        with code.loop(last - reached) as step:
            row[reached + step + 1] = row[reached]
        diagonal, beside = Variable(row[first - 1]), Variable(row[first - 1])
        with code.loop(last - first + 1) as step:
            j = first + step
            cell, above = i * columns + j, row[j]
            basis.prefetch(cell + _AHEAD)
            weight = weigh(code, basis[cell], slope, offset, exponential)
            best, choices = mea_step(diagonal.value, above, beside.value, weight)
            row[j] = best
            diagonal.set(above)
            beside.set(best)
            for place, choice in enumerate(choices):
                bits.set_scalar(cell * 2 + place, choice.packed())
        bottom = lengths[0].equals(i.to(I32))
        with code.when(bottom.any()):
            corner = lengths[1].min(last.to(I32)) * LANES + code.lane_numbers()
            scores[0] = bottom.choose(row.gather(corner), scores[0])


def extents(code: Code) -> None:
    """Arguments: rows, columns, posterior, (cutoff,), and the array to fill, of (rows, 2).

    Each row gets its first and last column where a lane is above the cutoff, or (columns, 0).
    """
    rows, columns, posterior = code.integer(), code.integer(), code.array(F32)
    cutoff, found = code.array(F32).scalar(0), code.array(I64)
    with code.loop(rows) as i:
        first, last = Variable(columns), Variable(columns.like(0))
        with code.loop(columns) as j:
            above = (posterior[i * columns + j] > cutoff).any()
            first.set(above.choose(j, columns).min(first.value))
            last.set(above.choose(j, last.value))
        found.set_scalar(i * 2, first.value)
        found.set_scalar(i * 2 + 1, last.value)


def logarithm(code: Code, odds: bool) -> None:
    """Arguments: cells, posterior, and the table to fill with log2 of P or of P's odds."""
    cells, posterior, basis = code.integer(), code.array(F32), code.array(F32)
    with code.loop(cells) as cell:
        p = posterior[cell]
        if odds:
            basis[cell] = log2(p.max(1e-10)) - log2((1.0 - p).max(1e-10))
        else:
            basis[cell] = (p > 2.0**-126).choose(log2(p), -1e30)
