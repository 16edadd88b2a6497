"""Kernels for one pair of any size: a row to each lane.

Each lane trails the one above it by a column. With L lanes, cell (i, j) is lane `i % L` of vector
`(i // L) * (m + L) + j + i % L`. Only one row, the border, passes from strip to strip.
"""

from mealign.alignment import Move
from mealign.engine.vector.code import Array, Code, Number, Variable
from mealign.engine.vector.lanes import Visit
from mealign.engine.vector.recurrence import Cell, Recurrence, Topology, mea_step, weigh
from mealign.engine.vector.rings import Ring
from mealign.engine.vector.values import BITS, F32, F64, I32, LANES, Value

# The border and the codes of y have this much padding before column 0 and after column m.
PAD = LANES + 1


class Sweep:
    """A pass over some strips, whose cells are numbered from the first of them.

    Arguments: the first strip, the number of strips, n, m, the codes of x from position 1,
    those of y, weights, the border, `last` (K) for the last cell, and these strips' evidence.
    """

    def __init__(
        self, code: Code, topology: Topology, ring: Ring, backward: bool, with_evidence: bool
    ) -> None:
        self.code, self.topology, self.ring, self.backward = code, topology, ring, backward
        self.first, self.strips, self.n, self.m = (code.integer() for _ in range(4))
        self.x, self.y = code.array(I32), code.array(I32)
        weights, self.border, last = (code.array(ring.element) for _ in range(3))
        evidence = code.array(F32)
        self.evidence = evidence if with_evidence else None
        self.recurrence = Recurrence(code, topology, ring, backward, weights, last)

    def run(self, visit: Visit) -> None:
        with self.code.loop(self.strips, self.backward) as strip:
            self.strip(strip, visit)

    def strip(self, strip: Value, visit: Visit, scale: Value | None = None) -> None:
        """`scale` multiplies whatever enters each row."""
        code, ring, backward, m = self.code, self.ring, self.backward, self.m
        carried = self.topology.states(Move.MATCH, Move.X)
        i = code.lane_numbers() + ((self.first + strip) * LANES).to(I32)
        top, bottom = i.equals(0), i.equals(self.n.to(I32))
        self.recurrence.begin_row(self.x.gather(i + backward), top | bottom, scale)
        previous = [Variable(*ring.zero(code)) for _ in self.topology.moves]
        diagonal = {s: Variable(*ring.zero(code)) for s in self.topology.states(Move.MATCH)}
        y = Variable(code.constant(I32, 0))

        def body(is_special: bool) -> None:
            cell = Cell(strip * (m + LANES) + step, y.value)
            if is_special:
                j = step.to(I32) - code.lane_numbers()
                left, right = j.equals(0), j.equals(m.to(I32))
                cell = cell._replace(edge=left | right, corners=(top & left, bottom & right))
            arriving = [variable.parts for variable in previous]
            for place, s in enumerate(carried):
                slot = (head * len(carried) + place) * ring.parts
                arriving[s] = _from_above(arriving[s], self.border, slot, backward)
                if s in diagonal:
                    above, arriving[s] = arriving[s], diagonal[s].parts
                    diagonal[s].set(*above)
            added = self.evidence[cell.number].to(ring.element) if self.evidence else None
            inside, ready = self.recurrence.step(cell, arriving, added)
            for variable, number in zip(previous, ready, strict=True):
                variable.set(*number)
            for place, s in enumerate(carried):
                _to_border(
                    ready[s], self.border, (tail * len(carried) + place) * ring.parts, backward
                )
            visit(cell.number, inside, ready)

        with code.loop(m + LANES, backward) as step:
            head, tail = _ends(step, backward)
            y.set(y.value.shifted(self.y.scalar(head + backward), backward))
            code.either((step < LANES) | (step >= m) | (y.value > 3).any(), body)


def _ends(step: Value, backward: bool) -> tuple[Value, Value]:
    """The padded columns of the lane that leads and of the one that trails."""
    upper, lower = step + PAD, step + (PAD - LANES + 1)
    return (lower, upper) if backward else (upper, lower)


def _from_above(number: Number, border: Array, slot: Value, backward: bool) -> Number:
    return tuple(part.shifted(border.scalar(slot + k), backward) for k, part in enumerate(number))


def _to_border(number: Number, border: Array, slot: Value, backward: bool) -> None:
    for k, part in enumerate(number):
        border.set_scalar(slot + k, part.lane(0 if backward else LANES - 1))


def viterbi(code: Code, topology: Topology, ring: Ring, with_evidence: bool) -> None:
    """After a sweep's arguments: the traceback bits to fill."""
    sweep = Sweep(code, topology, ring, False, with_evidence)
    sweep.recurrence.bits = code.array(BITS)
    sweep.run(lambda cell, inside, ready: None)


def backward(code: Code, topology: Topology, ring: Ring, with_evidence: bool) -> None:
    """After a sweep's arguments: the table for the match states' values, and whether to fill it."""
    sweep = Sweep(code, topology, ring, True, with_evidence)
    table, keep = code.array(ring.element), code.integer()

    def visit(cell: Value, inside: list[Number], ready: list[Number]) -> None:
        parts = [part for s in topology.states(Move.MATCH) for part in ready[s]]
        for place, part in enumerate(parts):
            table[cell * keep * len(parts) + place] = part

    sweep.run(visit)


def forward(code: Code, topology: Topology, ring: Ring, with_evidence: bool) -> None:
    """After a sweep's arguments: the backward table, the total, and the posterior to fill."""
    sweep = Sweep(code, topology, ring, False, with_evidence)
    table, given, posterior = code.array(ring.element), code.array(ring.element), code.array(F32)
    total = tuple(given.scalar(k).spread() for k in range(ring.parts))
    matches = topology.states(Move.MATCH)

    def visit(cell: Value, inside: list[Number], ready: list[Number]) -> None:
        p = code.constant(ring.element, 0.0)
        for place, s in enumerate(matches):
            slot = (cell * len(matches) + place) * ring.parts
            p += ring.share(inside[s], tuple(table[slot + k] for k in range(ring.parts)), total)
        posterior[cell] = p.to(F32).min(1.0)

    sweep.run(visit)


def mea(code: Code, exponential: bool, double: bool) -> None:
    """Arguments: first strip, strips, n, m, basis, (slope, offset), border, bits.

    Rows past n add nothing, so that column m of the last border is the score.
    """
    first, strips, n, m = code.integer(), code.integer(), code.integer(), code.integer()
    element = F64 if double else F32
    basis, line = code.array(F32), code.array(F32)
    border, bits = code.array(element), code.array(BITS)
    slope, offset = line.scalar(0).spread(), line.scalar(1).spread()
    lane, zero = code.lane_numbers(), code.constant(element, 0.0)
    with code.loop(strips) as strip:
        i = lane + ((first + strip) * LANES).to(I32)
        in_x = (i > 0) & (i <= n.to(I32))
        diagonal, beside = Variable(zero), Variable(zero)
        with code.loop(m + LANES) as step:
            head, tail = _ends(step, False)
            weight = weigh(code, basis[strip * (m + LANES) + step], slope, offset, exponential)
            weight = (in_x & (lane < step.to(I32))).choose(weight, -1.0).to(element)
            (above,) = _from_above(beside.parts, border, head, False)
            best, choices = mea_step(diagonal.value, above, beside.value, weight)
            diagonal.set(above)
            beside.set(best)
            _to_border((best,), border, tail, False)
            for place, choice in enumerate(choices):
                cell = (first + strip) * (m + LANES) + step
                bits.set_scalar(cell * 2 + place, choice.packed())
