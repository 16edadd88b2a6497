"""A family's steps on one dense table of posteriors, over all its residues.

Nothing here is fast. It is what the compiled steps are tested against. `owner` is each residue's
sequence, and `compared` says for every two sequences whether they were aligned.
"""

import numpy as np
from numpy.typing import NDArray

from mealign.arrays import Floats, Integers
from mealign.msa.confidence import ENOUGH_COMPARED

Truths = NDArray[np.bool_]


def consistent(table: Floats, owner: Integers, trust: Floats) -> Floats:
    by_residue = np.ix_(owner, owner)
    weighed = (table + np.eye(len(table))) * trust[by_residue]
    return np.where(table > 0, weighed @ weighed / (trust @ trust)[by_residue], 0)


def column_gains(
    table: Floats, owner: Integers, compared: Truths, left: Truths, right: Truths, cutoff: float
) -> Floats:
    """What each two columns are worth, before any bonus. A profile is (residues, columns)."""
    members = (np.unique(owner[profile.any(axis=1)]) for profile in (left, right))
    gains = left.T @ (table - cutoff * compared[np.ix_(owner, owner)]) @ right
    return gains / compared[np.ix_(*members)].sum()


def mean_posteriors(table: Floats, owner: Integers, compared: Truths, columns: Integers) -> Floats:
    found = np.empty(len(table))
    for residue, posteriors in enumerate(table):
        others = (columns == columns[residue]) & (owner != owner[residue])
        was_compared = compared[owner[residue]]
        if others.any():
            count = max(was_compared[owner[others]].sum(), min(others.sum(), ENOUGH_COMPARED))
            found[residue] = posteriors[others].sum() / count
        else:
            found[residue] = 1 - posteriors.sum() / was_compared.sum()
    return found.clip(0, 1)
