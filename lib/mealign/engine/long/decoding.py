"""From a posterior that comes a block at a time, to alignments, a band or a dense table."""

from collections.abc import Iterator, Mapping
from typing import Protocol

import numpy as np

from mealign.arrays import Bytes, Floats, Integers, Singles
from mealign.engine.band.copying import Collector, collect_block
from mealign.engine.batch import MOVES_END, MOVES_START, Basis, Decoding, Paths, Weighting
from mealign.engine.jit import entry
from mealign.engine.long.blocks import Block
from mealign.engine.memory import Budget, Space
from mealign.engine.traceback import add_margins, read_confidence, trace_mea
from mealign.engine.vector import strips
from mealign.engine.vector.code import address_of, run_kernel
from mealign.engine.vector.layout import Layout
from mealign.engine.vector.mea import logarithm
from mealign.engine.vector.strips import PAD
from mealign.engine.vector.values import LANES, MASK, MASK_SIZE, Masks


class Solver(Protocol):
    """One pair under one model; `passes.LongPair` documents the methods."""

    n: int
    m: int
    whole: Block  # all of its corridor
    posterior_vectors: int  # in the largest block of the posterior
    posterior_size: int  # bytes of work space
    viterbi_size: int
    outside: int  # bytes that it takes besides

    def viterbi(self, space: Space, moves: Bytes, end: int) -> tuple[float, int]: ...

    def log_likelihood(self, space: Space) -> float: ...

    def find_posterior(self, space: Space) -> bool: ...

    def posterior_blocks(self) -> Iterator[tuple[Block, Singles]]: ...


class Plan:
    """The memory that some decodings of a pair take. Each is keyed by its place in `Paths`."""

    def __init__(
        self, solver: Solver, decodings: Mapping[int, Decoding], confidence: bool, limit: int
    ) -> None:
        self.solver = solver
        weightings = [(place, weighting) for place, weighting in decodings.items() if weighting]
        self.weightings = sorted(weightings, key=lambda numbered: numbered[1].basis)
        self.viterbi = [place for place, weighting in decodings.items() if weighting is None]
        self.confidence = confidence
        self.places = [*decodings] or [0]  # with none, place 0 holds a given path

        needs_basis = any(weighting.basis != Basis.PROBABILITY for _, weighting in weightings)
        self.basis = solver.posterior_vectors * LANES if needs_basis else 0  # floats
        fixed_size = solver.outside + 4 * self.basis
        if self.viterbi:
            fixed_size += solver.viterbi_size
        if confidence or weightings:
            fixed_size += solver.posterior_size

        # Each weighting keeps two bits a cell. Those that do not fit together take turns.
        self.bits = 2 * solver.whole.vectors
        weighting_size = MASK_SIZE * self.bits + 8 * (solver.m + 2 * PAD)
        affordable = (limit - fixed_size) // weighting_size
        self.together = min(len(weightings), max(1, affordable))
        self.size = fixed_size + self.together * weighting_size

    def decode(self, space: Space, paths: Paths, pair: int, span: Integers) -> None:
        """Fill in `paths[pair]`. Its scores are -inf if the model gives the pair no path."""
        solver = self.solver
        bounds = paths.bounds[pair]
        if (self.confidence or self.weightings) and not solver.find_posterior(space):
            paths.scores[pair] = -np.inf
            return

        if self.viterbi:
            first, *repeats = self.viterbi
            score, start = solver.viterbi(space, paths.moves, bounds[first, MOVES_END])
            bounds[first, MOVES_START] = start
            paths.scores[pair, self.viterbi] = score
            for place in repeats:
                path = paths.moves_of(pair, first)
                bounds[place, MOVES_START] = bounds[place, MOVES_END] - len(path)
                paths.moves_of(pair, place)[:] = path

        basis = space.take(self.basis, np.float32)
        bits = space.take(self.together * self.bits, MASK).reshape(self.together, self.bits)
        layout = solver.whole.layout
        for turn_start in range(0, len(self.weightings), max(1, self.together)):
            turn = self.weightings[turn_start : turn_start + self.together]
            scores = self._mea([weighting for _, weighting in turn], basis, bits)
            for k, (place, _) in enumerate(turn):
                end = int(bounds[place, MOVES_END])
                start = _trace(bits[k], layout, solver.n, solver.m, paths.moves, end)
                bounds[place, MOVES_START] = start
                paths.scores[pair, place] = scores[k]

        if self.confidence:
            self._read_confidence(paths, bounds, span)

    def _read_confidence(self, paths: Paths, bounds: Integers, span: Integers) -> None:
        x_start, n, y_start, m = span.tolist()
        x_aligned = paths.aligned[x_start : x_start + n]
        y_aligned = paths.aligned[y_start : y_start + m]
        x_aligned[:] = 0
        y_aligned[:] = 0
        for block, posterior in self.solver.posterior_blocks():
            for place in self.places:
                _confidence(posterior, block.layout, paths.moves, paths.confidence, bounds[place])
            if len(paths.aligned):
                _add_margins(posterior, block.layout, x_aligned, y_aligned)

    def _mea(self, weightings: list[Weighting], basis: Singles, bits: Masks) -> Floats:
        """Fill each weighting's traceback bits, and return their scores."""
        n = self.solver.n
        m = self.solver.m
        borders = np.full((len(weightings), m + 2 * PAD), -np.inf)
        borders[:, PAD] = 0
        for block, posterior in self.solver.posterior_blocks():
            block_arguments = (block.first, block.strips, block.layout.strips, n, m)
            source = posterior
            source_basis = Basis.PROBABILITY
            for k, weighting in enumerate(weightings):
                if weighting.basis != source_basis:
                    source = basis
                    source_basis = weighting.basis
                    transform = address_of(logarithm, source_basis == Basis.LOG_ODDS)
                    run_kernel(transform, block.vectors, posterior, basis)
                slope_offset = np.array([weighting.slope, weighting.offset], np.float32)
                kernel = address_of(strips.mea, source_basis == Basis.LOG, True)
                run_kernel(kernel, *block_arguments, source, slope_offset, borders[k], bits[k])
        return borders[:, PAD + m]


def banded_posterior(solver: Solver, pair: int, into: Collector, budget: Budget) -> Singles:
    """Collect a pair's posterior, once `find_posterior` has run.

    Cells that are not given can be any number, so their values come back, and only their places go
    into the collector.
    """
    if into.has_given_cells:
        for block, posterior in solver.posterior_blocks():
            collect_block(posterior, block.layout, solver.m, pair, into)
        return into.values[:0]

    into = into._replace(values=np.empty(solver.posterior_vectors * LANES, np.float32))
    into.start[into.rows[pair] : into.rows[pair + 1]] = 0
    pieces = []
    size = solver.posterior_size + into.values.nbytes
    for block, posterior in solver.posterior_blocks():
        count = collect_block(posterior, block.layout, solver.m, pair, into)
        size += 8 * count  # once as a piece, and once joined
        budget.require(size, f"keeping the likely matches of {spell_lengths(solver.n, solver.m)}")
        pieces.append(into.values[:count].copy())
    return np.concatenate(pieces)


def spell_lengths(n: int, m: int) -> str:
    return f"{n:,} against {m:,} residues"


def dense_posterior(solver: Solver) -> Floats:
    """The (n, m) posterior of the whole table, once `log_likelihood` has run."""
    n = solver.n
    m = solver.m
    dense = np.empty(((n // LANES + 1) * LANES, m))
    for block, posterior in solver.posterior_blocks():
        by_strip = posterior[: block.vectors * LANES].reshape(block.strips, m + LANES, LANES)
        first_row = block.first * LANES
        stop_row = (block.first + block.strips) * LANES
        for lane in range(LANES):
            dense[first_row + lane : stop_row : LANES] = by_strip[:, lane + 1 : lane + 1 + m, lane]
    return dense[1 : n + 1]


@entry
def _trace(bits: Masks, layout: Layout, n: int, m: int, moves: Bytes, end: int) -> int:
    return trace_mea(bits, layout, None, n, m, moves, end)


@entry
def _confidence(
    posterior: Singles, layout: Layout, moves: Bytes, confidence: Singles, bounds: Integers
) -> None:
    read_confidence(posterior, layout, moves, confidence, bounds)


@entry
def _add_margins(posterior: Singles, layout: Layout, of_x: Singles, of_y: Singles) -> None:
    add_margins(posterior, layout, of_x, of_y)
