"""An alignment's columns in threes, as its reading frame has them."""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Integers, Truths
from mealign.auto.reading_frames import Frames


class Triplets(NamedTuple):
    columns: Integers  # (codons, 3), from left to right
    is_loose: Truths  # for each column: it lies within a gene, and yet in none of its codons

    @classmethod
    def of(cls, frames: Frames) -> "Triplets":
        """Columns that few rows fill are loose where their number is no multiple of three."""
        phases = frames.phases
        is_loose = np.zeros(len(phases), bool)
        for rank in np.flatnonzero(np.diff(frames.usual) % 3 != 1).tolist():
            before, after = frames.usual[rank : rank + 2]
            is_loose[before + 1 : after] = frames.is_coding[before] and frames.is_coding[after]
        firm = np.flatnonzero(~is_loose)
        return cls(firm[codon_places(phases[firm])], is_loose)

    @classmethod
    def throughout(cls, width: int) -> "Triplets":
        return cls(np.arange(width).reshape(-1, 3), np.zeros(width, bool))

    @classmethod
    def none(cls, width: int) -> "Triplets":
        return cls(np.zeros((0, 3), np.int64), np.zeros(width, bool))

    @property
    def units(self) -> Integers:
        """For each column, the first one of its codon; or itself, if it is in none."""
        units = np.arange(len(self.is_loose))
        units[self.columns] = self.columns[:, :1]
        return units


def codon_places(phases: Integers) -> Integers:
    """(codons, 3): where the phases 0, 1 and 2 follow each other.

    >>> codon_places(np.array([2, 0, 1, 2, 0, 2])).tolist()
    [[1, 2, 3]]
    """
    is_first = (phases[:-2] == 0) & (phases[1:-1] == 1) & (phases[2:] == 2)
    return np.flatnonzero(is_first)[:, None] + np.arange(3)
