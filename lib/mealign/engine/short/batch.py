"""Many short pairs at once, one to a lane: their groups, kernels and work space."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mealign.arrays import Floats, Integers
from mealign.engine.band.copying import Collector
from mealign.engine.band.values import NO_BAND
from mealign.engine.batch import (
    LONGEST_SHORT,
    X_LENGTH,
    Y_LENGTH,
    Basis,
    Batch,
    Decoding,
    Detail,
    Paths,
)
from mealign.engine.memory import Budget, Space
from mealign.engine.program import Program
from mealign.engine.short.batch_loop import (
    SHARED_WINDOW,
    WHOLE_ROWS,
    Kernels,
    Work,
    run_plain,
    run_with_bands,
)
from mealign.engine.short.exactness import noise_allowed
from mealign.engine.short.rescaling import short_weights
from mealign.engine.vector import pair_lanes
from mealign.engine.vector.code import address_of
from mealign.engine.vector.mea import logarithm
from mealign.engine.vector.values import LANES, MASK, MASK_SIZE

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
        n = spans[chosen, X_LENGTH]
        m = spans[chosen, Y_LENGTH]
        size_class = (np.log(n + 16) * 16).astype(np.int64)
        zigzag = np.where(size_class & 1, m, -m)  # so that m changes little between classes
        order = np.argsort(-(size_class * 4096 + zigzag), kind="stable")
        return cls(chosen[order], np.zeros(1, np.int64))


class ShortBatch:
    """A machine's kernels for some decodings."""

    def __init__(
        self,
        program: Program,
        decodings: Sequence[Decoding],
        posterior: bool,
        limit: int,
        with_evidence: bool = False,
    ) -> None:
        self.program = program
        self.with_evidence = with_evidence
        self.posterior = posterior or any(decodings)
        self.viterbi = None in decodings
        self.decodings = decodings
        self.needs_basis = any(w and w.basis != Basis.PROBABILITY for w in decodings)

        # What one cell of a group takes: masks of traceback bits, vectors of floats, and bytes.
        self.bits = max(2, program.topology.choices) if self.viterbi else 2
        self.floats = max(1, program.matches) if self.posterior else 0
        vectors = self.floats + int(self.needs_basis) + int(with_evidence)
        self.cell_size = LANES * 4 * vectors + MASK_SIZE * self.bits

        self.short = short_weights(program)
        has_sums = len(self.short.weights) > 0
        has_scores = len(self.short.scores) > 0
        is_usable = (has_sums or not self.posterior) and (has_scores or not self.viterbi)
        # A pair's form depends on its own lengths alone, never on its neighbours.
        affordable = int((0.9 * limit / self.cell_size) ** 0.5) - 1
        self.longest = min(LONGEST_SHORT, affordable) if is_usable else -1

    def kernels(self) -> Kernels:
        backward = forward = viterbi = extents = 0
        if self.posterior:
            backward = address_of(pair_lanes.backward, self.short.topology, self.with_evidence)
            forward = address_of(pair_lanes.forward, self.short.topology, self.with_evidence)
        if self.viterbi:
            viterbi = address_of(pair_lanes.viterbi, self.program.topology, self.with_evidence)

        windowed = [w for w in self.decodings if w and w.break_even >= _WINDOWED]
        if len(windowed) > 1:  # finding the window costs about one decoding
            extents = address_of(pair_lanes.extents)
        else:
            windowed = []
        window_cutoff = min((w.break_even for w in windowed), default=0) / 2

        steps = []
        weightings = []
        basis = Basis.PROBABILITY
        # Decodings with one basis run in a row, so that it is computed once.
        for place, weighting in sorted(enumerate(self.decodings), key=_basis_of):
            if weighting is None:
                steps.append((place, 0, 0, WHOLE_ROWS))
                weightings.append((0.0, 0.0, np.inf))
                continue
            transform = 0
            if weighting.basis != basis:
                basis = weighting.basis
                transform = address_of(logarithm, basis == Basis.LOG_ODDS)
            decode = address_of(pair_lanes.mea, basis == Basis.LOG)
            window = SHARED_WINDOW if weighting in windowed else WHOLE_ROWS
            steps.append((place, transform, decode, window))
            weightings.append((weighting.slope, weighting.offset, noise_allowed(weighting)))

        return Kernels(
            backward,
            forward,
            viterbi,
            extents,
            window_cutoff=np.array([window_cutoff], np.float32),
            steps=np.array(steps, np.int64).reshape(-1, 4),
            weightings=np.array(weightings, np.float32).reshape(-1, 3),
        )

    def task(
        self, batch: Batch, groups: Groups, paths: Paths, budget: Budget, band: Collector | None
    ) -> Callable[[], Integers]:
        """A function that takes groups until none is left. Any number of threads may call it.

        It returns rows of (pair, decoding) that need the long form. All that it can do without is
        done here: a helper that lets go of the GIL on its way to the kernels waits long for it.
        """
        n, m = batch.lengths[groups.order].max(axis=0).tolist()
        kernels = self.kernels()

        def run() -> Integers:
            with budget.space(self._size(n, m)) as space:
                work = self._work(space, n, m)
                return self._run(batch, groups, kernels, paths, work, band)

        return run

    def dense_posterior(self, batch: Batch, budget: Budget) -> Floats | None:
        """The posterior of a batch's only pair, or None if it needs the long form."""
        _, n, _, m = batch.spans[0].tolist()
        groups = Groups.of(batch.spans, np.zeros(1, np.int64))
        paths = Paths.empty(batch, 0, Detail.NONE)
        with budget.space(self._size(n, m)) as space:
            work = self._work(space, n, m)
            failed = self._run(batch, groups, self.kernels(), paths, work, band=None)
            if len(failed):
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
        machine = (self.short.weights, self.short.scores, self.program.tables)
        pairs = (batch.codes, batch.spans, groups.order, groups.taken)
        if batch.evidence is None and band is None:
            return run_plain(pairs, machine, kernels, work, paths, None, None)
        evidence = batch.evidence or NO_BAND
        collector = band or _NO_COLLECTOR
        return run_with_bands(pairs, machine, kernels, work, paths, evidence, collector)

    def _size(self, n: int, m: int) -> int:
        """Bytes that are enough for the arrays of `_work`."""
        tables = (n + 1) * (m + 1) * self.cell_size
        edge_vectors = 4 * (n + 2) + 2 * (m + 2) + len(self.program.moves) * (n + m + 2)
        windows_and_strips = 8 * (4 + 3) * (n + 1)
        return int(tables + 4 * LANES * edge_vectors + windows_and_strips)

    def _work(self, space: Space, n: int, m: int) -> Work:
        cells = (n + 1) * (m + 1)
        basis_vectors = cells if self.needs_basis else 0
        evidence_vectors = cells + m + 2 if self.with_evidence else 0
        return Work(
            x=space.take((n + 2) * LANES, np.int32),
            y=space.take((m + 2) * LANES, np.int32),
            row=space.take((n + m + 2) * LANES * len(self.program.moves), np.float32),
            scales=space.take((n + 2) * LANES * 2, np.int32),
            table=space.take(cells * LANES * self.floats, np.float32),
            basis=space.take(basis_vectors * LANES, np.float32),
            evidence=space.take(evidence_vectors * LANES, np.float32),
            bits=space.take(cells * self.bits, MASK),
            windows=space.take(4 * (n + 1), np.int64).reshape(2, -1),
            strips=space.take(3 * (n + 1), np.int64).reshape(-1, 3),
        )


def _basis_of(numbered: tuple[int, Decoding]) -> Basis:
    """Viterbi has no basis, and goes with the decodings that need no transform."""
    _, weighting = numbered
    return weighting.basis if weighting else Basis.PROBABILITY
