"""Some sequences' folds: their likely base pairs, with the probability of each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mealign.arrays import Floats, Integers, Singles, gathered

CUTOFF = 0.005  # a less likely base pair is left out of a fold


class Folds(NamedTuple):
    """Sequence s has the base pairs from `start[s]` up to `start[s + 1]`."""

    start: Integers
    pairs: NDArray[np.int32]  # (base pairs, 2): positions from 0, the lower first
    p: Singles

    @classmethod
    def of(cls, pairs: Sequence[tuple[int, int, float]]) -> "Folds":
        """The fold of one sequence, from (i, j, probability) for each base pair."""
        table = np.array(pairs, float).reshape(-1, 3)
        start = np.array([0, len(table)])
        return cls(start, table[:, :2].astype(np.int32), table[:, 2].astype(np.float32))

    @classmethod
    def joined(cls, parts: Sequence["Folds"]) -> "Folds":
        """Each part must be the fold of one sequence."""
        start = np.cumsum([0, *(len(part.p) for part in parts)])
        _, pairs, p = zip(*parts, strict=True)
        return cls(start, np.concatenate(pairs), np.concatenate(p))

    def select(self, chosen: Integers) -> "Folds":
        start, places = gathered(self.start, chosen)
        return Folds(start, self.pairs[places], self.p[places])

    def unpacked(self) -> list["Folds"]:
        bounds = self.start.tolist()
        counts = np.diff(self.start)
        starts = np.stack([0 * counts, counts], axis=1)
        return [
            Folds(start, self.pairs[first:last], self.p[first:last])
            for start, first, last in zip(starts, bounds[:-1], bounds[1:], strict=True)
        ]

    def dense(self, n: int) -> Floats:
        """One sequence's probabilities as an (n, n) table, above the diagonal."""
        table = np.zeros((n, n))
        table[tuple(self.pairs.T)] = self.p
        return table
