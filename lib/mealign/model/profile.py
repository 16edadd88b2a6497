"""A position-specific score matrix: a profile with no gaps."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mealign.alphabet import RNA, is_residue, residues_of, tidy_row
from mealign.errors import MealignError
from mealign.model.machine import Floats


@dataclass(frozen=True)
class Profile:
    """Log-odds in bits. An ambiguity code has the mean odds of its letters.

    >>> profile = Profile.from_alignment(["GAUC", "GAUC", "GA-U", "GGUC"])
    >>> round(profile.score("GAUC"), 2), int(profile.scan("CCCGAUCCC").argmax())
    (5.52, 3)
    """

    scores: Floats  # (positions, 4), for A, C, G and U
    columns: tuple[int, ...]  # the alignment's column for each position, from 0

    @classmethod
    def from_alignment(
        cls,
        rows: Iterable[Any],
        pseudocount: float = 0.5,
        background: Sequence[float] = (0.25,) * 4,
    ) -> "Profile":
        """From gapped strings or Biopython records. Columns that are mostly gaps are left out."""
        if isinstance(rows, str):
            raise TypeError("give a list of rows, not one string")
        tidy = [tidy_row(_text(row)) for row in rows]
        if len({len(row) for row in tidy}) != 1:
            raise MealignError("a profile needs one or more rows, all equally long")
        if not 0 <= pseudocount < np.inf:
            raise MealignError(f"the pseudocount must be 0 or more, not {pseudocount}")
        if len(background) != 4 or min(background) <= 0 or abs(sum(background) - 1) > 1e-6:
            raise MealignError("the background must be four probabilities above 0 that sum to 1")
        counts, filled = np.zeros((len(tidy[0]), len(RNA.symbols))), np.zeros(len(tidy[0]))
        for row in tidy:
            counts[is_residue(row), RNA.encode(residues_of(row))] += 1
            filled += is_residue(row)
        columns = np.flatnonzero(2 * filled >= len(tidy))
        if not len(columns):
            raise MealignError("every column of the alignment is mostly gaps")
        counts = counts[columns, :4] + pseudocount
        counts[counts.sum(axis=1) == 0] = background
        with np.errstate(divide="ignore"):
            scores = np.log2(counts / counts.sum(axis=1, keepdims=True) / background)
        return cls(scores, tuple(columns.tolist()))

    def __len__(self) -> int:
        return len(self.scores)

    def scan(self, sequence: Any) -> Floats:
        """The score of the window that starts at each position; empty if none fits."""
        codes = RNA.encode(residues_of(_text(sequence)))
        totals = np.zeros(max(0, len(codes) - len(self) + 1))
        with np.errstate(divide="ignore"):
            by_symbol = np.log2(np.exp2(self.scores) @ RNA.shares.T)
        for position, scores in enumerate(by_symbol):
            totals += scores[codes[position : position + len(totals)]]
        return totals

    def score(self, sequence: Any) -> float:
        """Of a sequence as long as the profile."""
        length = len(residues_of(_text(sequence)))
        if length != len(self):
            raise MealignError(
                f"the sequence has {length} residues and the profile {len(self)}; use scan"
            )
        return float(self.scan(sequence)[0])


def _text(sequence: Any) -> str:
    return str(getattr(sequence, "seq", sequence))
