"""The wide form: one pair through the kernels of `vector.strips`, exact at any length.

The table is worked in blocks of strips. A first pass keeps only each block's border, and a
block is computed again when its cells are needed, so memory grows with m * sqrt(n).
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.engine.band import Band, Integers, Singles
from mealign.engine.banding import spread_block
from mealign.engine.batch import Bytes
from mealign.engine.jit import entry
from mealign.engine.memory import Space
from mealign.engine.program import Program, Tables
from mealign.engine.traceback import Layout, trace_viterbi
from mealign.engine.vector import strips
from mealign.engine.vector.code import address_of, run_kernel
from mealign.engine.vector.rings import Best, Reals, Ring
from mealign.engine.vector.strips import PAD
from mealign.engine.vector.values import LANES, MASK, MASK_SIZE, Masks
from mealign.model.machine import Floats

_ONE_BLOCK = 100 * 2**20  # a table up to this many bytes is kept whole, and computed once
SINGLE_UP_TO = 10_000  # residues in a pair; float32's rounding grows with them, to 1e-5 here


class Blocks(NamedTuple):
    """How a table is cut up, and the bytes that it then takes."""

    strips: int
    per_block: int
    size: int

    @classmethod
    def of(cls, n: int, m: int, vector_size: int, border_size: int, limit: int) -> "Blocks":
        count, strip = n // LANES + 1, (m + LANES) * vector_size
        border = (m + 2 * PAD + 1) * border_size
        per_block = count
        if count * strip > min(_ONE_BLOCK, limit // 4):
            per_block = min(count, max(1, round(math.sqrt(count * border / strip))))
        return cls(count, per_block, per_block * strip + (count // per_block + 3) * border)

    @property
    def ranges(self) -> list[tuple[int, int]]:
        """Each block's first strip and number of strips."""
        firsts = range(0, self.strips, self.per_block)
        return [(first, min(self.per_block, self.strips - first)) for first in firsts]


def layout_of(m: int, first_strip: int) -> Layout:
    return m + LANES, LANES - 1, 0, first_strip * LANES


def skewed(table: Floats, offset: int, fill: np.float32) -> Singles:
    """Lay (n, m) values out for the kernels, with `table[0, 0]` at cell (offset, offset)."""
    n, m = table.shape
    out = np.full((n // LANES + 1, m + LANES, LANES), fill)
    for lane in range(LANES):
        late = lane < offset
        rows = table[lane - offset + LANES * late :: LANES]
        out[late : late + len(rows), offset + lane : offset + lane + m, lane] = rows
    return out.reshape(-1)


class WidePair:
    """A `Solver`. It takes little memory until one of its methods is given a work space."""

    def __init__(
        self,
        program: Program,
        x: Codes,
        y: Codes,
        limit: int,
        evidence: Band | None = None,
        double: bool = False,
    ) -> None:
        self.program, self.x, self.y, self.n, self.m = program, x, y, len(x), len(y)
        self.evidence = evidence
        self.ring = program.wide_ring(
            double or evidence is not None or self.n + self.m > SINGLE_UP_TO
        )
        added = 4 * LANES * (evidence is not None)  # a block's evidence is laid out for each sweep
        number, carried = self.ring.parts * self.ring.dtype.itemsize, max(1, program.carried)
        self.table_floats = LANES * self.ring.parts * max(1, program.matches)
        vector = self.table_floats * self.ring.dtype.itemsize + 4 * LANES + added
        self.sum_blocks = Blocks.of(self.n, self.m, vector, carried * number, limit)
        choices = max(1, program.topology.choices)
        self.best_blocks = Blocks.of(
            self.n, self.m, MASK_SIZE * choices + added, 8 * carried, limit
        )
        self.block_rows = self.sum_blocks.per_block * LANES
        self.outside = 0
        self.posterior_size, self.viterbi_size = self.sum_blocks.size, self.best_blocks.size

    def viterbi(self, space: Space, moves: Bytes, end: int) -> tuple[float, int]:
        """The best score, and where in `moves` its path starts if it ends at `end`."""
        blocks, program = self.best_blocks, self.program
        sweep = _Sweep(self, strips.viterbi, Best(double=True), program.scores, False)
        choices = max(1, program.topology.choices)
        bits = space.take(blocks.per_block * (self.m + LANES) * choices, MASK)
        borders = sweep.borders(space, len(blocks.ranges) + 1)
        for k, block in enumerate(blocks.ranges):
            borders[k] = borders[-1]
            sweep(block, borders[-1], bits)
        totals = sweep.totals()
        at = np.array([self.n, self.m, -1 - totals.argmax(), end])
        if totals.max() == -np.inf:
            return -np.inf, end
        for k, block in reversed(list(enumerate(blocks.ranges))):
            if k < len(blocks.ranges) - 1:
                sweep(block, borders[k], bits)
            _trace(bits, layout_of(self.m, block[0]), program.tables, self.x, self.y, at, moves)
        return float(totals.max()), int(at[3])

    def log_likelihood(self, space: Space) -> float:
        """The log of the sum over all paths. This also prepares for `posterior_blocks`."""
        blocks, program = self.sum_blocks, self.program
        cells = blocks.per_block * (self.m + LANES)
        self._backward = _Sweep(self, strips.backward, self.ring, program.logs, True)
        self._table = space.take(cells * self.table_floats, self.ring.dtype)
        self._posterior = space.take(cells * LANES, np.float32)
        # One border for each block, then those that the forward and the backward sweep work in.
        self._borders = self._backward.borders(space, len(blocks.ranges) + 2)
        for k, block in reversed(list(enumerate(blocks.ranges))):
            self._borders[k] = self._borders[-1]
            self._backward(block, self._borders[-1], self._table, k == 0)
        self._log_total = float(np.logaddexp.reduce(self._backward.totals()))
        self._held = 0  # the block whose backward table is in memory
        self._done = False  # whether a posterior is
        return self._log_total

    def posterior_blocks(self) -> Iterator[tuple[int, int, Singles]]:
        """Each block's first strip, number of strips and skewed posterior, from the top."""
        program, ranges = self.program, self.sum_blocks.ranges
        if self._done and len(ranges) == 1:
            yield *ranges[0], self._posterior
            return
        forward = _Sweep(self, strips.forward, self.ring, program.logs, False)
        total = self.ring.from_log(self._log_total)
        forward.clear(self._borders[-2])
        for k, block in enumerate(ranges):
            if k != self._held:
                self._borders[-1], self._held = self._borders[k], k
                self._backward(block, self._borders[-1], self._table, True)
            forward(block, self._borders[-2], self._table, total, self._posterior)
            self._done = True
            yield *block, self._posterior


class _Sweep:
    """One kernel, bound to a pair."""

    def __init__(
        self, pair: WidePair, kernel: Callable[..., None], ring: Ring, logs: Floats, backward: bool
    ) -> None:
        self.n, self.m, self.ring, self.backward = pair.n, pair.m, ring, backward
        self.carried = max(1, pair.program.carried)
        size = len(pair.program.moves)
        self.finish = logs[:size] if backward else logs[size : 2 * size]
        self.address = address_of(kernel, pair.program.topology, ring, pair.evidence is not None)
        self.last = np.zeros((size, ring.parts, LANES), ring.dtype)
        self.x, self.y = (
            np.zeros(pair.n + PAD + 1, np.int32),
            np.zeros(pair.m + 2 * PAD + 1, np.int32),
        )
        self.x[1 : pair.n + 1], self.y[PAD + 1 : PAD + 1 + pair.m] = pair.x, pair.y
        self.weights, self.evidence = ring.weights(logs), pair.evidence

    def borders(self, space: Space, count: int) -> Reals:
        """Room for `count` borders, of which the last is set to zero."""
        size = (self.m + 2 * PAD + 1) * self.carried * self.ring.parts
        borders = space.take(count * size, self.ring.dtype).reshape(count, size)
        self.clear(borders[-1])
        return borders

    def clear(self, border: Reals) -> None:
        border.reshape(-1, self.ring.parts)[:] = self.ring.from_log(-np.inf)

    def totals(self) -> Floats:
        """(K,): the log weight of the whole sweep, by its last state."""
        lane = 0 if self.backward else self.n % LANES
        return self.ring.to_logs(self.last[:, :, lane]) + self.finish

    def __call__(
        self, block: tuple[int, int], border: Reals, *outputs: Reals | Masks | int
    ) -> None:
        added = np.empty(block[1] * (self.m + LANES) * LANES if self.evidence else 0, np.float32)
        if self.evidence:
            rows = layout_of(self.m, block[0]), sum(block) * LANES - 1
            spread_block(self.evidence, *rows, 1 - self.backward, self.ring.logarithmic, added)
        arrays = (self.x, self.y, self.weights, border, self.last, added, *outputs)
        run_kernel(self.address, *block, self.n, self.m, *arrays)


@entry
def _trace(
    bits: Masks, layout: Layout, tables: Tables, x: Codes, y: Codes, at: Integers, moves: Bytes
) -> None:
    trace_viterbi(bits, layout, tables, x, y, at, moves)
