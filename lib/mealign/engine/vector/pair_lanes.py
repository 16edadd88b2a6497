"""Kernels for short pairs: a pair to each lane, in float32.

Cell (i, j) of every pair is vector `i * columns + j`. A pair that is smaller than the largest
leaves padding, which none of its cells reads, so its result is the same in any group.
"""

from collections.abc import Callable
from functools import reduce

from mealign.alignment import Move
from mealign.engine.vector.code import Array, Code, Number, Variable
from mealign.engine.vector.mea import mea_step, weigh
from mealign.engine.vector.recurrence import Cell, Recurrence, Topology, Visit
from mealign.engine.vector.semirings import Best, Semiring
from mealign.engine.vector.values import (
    BITS,
    F32,
    I32,
    I64,
    LANES,
    Value,
    exponent_of,
    power_of_two,
)

TOP = 90  # each row's largest value is scaled to 2**TOP
FLOOR = 2.0**-105  # more than underflow can take from a cell, given the next
LOG_WEIGHT_LIMIT = 11.0  # the log of a weight that is not 0 lies from minus twice this up to this
WIDEST_SHIFT = 250  # the largest exponent by which two multiplications can scale a posterior
_AHEAD = 512 // LANES  # cells by which a table too large for the cache is prefetched


class Sweep:
    """A pass over all cells.

    Arguments: rows, columns, lengths (n, m), the codes of x and of y from position 1, weights,
    a row of work space, `last` (K) for the last cell, `scales` for each row's exponent, and the
    evidence for each cell's match, with a spare row.
    """

    def __init__(
        self,
        code: Code,
        topology: Topology,
        semiring: Semiring,
        backward: bool,
        with_evidence: bool,
    ) -> None:
        self.code = code
        self.topology = topology
        self.semiring = semiring
        self.backward = backward
        self.rows = code.integer()
        self.columns = code.integer()
        lengths = code.array(I32)
        self.x = code.array(I32)
        self.y = code.array(I32)
        self.n = lengths[0]
        self.m = lengths[1]
        weights = code.array(F32)
        self.row = code.array(F32)
        last = code.array(F32)
        self.recurrence = Recurrence(code, topology, semiring, backward, weights, last)
        self.scales = code.array(I32)
        evidence = code.array(F32)
        self.evidence = evidence if with_evidence else None

        # `row` has the X states for each column, and then the match states for each diagonal. So
        # a cell finds what it comes from in the place where it leaves its own.
        self.above = topology.states(Move.X)
        self.matches = topology.states(Move.MATCH)
        self.diagonals = self.rows + self.columns
        self.stops, self.stop_count = self._special_columns()

        # What a Y state emits is the same in every row. It is kept after the rest of `row`.
        self.carried = self.columns * len(self.above) + self.diagonals * len(self.matches)
        self.readers = [s for s in topology.states(Move.Y) if s not in topology.flat]
        with code.loop(self.columns) as j:
            for k, s in enumerate(self.readers):
                emitted = weights.gather(self.y[j + backward] + self.recurrence.tables[s])
                self.row[self.carried + j * len(self.readers) + k] = emitted

    def _special_columns(self) -> tuple[Array, Value]:
        """In the sweep's order, those in which a lane begins, ends or reads an ambiguity code.

        The sweep's last column is always one of them.
        """
        code = self.code
        stops = code.local(I64, self.columns)
        count = Variable(self.columns.like(0))
        with code.loop(self.columns, self.backward) as j:
            is_special = self.m.equals(j.to(I32)) | (self.y[j + self.backward] > 3)
            with code.when(j.equals(0) | is_special.any()):
                stops.set_scalar(count.value, j)
                count.set(count.value + 1)
        return stops, count.value

    def run(self, visit_row: Callable[[Value], Visit]) -> None:
        code = self.code
        backward = self.backward
        is_scaled = not self.semiring.logarithmic
        with code.loop(self.carried) as place:
            self.row[place] = self.semiring.zero(code)[0]
        if is_scaled:
            self.recurrence.origin_scale = 2.0**TOP

        shift = Variable(code.constant(I32, 0))
        exponent = Variable(code.constant(I32, 0))
        with code.loop(self.rows, backward) as i:
            top = i.to(I32).spread().equals(0)
            bottom = self.n.equals(i.to(I32))
            if is_scaled:
                begins = bottom if backward else top
                exponent.set(begins.choose(shift.value.like(TOP), exponent.value + shift.value))
                self.scales[i] = exponent.value
            scale = power_of_two(shift.value) if is_scaled else None
            self.recurrence.begin_row(self.x[i + backward], top | bottom, scale)
            peak = self._row(i, top, bottom, visit_row(i))
            shift.set((TOP - exponent_of(peak)).max(-30).min(30))

    def _row(self, i: Value, top: Value, bottom: Value, visit: Visit) -> Value:
        code = self.code
        backward = self.backward
        beside = {s: Variable(*self.semiring.zero(code)) for s in self.topology.states(Move.Y)}
        first_diagonal = self.columns * len(self.above) + (self.rows - i) * len(self.matches)
        # A state that all others lead to is large wherever any is, and can stand for them.
        sources = self.recurrence.sources
        fed_by_all = [s for s in self.matches if len(sources[s]) == len(sources)]
        # Floats from 0 up are in the order of their bits, and integers keep more units busy.
        peak = Variable(code.constant(I32, 0))
        final_peak = Variable(code.constant(I32, 0))

        def body(j: Value, is_special: bool) -> None:
            first_emission = self.carried + j * len(self.readers)
            of_y = tuple((s, self.row[first_emission + k]) for k, s in enumerate(self.readers))
            cell = Cell(i * self.columns + j, self.y[j + backward], of_y=of_y)
            column = j.to(I32).spread()
            if is_special:
                left = column.equals(0)
                right = column.equals(self.m)
                cell = cell._replace(edge=left | right, corners=(top & left, bottom & right))

            places = {s: j * len(self.above) + k for k, s in enumerate(self.above)}
            for k, s in enumerate(self.matches):
                places[s] = first_diagonal + j * len(self.matches) + k
            arriving = [
                beside[s].parts if s in beside else (self.row[places[s]],)
                for s in range(len(self.topology.moves))
            ]

            emitting = cell.number + (self.columns + 1) if backward else cell.number
            evidence = self.evidence[emitting] if self.evidence else None
            inside, ready = self.recurrence.step(cell, arriving, evidence)

            for s, variable in beside.items():
                variable.set(*ready[s])
            for s, place in places.items():
                self.row[place] = ready[s][0]

            watched = fed_by_all[:1] if fed_by_all and not is_special else list(places)
            watched_bits = [ready[s][0].recast() for s in watched]
            peak.set(reduce(Value.max, [*watched_bits, peak.value]))
            if is_special:  # going forward, what follows a lane's last column is padding
                ends_row = left if backward else right
                final_peak.set(ends_row.choose(peak.value, final_peak.value))
            visit(cell.number, inside, ready)

        step = -1 if backward else 1
        start = Variable(self.columns - 1 if backward else self.columns.like(0))
        with code.loop(self.stop_count) as place:
            stop = self.stops.scalar(place)
            with code.between(start.value, stop, step) as j:
                body(j, is_special=False)
            body(stop, is_special=True)
            start.set(stop + step)
        return final_peak.value


def viterbi(code: Code, topology: Topology, with_evidence: bool) -> None:
    """After a sweep's arguments: the traceback bits to fill."""
    sweep = Sweep(code, topology, Best(), backward=False, with_evidence=with_evidence)
    sweep.recurrence.bits = code.array(BITS)
    sweep.run(lambda i: lambda cell, inside, ready: None)


def backward(code: Code, topology: Topology, with_evidence: bool) -> None:
    """After a sweep's arguments: the table to fill with the match states' backward values.

    Underflow only loses mass here, so the total is a lower bound on the true one.
    """
    sweep = Sweep(code, topology, Semiring(), backward=True, with_evidence=with_evidence)
    table = code.array(F32)
    matches = topology.states(Move.MATCH)

    def visit(cell: Value, inside: list[Number], ready: list[Number]) -> None:
        _prefetch(table, cell - _AHEAD, len(matches))
        for place, s in enumerate(matches):
            table[cell * len(matches) + place] = ready[s][0]

    sweep.run(lambda i: visit)


def forward(code: Code, topology: Topology, with_evidence: bool) -> None:
    """Turn the backward table into the posterior, in place.

    After a sweep's arguments: that table, the backward sweep's scales, and its total as an
    exponent and the reciprocal of a mantissa. Each cell gets `FLOOR` added, so the total is an
    upper bound. Where the two bounds agree, underflow did not matter.
    """
    semiring = Semiring(floor=FLOOR)
    sweep = Sweep(code, topology, semiring, backward=False, with_evidence=with_evidence)
    table = code.array(F32)
    backward_scales = code.array(I32)
    exponents = code.array(I32)
    reciprocals = code.array(F32)

    def visit_row(i: Value) -> Visit:
        # Both tables are near 2**TOP, so one is brought down before they are multiplied.
        exponent = 0 - exponents[0] - sweep.scales[i] - backward_scales[i]
        is_out_of_range = (exponent < -WIDEST_SHIFT) | (exponent > WIDEST_SHIFT)
        is_lost = is_out_of_range & (sweep.n >= i.to(I32))
        reciprocals[0] = is_lost.choose(code.constant(F32, 0.0), reciprocals[0])
        return posterior_visit(topology, table, exponent, reciprocals[0])

    sweep.run(visit_row)


def posterior_visit(topology: Topology, table: Array, exponent: Value, reciprocal: Value) -> Visit:
    """Write forward times backward times `reciprocal` times 2**`exponent` over the table."""
    matches = topology.states(Move.MATCH)
    exponent = exponent.max(-WIDEST_SHIFT).min(WIDEST_SHIFT)
    first_factor = power_of_two(exponent >> 1) * reciprocal
    second_factor = power_of_two(exponent - (exponent >> 1))

    def visit(cell: Value, inside: list[Number], ready: list[Number]) -> None:
        _prefetch(table, cell + _AHEAD, len(matches))
        total = first_factor.like(0.0)
        for place, s in enumerate(matches):
            onward = table[cell * len(matches) + place] * first_factor
            total = inside[s][0].times_plus(onward, total)
        table[cell] = (total * second_factor).max(0.0).min(1.0)

    return visit


def _prefetch(table: Array, cell: Value, vectors: int) -> None:
    for place in range(0, vectors, 16 // LANES):  # once for each cache line
        table.prefetch(cell * vectors + place)


def mea(code: Code, exponential: bool) -> None:
    """Arguments: rows, columns, lengths, window, basis, (slope, offset), a row, bits, scores.

    Only the cells in the window are worked; see `traceback.trace_mea`.
    """
    rows = code.integer()
    columns = code.integer()
    lengths = code.array(I32)
    window = code.array(I64)
    basis = code.array(F32)
    weighting = code.array(F32)
    row = code.array(F32)
    bits = code.array(BITS)
    scores = code.array(F32)

    slope = weighting.scalar(0).spread()
    offset = weighting.scalar(1).spread()
    zero = code.constant(F32, 0.0)
    row[0] = zero
    scores[0] = zero

    with code.loop(rows - 1) as before:
        i = before + 1
        reached = window.scalar(i * 2 - 1)  # the last column of the row above
        first = window.scalar(i * 2)
        last = window.scalar(i * 2 + 1)
        with code.loop(last - reached) as step:
            row[reached + step + 1] = row[reached]

        diagonal = Variable(row[first - 1])
        beside = Variable(row[first - 1])
        with code.loop(last - first + 1) as step:
            j = first + step
            cell = i * columns + j
            above = row[j]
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
    rows = code.integer()
    columns = code.integer()
    posterior = code.array(F32)
    cutoff = code.array(F32).scalar(0)
    row_extents = code.array(I64)
    with code.loop(rows) as i:
        first = Variable(columns)
        last = Variable(columns.like(0))
        with code.loop(columns) as j:
            is_above = (posterior[i * columns + j] > cutoff).any()
            first.set(is_above.choose(j, columns).min(first.value))
            last.set(is_above.choose(j, last.value))
        row_extents.set_scalar(i * 2, first.value)
        row_extents.set_scalar(i * 2 + 1, last.value)
