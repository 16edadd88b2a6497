"""Kernels for one pair of any size: a strip of rows at a time, with a row in each lane.

Each lane trails the one above it by a column, so at step t lane k is in column t - k. A strip takes
only the steps that its corridor needs, and neither its first nor its last step is before that of
the strip above. Only one row, the border, passes from strip to strip.
"""

import math

from mealign.alignment import Move
from mealign.engine.vector.code import Array, Code, Number, Variable
from mealign.engine.vector.layout import FIRST, ORIGIN, STOP
from mealign.engine.vector.mea import mea_step, weigh
from mealign.engine.vector.recurrence import Cell, Recurrence, Topology, Visit
from mealign.engine.vector.semirings import Semiring
from mealign.engine.vector.values import BITS, F32, F64, I32, I64, LANES, Value

# The border and the codes of y have this much padding before column 0 and after column m.
PAD = LANES + 1


class Block:
    """Some strips in a row. Arguments: the first, their number, `Layout.strips`, n and m."""

    def __init__(self, code: Code) -> None:
        self.first = code.integer()
        self.count = code.integer()
        self._strips = code.array(I64)
        self.n = code.integer()
        self.m = code.integer()
        first_step, _, origin = self.steps(self.first.like(0))
        self.first_vector = origin + first_step

    def steps(self, strip: Value) -> tuple[Value, Value, Value]:
        """Its first step, the one after its last, and the vector of its step 0."""
        slots = self._strips.offset((self.first + strip) * 3)
        return slots.scalar(FIRST), slots.scalar(STOP), slots.scalar(ORIGIN)


class Sweep:
    """A pass over a block, whose cells are numbered from its first.

    After a block's arguments: the codes of x from position 1, those of y, weights, the border,
    `last` (K) for the last cell, and the block's evidence.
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
        self.block = Block(code)
        self.n = self.block.n
        self.m = self.block.m
        self.x = code.array(I32)
        self.y = code.array(I32)
        weights = code.array(semiring.element)
        self.border = code.array(semiring.element)
        last = code.array(semiring.element)
        evidence = code.array(F32)
        self.evidence = evidence if with_evidence else None
        self.recurrence = Recurrence(code, topology, semiring, backward, weights, last)

    def run(self, visit: Visit) -> None:
        with self.code.loop(self.block.count, self.backward) as strip:
            self.strip(strip, visit)

    def strip(self, strip: Value, visit: Visit, scale: Value | None = None) -> None:
        """`scale` multiplies whatever enters each row."""
        code = self.code
        semiring = self.semiring
        backward = self.backward
        m = self.m
        carried = self.topology.states(Move.MATCH, Move.X)

        i = code.lane_numbers() + ((self.block.first + strip) * LANES).to(I32)
        top = i.equals(0)
        bottom = i.equals(self.n.to(I32))
        self.recurrence.begin_row(self.x.gather(i + backward), top | bottom, scale)
        previous = [Variable(*semiring.zero(code)) for _ in self.topology.moves]
        first, stop, origin = self.block.steps(strip)

        def slot(column: Value, s: int) -> Value:
            return (column * len(carried) + carried.index(s)) * semiring.parts

        # What the step before the first would have left behind.
        before = stop if backward else first - 1
        y_places = (before + (PAD + backward)).to(I32) - code.lane_numbers()
        y = Variable(self.y.gather(y_places))
        corner, _ = _ends(before, backward)
        diagonal = {}
        for s in self.topology.states(Move.MATCH):
            entering = _from_above(semiring.zero(code), self.border, slot(corner, s), backward)
            diagonal[s] = Variable(*entering)

        def body(is_special: bool) -> None:
            cell = Cell(origin - self.block.first_vector + step, y.value)
            if is_special:
                j = step.to(I32) - code.lane_numbers()
                left = j.equals(0)
                right = j.equals(m.to(I32))
                cell = cell._replace(edge=left | right, corners=(top & left, bottom & right))

            arriving = [variable.parts for variable in previous]
            for s in carried:
                arriving[s] = _from_above(arriving[s], self.border, slot(head, s), backward)
                if s in diagonal:
                    above = arriving[s]
                    arriving[s] = diagonal[s].parts
                    diagonal[s].set(*above)

            evidence = self.evidence[cell.number].to(semiring.element) if self.evidence else None
            inside, ready = self.recurrence.step(cell, arriving, evidence)

            for variable, number in zip(previous, ready, strict=True):
                variable.set(*number)
            for s in carried:
                _to_border(ready[s], self.border, slot(tail, s), backward)
            visit(cell.number, inside, ready)

        with code.loop(stop - first, backward) as taken:
            step = first + taken
            head, tail = _ends(step, backward)
            y.set(y.value.shifted(self.y.scalar(head + backward), backward))
            touches_edge = (step < LANES) | (step >= m)
            is_ambiguous = (y.value > 3).any()
            code.either(touches_edge | is_ambiguous, body)


def _ends(step: Value, backward: bool) -> tuple[Value, Value]:
    """The padded columns of the lane that leads and of the one that trails."""
    upper = step + PAD
    lower = step + (PAD - LANES + 1)
    return (lower, upper) if backward else (upper, lower)


def _from_above(number: Number, border: Array, slot: Value, backward: bool) -> Number:
    return tuple(part.shifted(border.scalar(slot + k), backward) for k, part in enumerate(number))


def _to_border(number: Number, border: Array, slot: Value, backward: bool) -> None:
    for k, part in enumerate(number):
        border.set_scalar(slot + k, part.lane(0 if backward else LANES - 1))


def viterbi(code: Code, topology: Topology, semiring: Semiring, with_evidence: bool) -> None:
    """After a sweep's arguments: the traceback bits to fill."""
    sweep = Sweep(code, topology, semiring, backward=False, with_evidence=with_evidence)
    sweep.recurrence.bits = code.array(BITS)
    sweep.run(lambda cell, inside, ready: None)


def backward(code: Code, topology: Topology, semiring: Semiring, with_evidence: bool) -> None:
    """After a sweep's arguments: the table for the match states' values, and whether to fill it."""
    sweep = Sweep(code, topology, semiring, backward=True, with_evidence=with_evidence)
    table = code.array(semiring.element)
    keep = code.integer()  # if 0, every cell is written over the first

    def visit(cell: Value, inside: list[Number], ready: list[Number]) -> None:
        parts = [part for s in topology.states(Move.MATCH) for part in ready[s]]
        for place, part in enumerate(parts):
            table[cell * keep * len(parts) + place] = part

    sweep.run(visit)


def forward(code: Code, topology: Topology, semiring: Semiring, with_evidence: bool) -> None:
    """After a sweep's arguments: the backward table, the total, and the posterior to fill."""
    sweep = Sweep(code, topology, semiring, backward=False, with_evidence=with_evidence)
    table = code.array(semiring.element)
    total_parts = code.array(semiring.element)
    posterior = code.array(F32)
    total = tuple(total_parts.scalar(k).spread() for k in range(semiring.parts))
    matches = topology.states(Move.MATCH)

    def visit(cell: Value, inside: list[Number], ready: list[Number]) -> None:
        p = code.constant(semiring.element, 0.0)
        for place, s in enumerate(matches):
            slot = (cell * len(matches) + place) * semiring.parts
            onward = tuple(table[slot + k] for k in range(semiring.parts))
            p += semiring.share(inside[s], onward, total)
        posterior[cell] = p.to(F32).min(1.0)

    sweep.run(visit)


def mea(code: Code, exponential: bool, double: bool) -> None:
    """After a block's arguments: its basis, (slope, offset), the border, and all strips' bits.

    The first border is 0 in column 0, and -inf elsewhere, as is every cell outside the corridor.
    Rows past n add nothing, so that column m of the last border is the score.
    """
    block = Block(code)
    element = F64 if double else F32
    basis = code.array(F32)
    weighting = code.array(F32)
    border = code.array(element)
    bits = code.array(BITS)

    slope = weighting.scalar(0).spread()
    offset = weighting.scalar(1).spread()
    lane = code.lane_numbers()
    outside = (code.constant(element, -math.inf),)

    with code.loop(block.count) as strip:
        i = lane + ((block.first + strip) * LANES).to(I32)
        in_x = (i > 0) & (i <= block.n.to(I32))
        first, stop, origin = block.steps(strip)
        diagonal = Variable(*_from_above(outside, border, first + (PAD - 1), backward=False))
        beside = Variable(*outside)
        with code.between(first, stop) as step:
            head, tail = _ends(step, backward=False)
            cell = origin + step
            weight = weigh(code, basis[cell - block.first_vector], slope, offset, exponential)
            may_match = in_x & (lane < step.to(I32))
            weight = may_match.choose(weight, -1.0).to(element)
            (above,) = _from_above(beside.parts, border, head, backward=False)
            best, choices = mea_step(diagonal.value, above, beside.value, weight)
            diagonal.set(above)
            beside.set(best)
            _to_border((best,), border, tail, backward=False)
            for place, choice in enumerate(choices):
                bits.set_scalar(cell * 2 + place, choice.packed())
