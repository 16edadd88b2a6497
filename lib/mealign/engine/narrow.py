"""The fast form: short pairs, one to a lane, through the float32 kernels of `vector.lanes`."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mealign.engine.band import NO_BAND, Integers
from mealign.engine.banding import Collector
from mealign.engine.batch import (
    LONGEST_NARROW,
    Basis,
    Batch,
    Decoding,
    Detail,
    Paths,
    Weighting,
)
from mealign.engine.lane_loop import Kernels, Work, run_plain, run_with_bands
from mealign.engine.memory import Budget, Space
from mealign.engine.program import Program
from mealign.engine.vector import lanes
from mealign.engine.vector.code import address_of
from mealign.engine.vector.values import LANES, MASK, MASK_SIZE
from mealign.model.machine import Floats

LONGEST = LONGEST_NARROW
# Weightings that break even at this posterior or above share a window: the part of each row that
# could be worth aligning. Outside it, weights are too far below 0 for rounding to hide.
_WINDOWED = 0.01
_NO_COLLECTOR = Collector.at(NO_BAND)


class Groups(NamedTuple):
    """Pairs in an order in which neighbours waste little on padding, the largest first."""

    order: Integers
    taken: Integers  # how many groups have been taken; threads share it

    @classmethod
    def of(cls, spans: Integers, chosen: Integers) -> "Groups":
        n, m = spans[chosen, 1], spans[chosen, 3]
        band = (np.log(n + 16) * 16).astype(np.int64)
        order = np.argsort(-(band * 4096 + np.where(band & 1, m, -m)), kind="stable")
        return cls(chosen[order], np.zeros(1, np.int64))


class Narrow:
    """A machine's kernels for some decodings."""

    def __init__(
        self,
        program: Program,
        decodings: Sequence[Decoding],
        posterior: bool,
        limit: int,
        with_evidence: bool = False,
    ) -> None:
        self.program, self.with_evidence = program, with_evidence
        self.posterior = posterior or any(decodings)
        self.viterbi = None in decodings
        self.decodings = decodings
        self.needs_basis = any(w and w.basis != Basis.PROBABILITY for w in decodings)
        self.bits = max(2, program.topology.choices * self.viterbi)
        self.floats = max(1, program.matches) * self.posterior
        self.cell_size = (
            LANES * 4 * (self.floats + self.needs_basis + with_evidence) + MASK_SIZE * self.bits
        )
        usable = (len(program.narrow_weights) or not self.posterior) and (
            len(program.narrow_scores) or not self.viterbi
        )
        # A pair's form depends on its own lengths alone, never on its neighbours.
        affordable = int((0.9 * limit / self.cell_size) ** 0.5) - 1
        self.longest = min(LONGEST, affordable) if usable else -1

    def kernels(self) -> Kernels:
        """The addresses of the sweeps, and for each decoding its place, kernels and line."""
        program, added = self.program, self.with_evidence
        windowed = [w for w in self.decodings if w and w.break_even >= _WINDOWED]
        windowed = windowed if len(windowed) > 1 else []  # finding the window costs about one
        sweeps = (
            address_of(lanes.backward, program.narrow_topology, added) if self.posterior else 0,
            address_of(lanes.forward, program.narrow_topology, added) if self.posterior else 0,
            address_of(lanes.viterbi, program.topology, added) if self.viterbi else 0,
            address_of(lanes.extents) if windowed else 0,
        )
        steps, lines, basis = [], [], Basis.PROBABILITY
        # Decodings with one basis run in a row, so that it is computed once.
        for place, w in sorted(enumerate(self.decodings), key=lambda d: d[1].basis if d[1] else 0):
            transform = 0
            if w and w.basis != basis:
                basis = w.basis
                transform = address_of(lanes.logarithm, basis == Basis.LOG_ODDS)
            decode = address_of(lanes.mea, basis == Basis.LOG) if w else 0
            steps.append((place, transform, decode, w in windowed))
            lines.append((*w[1:], noise_allowed(w)) if w else (0, 0, np.inf))
        return (
            sweeps,
            np.array([min((w.break_even for w in windowed), default=0) / 2], "f4"),
            np.array(steps, np.int64).reshape(-1, 4),
            np.array(lines, "f4").reshape(-1, 3),
        )

    def task(
        self, batch: Batch, groups: Groups, paths: Paths, budget: Budget, band: Collector | None
    ) -> Callable[[], Integers]:
        """A function that takes groups until none is left. Any number of threads may call it.

        It returns rows of (pair, decoding) that need a wider form. All that it can do without is
        done here: a helper that lets go of the GIL on its way to the kernels waits long for it.
        """
        n, m = batch.spans[groups.order, 1::2].max(axis=0).tolist()
        kernels = self.kernels()

        def run() -> Integers:
            with budget.space(self._size(n, m)) as space:
                return self._run(batch, groups, kernels, paths, self._work(space, n, m), band)

        return run

    def dense_posterior(self, batch: Batch, budget: Budget) -> Floats | None:
        """The posterior of a batch's only pair, or None if it needs a wider form."""
        _, n, _, m = batch.spans[0].tolist()
        groups, paths = (
            Groups.of(batch.spans, np.zeros(1, np.int64)),
            Paths.empty(batch, 0, Detail.NONE),
        )
        with budget.space(self._size(n, m)) as space:
            work = self._work(space, n, m)
            if len(self._run(batch, groups, self.kernels(), paths, work, None)):
                return None
            cells = work.table[: (n + 1) * (m + 1) * LANES : LANES]
            return cells.reshape(n + 1, m + 1)[1:, 1:].astype(np.float64)

    def _run(
        self,
        batch: Batch,
        groups: Groups,
        kernels: Kernels,
        paths: Paths,
        work: Work,
        band: Collector | None,
    ) -> Integers:
        program = self.program
        machine = (program.narrow_weights, program.narrow_scores, program.tables)
        pairs = (batch.codes, batch.spans, *groups)
        if batch.evidence is None and band is None:
            return run_plain(pairs, machine, kernels, work, paths, None, None)
        bands = batch.evidence or NO_BAND, band or _NO_COLLECTOR
        return run_with_bands(pairs, machine, kernels, work, paths, *bands)

    def _size(self, n: int, m: int) -> int:
        edges = 4 * (n + 2) + (m + 2) + len(self.program.moves) * (n + m + 2)
        return int((n + 1) * (m + 1) * self.cell_size + 4 * LANES * (edges + m + 2))

    def _work(self, space: Space, n: int, m: int) -> Work:
        cells = (n + 1) * (m + 1)
        return Work(
            space.take((n + 2) * LANES, np.int32),
            space.take((m + 2) * LANES, np.int32),
            space.take((n + m + 2) * LANES * len(self.program.moves), np.float32),
            space.take((n + 2) * LANES * 2, np.int32),
            space.take(cells * LANES * self.floats, np.float32),
            space.take(cells * LANES * self.needs_basis, np.float32),
            space.take((cells + m + 2) * LANES * self.with_evidence, np.float32),
            space.take(cells * self.bits, MASK),
            space.take(4 * (n + 1), np.int64).reshape(2, -1),
        )


def noise_allowed(weighting: Weighting) -> float:
    """log2 of a posterior that is as good as 0. A small power gives even 1e-30 a large weight."""
    if weighting.basis != Basis.LOG:
        return np.inf
    return max(np.log2(1e-4) / weighting.slope, -126)
