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
        leading_lane = LANES - 1 if self.backward else 0
        exponent = Variable(code.constant(I32, TOP))
        with code.loop(self.block.count, self.backward) as strip:
            peak = self._peak(strip)
            shift = (TOP - exponent_of(peak.recast())).max(-60).min(60)
            shift = (peak > 0.0).choose(shift, 0).spread()
            exponent.set(exponent.value + shift)
            self.scales.set_scalar(strip, exponent.value.lane(0))
            is_leading = code.lane_numbers().equals(leading_lane)
            scale = is_leading.choose(power_of_two(shift), 1.0)
            self.strip(strip, visit_strip(strip), scale)

    def _peak(self, strip: Value) -> Value:
        """The largest value that the strip reads from the border, padding apart."""
        code = self.code
        carried = len(self.topology.states(Move.MATCH, Move.X))
        first, stop, _ = self.block.steps(strip)
        if self.backward:
            first -= LANES - 1
            stop -= LANES - 2
        else:
            first -= 1
        start = (first.max(0) + PAD) * carried
        end = (stop.min(self.m + 1) + PAD) * carried

        peak = Variable(code.constant(F32, 0.0))
        with code.between(start, end, LANES) as place:
            is_inside = code.lane_numbers() < (end - place).to(I32)
            peak.set(is_inside.choose(self.border.at(place), 0.0).max(peak.value))
        return reduce(Value.max, map(peak.value.lane, range(LANES)))


def backward(code: Code, topology: Topology, with_evidence: bool) -> None:
    """After a scaled sweep's arguments: the table, and whether to fill it; see `pair_lanes`."""
    sweep = _ScaledSweep(code, topology, Semiring(), backward=True, with_evidence=with_evidence)
    table = code.array(F32)
    keep = code.integer()  # if 0, every cell is written over the first
    matches = topology.states(Move.MATCH)

    def visit(cell: Value, inside: list[Number], ready: list[Number]) -> None:
        for place, s in enumerate(matches):
            table[cell * keep * len(matches) + place] = ready[s][0]

    sweep.run_scaled(lambda strip: visit)


def forward(code: Code, topology: Topology, with_evidence: bool) -> None:
    """After a scaled sweep's arguments: that table, the backward sweep's scales, and its total as
    an exponent and the reciprocal of a mantissa; see `pair_lanes.forward`."""
    semiring = Semiring(floor=FLOOR)
    sweep = _ScaledSweep(code, topology, semiring, backward=False, with_evidence=with_evidence)
    table = code.array(F32)
    backward_scales = code.array(I32)
    total_exponent = code.integer()
    reciprocal = code.array(F32)

    def visit_strip(strip: Value) -> Visit:
        exponent = 0 - total_exponent.to(I32)
        exponent -= sweep.scales.scalar(strip)
        exponent -= backward_scales.scalar(strip)
        return posterior_visit(topology, table, exponent.spread(), reciprocal.scalar(0).spread())

    sweep.run_scaled(visit_strip)
