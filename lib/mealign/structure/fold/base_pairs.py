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
        """Of one sequence."""
        table = np.array(pairs, float).reshape(-1, 3)
        return cls(np.array([0, len(table)]), table[:, :2].astype("i4"), table[:, 2].astype("f4"))

    @classmethod
    def joined(cls, parts: Sequence["Folds"]) -> "Folds":
        """Of folds of one sequence each."""
        start = np.cumsum([0, *(len(part.p) for part in parts)])
        _, pairs, p = zip(*parts, strict=True)
        return cls(start, np.concatenate(pairs), np.concatenate(p))

    def select(self, chosen: Integers) -> "Folds":
        start, places = gathered(self.start, chosen)
        return Folds(start, self.pairs[places], self.p[places])

    def unpacked(self) -> list["Folds"]:
        bounds = self.start.tolist()
        starts = np.stack([0 * self.start[1:], np.diff(self.start)], axis=1)
        return [
            Folds(start, self.pairs[first:last], self.p[first:last])
            for start, first, last in zip(starts, bounds[:-1], bounds[1:], strict=True)
        ]

    def dense(self, n: int) -> Floats:
        """(n, n), above the diagonal, of one sequence."""
        table = np.zeros((n, n))
        table[tuple(self.pairs.T)] = self.p
        return table
