"""Kernels for a short pair or a narrow corridor: the arithmetic of `pair_lanes`, in strips.

Each cell gets the same operations in the same order as in `pair_lanes`. Only the scales differ, and
those are powers of two, so a pair's result is the same to the last bit either way.
"""

from collections.abc import Callable
from functools import reduce

from mealign.alignment import Move
from mealign.engine.vector import strips
from mealign.engine.vector.code import Code, Number, Variable
from mealign.engine.vector.pair_lanes import FLOOR, posterior_visit
from mealign.engine.vector.recurrence import Topology, Visit
from mealign.engine.vector.semirings import Semiring
from mealign.engine.vector.strips import PAD
from mealign.engine.vector.values import F32, I32, LANES, Value, exponent_of, power_of_two

TOP = 122 - 4 * LANES  # the row above a strip is scaled to 2**TOP, which leaves it room to grow


class _ScaledSweep(strips.Sweep):
    """After a sweep's arguments: `scales`, for each strip's exponent."""

    def __init__(
        self,
        code: Code,
        topology: Topology,
        semiring: Semiring,
        backward: bool,
        with_evidence: bool,
    ) -> None:
        super().__init__(code, topology, semiring, backward, with_evidence)
        self.scales = code.array(I32)
        self.recurrence.origin_scale = 2.0**TOP

    def run_scaled(self, visit_strip: Callable[[Value], Visit]) -> None:
        code = self.code
        leading = (LANES - 1) * self.backward
        exponent = Variable(code.constant(I32, TOP))
        with code.loop(self.block.count, self.backward) as strip:
            peak = self._peak(strip)
            shift = (TOP - exponent_of(peak.recast())).max(-60).min(60)
            shift = (peak > 0.0).choose(shift, 0).spread()
            exponent.set(exponent.value + shift)
            self.scales.set_scalar(strip, exponent.value.lane(0))
            scale = code.lane_numbers().equals(leading).choose(power_of_two(shift), 1.0)
            self.strip(strip, visit_strip(strip), scale)

    def _peak(self, strip: Value) -> Value:
        """The largest value that the strip reads from the border, padding apart."""
        code = self.code
        carried = len(self.topology.states(Move.MATCH, Move.X))
        first, stop, _ = self.block.steps(strip)
        first, stop = (
            (first - (LANES - 1), stop - (LANES - 2)) if self.backward else (first - 1, stop)
        )
        start = (first.max(0) + PAD) * carried
        end = (stop.min(self.m + 1) + PAD) * carried
        peak = Variable(code.constant(F32, 0.0))
        with code.between(start, end, LANES) as place:
            is_inside = code.lane_numbers() < (end - place).to(I32)
            peak.set(is_inside.choose(self.border.at(place), 0.0).max(peak.value))
        return reduce(Value.max, map(peak.value.lane, range(LANES)))


def backward(code: Code, topology: Topology, with_evidence: bool) -> None:
    """After a scaled sweep's arguments: the table, and whether to fill it; see `pair_lanes`."""
    sweep = _ScaledSweep(code, topology, Semiring(), True, with_evidence)
    table = code.array(F32)
    keep = code.integer()
    matches = topology.states(Move.MATCH)

    def visit(cell: Value, inside: list[Number], ready: list[Number]) -> None:
        for place, s in enumerate(matches):
            table[cell * keep * len(matches) + place] = ready[s][0]

    sweep.run_scaled(lambda strip: visit)


def forward(code: Code, topology: Topology, with_evidence: bool) -> None:
    """After a scaled sweep's arguments: that table, the backward sweep's scales, and its total as
    an exponent and the reciprocal of a mantissa; see `pair_lanes.forward`."""
    sweep = _ScaledSweep(code, topology, Semiring(floor=FLOOR), False, with_evidence)
    table = code.array(F32)
    scales = code.array(I32)
    total = code.integer()
    reciprocal = code.array(F32)

    def visit_strip(strip: Value) -> Visit:
        exponent = 0 - total.to(I32) - sweep.scales.scalar(strip) - scales.scalar(strip)
        return posterior_visit(topology, table, exponent.spread(), reciprocal.scalar(0).spread())

    sweep.run_scaled(visit_strip)
