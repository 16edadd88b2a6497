"""Decode one pair whose posterior comes a block of strips at a time."""

from collections.abc import Iterator, Mapping
from typing import Protocol

import numpy as np

from mealign.engine.band import Integers, Singles
from mealign.engine.batch import Basis, Bytes, Decoding, Paths, Weighting
from mealign.engine.jit import entry
from mealign.engine.memory import Space
from mealign.engine.traceback import Layout, locate, read_confidence, trace_mea
from mealign.engine.vector import lanes, strips
from mealign.engine.vector.code import address_of, run_kernel
from mealign.engine.vector.strips import PAD
from mealign.engine.vector.values import LANES, MASK, MASK_SIZE, Masks
from mealign.engine.wide import layout_of
from mealign.model.machine import Floats


class Solver(Protocol):
    """One pair under one model; `wide.WidePair` documents the methods."""

    n: int
    m: int
    block_rows: int
    posterior_size: int  # bytes of work space
    viterbi_size: int
    outside: int  # bytes that it takes besides

    def viterbi(self, space: Space, moves: Bytes, end: int) -> tuple[float, int]: ...

    def log_likelihood(self, space: Space) -> float: ...

    def posterior_blocks(self) -> Iterator[tuple[int, int, Singles]]: ...


class Plan:
    """The memory that some decodings of a pair take. Each is keyed by its place in `Paths`."""

    def __init__(
        self, solver: Solver, decodings: Mapping[int, Decoding], confidence: bool, limit: int
    ) -> None:
        self.solver = solver
        self.weightings = sorted(
            ((place, w) for place, w in decodings.items() if w), key=lambda d: d[1].basis
        )
        self.viterbi = [place for place, w in decodings.items() if w is None]
        self.confidence = confidence
        self.places = np.array([*decodings] or [0])  # with none, place 0 holds a given path
        stride = solver.m + LANES
        self.bits = 2 * (solver.n // LANES + 1) * stride
        self.basis = solver.block_rows * stride * any(w.basis for _, w in self.weightings)
        fixed = solver.outside + solver.viterbi_size * bool(self.viterbi) + 4 * self.basis
        fixed += solver.posterior_size * (confidence or bool(self.weightings))
        # Each weighting keeps two bits a cell. Those that do not fit together take turns.
        each = MASK_SIZE * self.bits + 8 * (solver.m + 2 * PAD)
        self.together = min(len(self.weightings), max(1, (limit - fixed) // each))
        self.size = fixed + self.together * each

    def decode(self, space: Space, paths: Paths, pair: int, span: Integers) -> None:
        """Fill in `paths[pair]`. Its scores are -inf if the model gives the pair no path."""
        solver, bounds = self.solver, paths.bounds[pair]
        if (self.confidence or self.weightings) and solver.log_likelihood(space) == -np.inf:
            paths.scores[pair] = -np.inf
            return
        if self.viterbi:
            first, *repeats = self.viterbi
            score, bounds[first, 0] = solver.viterbi(space, paths.moves, bounds[first, 1])
            paths.scores[pair, self.viterbi] = score
            for place in repeats:
                bounds[place, 0] = bounds[place, 1] - len(paths.moves_of(pair, first))
                paths.moves_of(pair, place)[:] = paths.moves_of(pair, first)
        basis = space.take(self.basis, np.float32)
        bits = space.take(self.together * self.bits, MASK).reshape(self.together, self.bits)
        for start in range(0, len(self.weightings), max(1, self.together)):
            turn = self.weightings[start : start + self.together]
            scores = self._mea([w for _, w in turn], basis, bits)
            for k, (place, _) in enumerate(turn):
                end = int(bounds[place, 1])
                layout = layout_of(solver.m, 0)
                bounds[place, 0] = _trace(bits[k], layout, solver.n, solver.m, paths.moves, end)
                paths.scores[pair, place] = scores[k]
        x, n, y, m = span.tolist()
        aligned = paths.aligned[x : x + n], paths.aligned[y : y + m]
        aligned[0][:] = aligned[1][:] = 0
        for first, count, posterior in solver.posterior_blocks() if self.confidence else ():
            rows = layout_of(solver.m, first), (first + count) * LANES - 1
            _confidence(posterior, *rows, paths.moves, paths.confidence, bounds, self.places)
            if len(paths.aligned):
                _add_margins(posterior, *rows, *aligned)

    def _mea(self, weightings: list[Weighting], basis: Singles, bits: Masks) -> Floats:
        n, m = self.solver.n, self.solver.m
        borders = np.zeros((len(weightings), m + 2 * PAD))
        for first, count, posterior in self.solver.posterior_blocks():
            source, held = posterior, Basis.PROBABILITY
            for k, w in enumerate(weightings):
                if w.basis != held:
                    source, held = basis, w.basis
                    transform = address_of(lanes.logarithm, held == Basis.LOG_ODDS)
                    run_kernel(transform, count * (m + LANES), posterior, basis)
                line = np.array(w[1:], np.float32)
                kernel = address_of(strips.mea, held == Basis.LOG, True)
                run_kernel(kernel, first, count, n, m, source, line, borders[k], bits[k])
        return borders[:, PAD + m]


def dense_posterior(solver: Solver) -> Floats:
    """The whole (n, m) posterior, once `log_likelihood` has run."""
    n, m = solver.n, solver.m
    dense = np.empty(((n // LANES + 1) * LANES, m))
    for first, count, posterior in solver.posterior_blocks():
        block = posterior[: count * (m + LANES) * LANES].reshape(count, m + LANES, LANES)
        for lane in range(LANES):
            rows = slice(first * LANES + lane, (first + count) * LANES, LANES)
            dense[rows] = block[:, lane + 1 : lane + 1 + m, lane]
    return dense[1 : n + 1]


@entry
def _trace(bits: Masks, layout: Layout, n: int, m: int, moves: Bytes, end: int) -> int:
    return trace_mea(bits, layout, None, n, m, moves, end)


@entry
def _confidence(
    posterior: Singles,
    layout: Layout,
    last_row: int,
    moves: Bytes,
    confidence: Singles,
    bounds: Integers,
    places: Integers,
) -> None:
    for decoding in places:
        read_confidence(posterior, layout, last_row, moves, confidence, bounds[decoding])


@entry
def _add_margins(
    posterior: Singles, layout: Layout, last_row: int, of_x: Singles, of_y: Singles
) -> None:
    for i in range(max(1, layout[3]), min(last_row, len(of_x)) + 1):
        for j in range(1, len(of_y) + 1):
            cell, lane = locate(layout, i, j)
            of_x[i - 1] += posterior[cell * LANES + lane]
            of_y[j - 1] += posterior[cell * LANES + lane]
