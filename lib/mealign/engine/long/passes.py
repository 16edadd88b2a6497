"""Viterbi, backward and forward for one long pair, through the kernels of `vector.strips`.

A first pass keeps only each block's border, and a block is computed again when its cells are
needed. So even for the whole table, memory grows only with m * sqrt(n).
"""

from collections.abc import Callable, Iterator

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Bytes, Floats, Integers, Singles
from mealign.engine.band.copying import spread_block
from mealign.engine.band.values import Band
from mealign.engine.cells import Cells
from mealign.engine.jit import entry
from mealign.engine.long.blocks import Block, blocks_of, fits_whole
from mealign.engine.long.corridor import strips_of, whole_table
from mealign.engine.long.scaled import PaddedPair, scaled_posterior
from mealign.engine.memory import Space
from mealign.engine.program import Program, Tables
from mealign.engine.short.rescaling import short_weights
from mealign.engine.traceback import PLACE, trace_viterbi
from mealign.engine.vector import strips
from mealign.engine.vector.code import address_of, run_kernel
from mealign.engine.vector.layout import Layout
from mealign.engine.vector.semirings import Best, Reals, Semiring
from mealign.engine.vector.strips import PAD
from mealign.engine.vector.values import LANES, MASK, MASK_SIZE, Masks

SINGLE_UP_TO = 10_000  # residues in a pair; float32's rounding grows with them, to 1e-5 here
_SINGLE_IN_CORRIDOR = 200_000  # the same within a corridor, where less precision is promised
_VECTOR_SIZE = 4 * LANES  # bytes in a vector of float32


class LongPair:
    """A `Solver`. It takes little memory until one of its methods is given a work space."""

    def __init__(
        self,
        program: Program,
        x: Codes,
        y: Codes,
        limit: int,
        evidence: Band | None = None,
        double: bool = False,
        corridor: Cells | None = None,
        watch: Callable[[Singles, Layout], None] | None = None,
    ) -> None:
        """Without a corridor it is exact. `watch` is shown each block of the posterior."""
        self.program = program
        self.x = x
        self.y = y
        self.n = len(x)
        self.m = len(y)
        self.evidence = evidence
        self.outside = 0
        self._watch = watch
        self.whole = Block.whole(strips_of(corridor or whole_table(self.n, self.m)))

        if corridor:
            double = self.n + self.m > _SINGLE_IN_CORRIDOR
        elif evidence is not None or self.n + self.m > SINGLE_UP_TO:
            double = True
        self.semiring = program.long_semiring(double)

        # A block's evidence is laid out for each sweep. All sizes are in bytes.
        evidence_size = 0 if evidence is None else _VECTOR_SIZE
        border_numbers = (self.m + 2 * PAD + 1) * max(1, program.carried)
        matches = max(1, program.matches)

        # Plan the sums, whose cell is a vector of the backward table and of the evidence.
        float_size = self.semiring.dtype.itemsize
        self._table_floats = LANES * self.semiring.parts * matches
        cell_size = self._table_floats * float_size + evidence_size
        border_size = border_numbers * self.semiring.parts * float_size
        self._sum_blocks = blocks_of(self.whole, cell_size + _VECTOR_SIZE, border_size, limit)

        posterior_fits = fits_whole(self.whole.vectors * _VECTOR_SIZE, limit)
        self._keeps_posterior = len(self._sum_blocks) == 1 or posterior_fits
        if self._keeps_posterior:
            self.posterior_vectors = self.whole.vectors
        else:
            self.posterior_vectors = _most_vectors(self._sum_blocks)
        self.posterior_size = _size(self._sum_blocks, cell_size, border_size)
        self.posterior_size += self.posterior_vectors * _VECTOR_SIZE

        scaled_size = self.whole.vectors * (_VECTOR_SIZE * matches + 2 * evidence_size)
        self._tries_scaled = corridor is not None and fits_whole(scaled_size, limit)
        if self._tries_scaled:
            self.posterior_size = max(self.posterior_size, scaled_size)

        # Plan Viterbi, whose cell is traceback bits and evidence, and whose border is float64.
        self._choices = max(1, program.topology.choices)
        cell_size = MASK_SIZE * self._choices + evidence_size
        border_size = border_numbers * 8
        self._best_blocks = blocks_of(self.whole, cell_size, border_size, limit)
        self.viterbi_size = _size(self._best_blocks, cell_size, border_size)

    def viterbi(self, space: Space, moves: Bytes, end: int) -> tuple[float, int]:
        """The best score, and where in `moves` its path starts if it ends at `end`."""
        blocks = self._best_blocks
        program = self.program
        sweep = _Sweep(self, strips.viterbi, Best(double=True), program.scores, backward=False)
        bits = space.take(_most_vectors(blocks) * self._choices, MASK)
        *borders, working = sweep.borders(space, len(blocks) + 1)
        for block, border in zip(blocks, borders, strict=True):
            border[:] = working
            sweep(block, working, bits)
        totals = sweep.totals()
        if totals.max() == -np.inf:
            return -np.inf, end

        cursor = np.array([self.n, self.m, -1 - totals.argmax(), end])
        for block, border in zip(blocks[::-1], borders[::-1], strict=True):
            if block is not blocks[-1]:
                sweep(block, border, bits)
            _trace(bits, block.layout, program.tables, self.x, self.y, cursor, moves)
        return float(totals.max()), int(cursor[PLACE])

    def find_posterior(self, space: Space) -> bool:
        """Whether the pair has a path. This prepares for `posterior_blocks`."""
        used = space.used
        if self._tries_scaled and self._try_scaled(space):
            return True
        space.used = used
        return self.log_likelihood(space) > -np.inf

    def log_likelihood(self, space: Space) -> float:
        """The log of the sum over all paths. This too prepares for `posterior_blocks`."""
        blocks = self._sum_blocks
        logs = self.program.logs
        self._backward = _Sweep(self, strips.backward, self.semiring, logs, backward=True)
        self._table = space.take(_most_vectors(blocks) * self._table_floats, self.semiring.dtype)
        self._posterior = space.take(self.posterior_vectors * LANES, np.float32)
        *self._borders, self._above, self._below = self._backward.borders(space, len(blocks) + 2)

        for block, border in zip(blocks[::-1], self._borders[::-1], strict=True):
            border[:] = self._below
            fills_table = block is blocks[0]
            self._backward(block, self._below, self._table, fills_table)

        self._log_total = float(np.logaddexp.reduce(self._backward.totals()))
        self._block_in_table = blocks[0]
        self._has_posterior = False
        return self._log_total

    def posterior_blocks(self) -> Iterator[tuple[Block, Singles]]:
        """Each block with its posterior, from the top."""
        if not self._keeps_posterior:
            yield from self._forward()
            return
        if not self._has_posterior:
            for _ in self._forward():
                pass  # each block goes to its place in the whole posterior
            self._has_posterior = True
        yield self.whole, self._posterior

    def swept(self) -> PaddedPair:
        x = np.zeros(self.n + PAD + 1, np.int32)
        y = np.zeros(self.m + 2 * PAD + 1, np.int32)
        x[1 : self.n + 1] = self.x
        y[PAD + 1 : PAD + 1 + self.m] = self.y
        return PaddedPair(self.whole.layout.strips, self.n, self.m, x, y)

    def _try_scaled(self, space: Space) -> bool:
        short = short_weights(self.program)
        cells = self.whole.vectors * LANES
        if not len(short.weights):
            return False

        table = space.take(cells * max(1, self.program.matches), np.float32)
        evidence = []
        if self.evidence:
            evidence = [space.take(cells, np.float32) for _ in range(2)]
            for offset, laid_out in enumerate(evidence):
                spread_block(self.evidence, self.whole.layout, offset, np.False_, laid_out)
        carried = max(1, self.program.carried)
        if not scaled_posterior(short, carried, self.swept(), evidence, table):
            return False

        self._posterior = table
        self._has_posterior = True
        if self._watch:
            self._watch(table, self.whole.layout)
        return True

    def _forward(self) -> Iterator[tuple[Block, Singles]]:
        forward = _Sweep(self, strips.forward, self.semiring, self.program.logs, backward=False)
        total = self.semiring.from_log(self._log_total)
        forward.clear(self._above)
        for block, border in zip(self._sum_blocks, self._borders, strict=True):
            if block is not self._block_in_table:
                self._below[:] = border
                self._block_in_table = block
                self._backward(block, self._below, self._table, True)
            start = block.layout.first_vector * LANES if self._keeps_posterior else 0
            posterior = self._posterior[start:]
            forward(block, self._above, self._table, total, posterior)
            if self._watch:
                self._watch(posterior, block.layout)
            yield block, posterior


def _most_vectors(blocks: list[Block]) -> int:
    return max(block.vectors for block in blocks)


def _size(blocks: list[Block], vector_size: int, border_size: int) -> int:
    return _most_vectors(blocks) * vector_size + (len(blocks) + 2) * border_size


class _Sweep:
    """One kernel, bound to a pair."""

    def __init__(
        self,
        pair: LongPair,
        kernel: Callable[..., None],
        semiring: Semiring,
        logs: Floats,
        backward: bool,
    ) -> None:
        self.n = pair.n
        self.m = pair.m
        self.semiring = semiring
        self.backward = backward
        self.carried = max(1, pair.program.carried)
        size = len(pair.program.moves)
        self.finish = logs[:size] if backward else logs[size : 2 * size]
        with_evidence = pair.evidence is not None
        self.address = address_of(kernel, pair.program.topology, semiring, with_evidence)
        self.last = np.zeros((size, semiring.parts, LANES), semiring.dtype)
        swept = pair.swept()
        self.x = swept.x
        self.y = swept.y
        self.weights = semiring.weights(logs)
        self.evidence = pair.evidence

    def borders(self, space: Space, count: int) -> list[Reals]:
        """Room for `count` borders, of which the last is set to zero."""
        size = (self.m + 2 * PAD + 1) * self.carried * self.semiring.parts
        borders = space.take(count * size, self.semiring.dtype).reshape(count, size)
        self.clear(borders[-1])
        return list(borders)

    def clear(self, border: Reals) -> None:
        zero = self.semiring.from_log(-np.inf)
        whole_numbers = border.view(f"V{zero.nbytes}")  # which numpy fills faster than their parts
        whole_numbers.fill(zero.view(whole_numbers.dtype)[0])

    def totals(self) -> Floats:
        """(K,): the log weight of the whole sweep, by its last state."""
        lane = 0 if self.backward else self.n % LANES
        return self.semiring.to_logs(self.last[:, :, lane]) + self.finish

    def __call__(self, block: Block, border: Reals, *outputs: Reals | Masks | int) -> None:
        evidence = np.empty(block.vectors * LANES if self.evidence else 0, np.float32)
        if self.evidence:
            logs = np.bool_(self.semiring.logarithmic)
            offset = 0 if self.backward else 1
            spread_block(self.evidence, block.layout, offset, logs, evidence)
        block_arguments = (block.first, block.strips, block.layout.strips, self.n, self.m)
        sweep_arguments = (self.x, self.y, self.weights, border, self.last, evidence)
        run_kernel(self.address, *block_arguments, *sweep_arguments, *outputs)


@entry
def _trace(
    bits: Masks, layout: Layout, tables: Tables, x: Codes, y: Codes, cursor: Integers, moves: Bytes
) -> None:
    trace_viterbi(bits, layout, tables, x, y, cursor, moves)
