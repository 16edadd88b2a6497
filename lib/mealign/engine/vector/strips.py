"""Kernels for one pair of any size: sixteen rows side by side, in float64.

Each lane trails the one above it by a column, so that cell (i, j) is lane `i % 16` of vector
`(i // 16) * (m + 16) + j + i % 16`. Only one row, the border, passes from strip to strip.
"""

from collections.abc import Callable

from mealign.alignment import Move
from mealign.engine.vector.code import Array, Code, Number, Variable
from mealign.engine.vector.lanes import Visit
from mealign.engine.vector.recurrence import Recurrence, Topology, mea_step, weigh
from mealign.engine.vector.rings import Ring
from mealign.engine.vector.values import F32, F64, I16, I32, LANES, Value

# The border and the codes of y have this much padding before column 0 and after column m.
PAD = LANES + 1


def _sweep(
    code: Code,
    topology: Topology,
    ring: Ring,
    backward: bool,
    with_evidence: bool,
    prepare: Callable[[], Visit],
) -> None:
    """A pass over some strips, whose cells are numbered from the first of them.

    Arguments: the first strip, the number of strips, n, m, the codes of x from position 1,
    those of y, weights, the border, `last` (K) for the last cell, and the evidence.
    """
    first, strips, n, m = code.integer(), code.integer(), code.integer(), code.integer()
    x, y = code.array(I32), code.array(I32)
    recurrence = Recurrence(code, topology, ring, code.array(F64), backward)
    border, last, evidence = code.array(F64), code.array(F64), code.array(F64)
    visit = prepare()
    carried, lane = topology.states(Move.MATCH, Move.X), code.lane_numbers()
    with code.loop(strips, backward) as strip:
        i = lane + ((first + strip) * LANES).to(I32)
        top, bottom = i.equals(0), i.equals(n.to(I32))
        recurrence.begin_row(x.gather(i + backward), top | bottom)
        has_corner = (top | bottom).any()
        previous = [Variable(*ring.zero(code)) for _ in topology.moves]
        diagonal = {s: Variable(*ring.zero(code)) for s in topology.states(Move.MATCH)}
        codes = Variable(code.constant(I32, 0))
        with code.loop(m + LANES, backward) as step:
            j = step.to(I32) - lane
            left, right = j.equals(0), j.equals(m.to(I32))
            head, tail = _ends(step, backward)
            codes.set(codes.value.shifted(y.scalar(head + backward), backward))
            arriving = [variable.parts for variable in previous]
            for place, s in enumerate(carried):
                slot = (head * len(carried) + place) * ring.parts
                arriving[s] = _from_above(arriving[s], border, slot, backward)
                if s in diagonal:
                    above, arriving[s] = arriving[s], diagonal[s].parts
                    diagonal[s].set(*above)
            emitted = recurrence.emit(codes.value, left | right)
            if with_evidence:
                for s in diagonal:
                    weight = evidence[(first + strip) * (m + LANES) + step]
                    emitted[s] = ring.combine(emitted[s], weight)
            inside, ready, choices = recurrence.step(arriving, emitted)
            corners = [top & left, bottom & right][:: -1 if backward else 1]
            ready = recurrence.at_corners(has_corner, corners[0], corners[1], inside, ready, last)
            for variable, number in zip(previous, ready, strict=True):
                variable.set(*number)
            for place, s in enumerate(carried):
                _to_border(ready[s], border, (tail * len(carried) + place) * ring.parts, backward)
            visit(strip * (m + LANES) + step, inside, ready, choices)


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

    def prepare() -> Visit:
        bits = code.array(I16)

        def visit(cell: Value, _: list[Number], __: list[Number], choices: list[Value]) -> None:
            for place, choice in enumerate(choices):
                bits.set_scalar(cell * len(choices) + place, choice.packed())

        return visit

    _sweep(code, topology, ring, False, with_evidence, prepare)


def backward(code: Code, topology: Topology, ring: Ring, with_evidence: bool) -> None:
    """After a sweep's arguments: the table for the match states' values, and whether to fill it."""

    def prepare() -> Visit:
        table, keep, matches = code.array(F64), code.integer(), topology.states(Move.MATCH)

        def visit(cell: Value, _: list[Number], ready: list[Number], __: list[Value]) -> None:
            parts = [part for s in matches for part in ready[s]]
            for place, part in enumerate(parts):
                table[cell * keep * len(parts) + place] = part

        return visit

    _sweep(code, topology, ring, True, with_evidence, prepare)


def forward(code: Code, topology: Topology, ring: Ring, with_evidence: bool) -> None:
    """After a sweep's arguments: the backward table, the total, and the posterior to fill."""

    def prepare() -> Visit:
        table, given, posterior = code.array(F64), code.array(F64), code.array(F32)
        total = tuple(given.scalar(k).spread() for k in range(ring.parts))
        matches = topology.states(Move.MATCH)

        def visit(cell: Value, inside: list[Number], _: list[Number], __: list[Value]) -> None:
            p = code.constant(F64, 0.0)
            for place, s in enumerate(matches):
                slot = (cell * len(matches) + place) * ring.parts
                p += ring.share(inside[s], tuple(table[slot + k] for k in range(ring.parts)), total)
            posterior[cell] = p.to(F32).min(1.0)

        return visit

    _sweep(code, topology, ring, False, with_evidence, prepare)


def mea(code: Code, exponential: bool) -> None:
    """Arguments: first strip, strips, n, m, basis, (slope, offset), border, bits.

    Rows past n add nothing, so that column m of the last border is the score.
    """
    first, strips, n, m = code.integer(), code.integer(), code.integer(), code.integer()
    basis, line, border, bits = code.array(F32), code.array(F32), code.array(F64), code.array(I16)
    slope, offset = line.scalar(0).spread(), line.scalar(1).spread()
    lane, zero = code.lane_numbers(), code.constant(F64, 0.0)
    with code.loop(strips) as strip:
        i = lane + ((first + strip) * LANES).to(I32)
        in_x = (i > 0) & (i <= n.to(I32))
        diagonal, beside = Variable(zero), Variable(zero)
        with code.loop(m + LANES) as step:
            head, tail = _ends(step, False)
            weight = weigh(basis[strip * (m + LANES) + step], slope, offset, exponential)
            weight = (in_x & (lane < step.to(I32))).choose(weight, -1.0).to(F64)
            (above,) = _from_above(beside.parts, border, head, False)
            best, choices = mea_step(diagonal.value, above, beside.value, weight)
            diagonal.set(above)
            beside.set(best)
            _to_border((best,), border, tail, False)
            for place, choice in enumerate(choices):
                cell = (first + strip) * (m + LANES) + step
                bits.set_scalar(cell * 2 + place, choice.packed())
