"""Whole tables for the scalar solvers, whose posterior is decoded as the long form's is."""

import math
from collections.abc import Iterator

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Singles
from mealign.engine.long.blocks import Block
from mealign.engine.long.corridor import strips_of, whole_table
from mealign.engine.memory import Space
from mealign.engine.vector.values import LANES

_STEPS_AT_ONCE = 10**7  # a tenth of a second or so, after which Ctrl-C is heard


class WholeTables:
    """What the scalar solvers share: tables of (row, column, state), filled a slab at a time."""

    def __init__(self, x: Codes, y: Codes, states: int, steps_a_cell: int) -> None:
        self.x = x
        self.y = y
        self.n = len(x)
        self.m = len(y)
        self.shape = (self.n + 1, self.m + 1, states)
        self.whole = Block.whole(strips_of(whole_table(self.n, self.m)))
        self.posterior_vectors = self.whole.vectors
        self.viterbi_size = 8 * math.prod(self.shape)
        self.posterior_size = 2 * self.viterbi_size
        self.outside = 12 * LANES * self.whole.vectors  # the posterior, in float64 and in float32
        self._cells_at_once = max(1, _STEPS_AT_ONCE // steps_a_cell)
        self._posterior: Singles | None = None

    def log_likelihood(self, space: Space) -> float:
        raise NotImplementedError

    def find_posterior(self, space: Space) -> bool:
        return self.log_likelihood(space) > -np.inf

    def posterior_blocks(self) -> Iterator[tuple[Block, Singles]]:
        if self._posterior is None:
            dense = self._dense_posterior()
            self._posterior = _in_strips(np.minimum(dense, 1, out=dense))
        yield self.whole, self._posterior

    def _dense_posterior(self) -> Floats:
        raise NotImplementedError

    def _table(self, space: Space) -> Floats:
        return space.take(math.prod(self.shape), np.float64).reshape(self.shape)

    def _slabs(self) -> list[tuple[int, int]]:
        cells = (self.n + 1) * (self.m + 1)
        step = self._cells_at_once
        return [(first, min(first + step, cells)) for first in range(0, cells, step)]


def _in_strips(posterior: Floats) -> Singles:
    """Lay (n, m) values out as `vector.strips` does, with the first at cell (1, 1)."""
    n, m = posterior.shape
    strips = np.zeros((n // LANES + 1, m + LANES, LANES), np.float32)
    for lane in range(LANES):
        first_strip = int(lane == 0)  # row 0 of the table has no match
        rows = posterior[lane - 1 + LANES * first_strip :: LANES]
        strips[first_strip : first_strip + len(rows), lane + 1 : lane + 1 + m, lane] = rows
    return strips.reshape(-1)
