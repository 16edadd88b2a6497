"""Rows held out of a family's alignment, added to it again, and scored against the old rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mealign.alphabet import is_residue
from mealign.arrays import Floats, Integers
from mealign.benchmark.families.sets import FamilySet
from mealign.structure.notation import brackets, partners_in, projected

DISTANT = 0.75  # a new row is distant if no old one is this identical to it


class Addition(NamedTuple):
    """A set whose last `held_out` rows are new, and whose other rows are old."""

    whole: FamilySet
    held_out: int

    @property
    def old_columns(self) -> Integers:
        """The columns in which some old row has a residue."""
        has_residue = [is_residue(row) for row in self.whole.rows[: -self.held_out]]
        return np.flatnonzero(np.any(has_residue, axis=0))

    @property
    def old_rows(self) -> list[str]:
        letters = np.array([list(row.upper()) for row in self.whole.rows[: -self.held_out]])
        return ["".join(row) for row in letters[:, self.old_columns]]

    @property
    def structure(self) -> str:
        if not self.whole.structure:
            return ""
        return brackets(projected(partners_in(self.whole.structure), self.old_columns))

    @property
    def new_sequences(self) -> list[str]:
        return self.whole.sequences[-self.held_out :]

    @property
    def nearest(self) -> Floats:
        """Each new row's highest identity to an old one."""
        letters = np.array([list(row) for row in self.whole.rows])
        lengths = (letters != "-").sum(axis=1)
        old = letters[: -self.held_out]
        old_lengths = lengths[: len(old)]
        highest = []
        for row, length in zip(letters[len(old) :], lengths[len(old) :], strict=True):
            identical = ((old == row) & (row != "-")).sum(axis=1)
            identities = identical / np.minimum(old_lengths, length)
            highest.append(identities.max())
        return np.array(highest)

    def partners(self, rows: Sequence[str]) -> list[Integers]:
        """For each new row, (residues, old rows): the residue that each faces, from 1, or 0."""
        is_aligned = np.array([[letter.isalpha() for letter in row] for row in rows])
        places = (is_aligned.cumsum(axis=1) * is_aligned)[: -self.held_out]
        return [places[:, is_residue(row)].T for row in rows[-self.held_out :]]

    def scores(self, rows: Sequence[str]) -> list[tuple[float, Floats]]:
        """Each new row's F1 against the old ones, and what its residues' confidence predicts."""
        scores = []
        for ours, theirs in zip(self.partners(rows), self.partners(self.whole.rows), strict=True):
            # These count the partners of each residue.
            right = ((ours == theirs) & (ours > 0)).sum(axis=1)
            stated = (ours > 0).sum(axis=1)
            true = (theirs > 0).sum(axis=1)
            f1 = 2 * right.sum() / max(1, stated.sum() + true.sum())

            if_aligned = right / np.maximum(stated, 1)
            if_alone = 1 - true / ours.shape[1]
            scores.append((f1, np.where(stated > 0, if_aligned, if_alone)))
        return scores
