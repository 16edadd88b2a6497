"""A position-specific score matrix: a profile with no gaps."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mealign.alphabet import (
    PROTEIN,
    RNA,
    UNKNOWN,
    Alphabet,
    is_residue,
    looks_like_protein,
    residues_of,
    tidy_row,
)
from mealign.arrays import Floats
from mealign.errors import MealignError

_EVEN = (0.25,) * 4
_ALPHABETS = {"rna": RNA, "protein": PROTEIN}


@dataclass(frozen=True)
class Profile:
    """Log-odds in bits. An ambiguity code has the mean odds of its letters.

    >>> profile = Profile.from_alignment(["GAUC", "GAUC", "GA-U", "GGUC"])
    >>> round(profile.score("GAUC"), 2), int(profile.scan("CCCGAUCCC").argmax())
    (5.52, 3)
    """

    scores: Floats  # (positions, letters), in the order of the alphabet's letters
    columns: tuple[int, ...]  # the alignment's column for each position, from 0
    alphabet: Alphabet = RNA

    @classmethod
    def from_alignment(
        cls,
        rows: Any,
        pseudocount: float = 0.5,
        background: Sequence[float] = _EVEN,
        *,
        alphabet: str | None = None,
    ) -> "Profile":
        """From gapped strings, Biopython records or one of mealign's alignments.

        Columns that are mostly gaps are left out. `alphabet` is "rna" or "protein", and by default
        is told from the letters. A protein's `background` has twenty values, in the order
        ACDEFGHIKLMNPQRSTVWY.
        """
        if isinstance(rows, str):
            raise TypeError("give a list of rows, not one string")
        tidy = [tidy_row(_text(row)) for row in getattr(rows, "rows", rows)]
        if len({len(row) for row in tidy}) != 1:
            raise MealignError("a profile needs one or more rows, all equally long")
        if not 0 <= pseudocount < np.inf:
            raise MealignError(f"the pseudocount must be 0 or more, not {pseudocount}")

        chosen_alphabet = _alphabet_of(residues_of("".join(tidy)), alphabet)
        size = len(chosen_alphabet.letters)
        if background is _EVEN:
            background = (1 / size,) * size
        if len(background) != size or min(background) <= 0 or abs(sum(background) - 1) > 1e-6:
            raise MealignError(f"the background must be {size} probabilities above 0 that sum to 1")

        counts = np.zeros((len(tidy[0]), len(chosen_alphabet.symbols)))
        filled = np.zeros(len(tidy[0]))
        for row in tidy:
            counts[is_residue(row), chosen_alphabet.encode(residues_of(row))] += 1
            filled += is_residue(row)
        columns = np.flatnonzero(2 * filled >= len(tidy))
        if not len(columns):
            raise MealignError("every column of the alignment is mostly gaps")

        counts = counts[columns, :size] + pseudocount
        counts[counts.sum(axis=1) == 0] = background
        with np.errstate(divide="ignore"):
            scores = np.log2(counts / counts.sum(axis=1, keepdims=True) / background)
        return cls(scores, tuple(columns.tolist()), chosen_alphabet)

    def __len__(self) -> int:
        return len(self.scores)

    def scan(self, sequence: Any) -> Floats:
        """The score of the window that starts at each position; empty if none fits."""
        codes = self.alphabet.encode(residues_of(_text(sequence)))
        totals = np.zeros(max(0, len(codes) - len(self) + 1))
        with np.errstate(divide="ignore"):
            by_symbol = np.log2(np.exp2(self.scores) @ self.alphabet.shares.T)
        for position, scores in enumerate(by_symbol):
            totals += scores[codes[position : position + len(totals)]]
        return totals

    def score(self, sequence: Any) -> float:
        """The score of a sequence as long as the profile."""
        length = len(residues_of(_text(sequence)))
        if length != len(self):
            raise MealignError(
                f"the sequence has {length} residues and the profile {len(self)}; use scan"
            )
        return float(self.scan(sequence)[0])


def _alphabet_of(residues: str, name: str | None) -> Alphabet:
    if name is None:
        is_rna = UNKNOWN not in residues.encode("ascii", "replace").translate(RNA.table)
        return PROTEIN if not is_rna and looks_like_protein(residues) else RNA
    if name not in _ALPHABETS:
        raise MealignError(f"alphabet {name!r} is not one of {', '.join(_ALPHABETS)}")
    return _ALPHABETS[name]


def _text(sequence: Any) -> str:
    return str(getattr(sequence, "seq", sequence))
