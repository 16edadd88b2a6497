"""A family's steps on one dense table of posteriors, over all its residues.

Nothing here is fast. It is what the compiled steps are tested against. `owner` is each residue's
sequence, and `compared` says for every two sequences whether they were aligned.
"""

import numpy as np
from numpy.typing import NDArray

from mealign.arrays import Floats, Integers
from mealign.msa.confidence import ENOUGH_COMPARED

Truths = NDArray[np.bool_]


def consistent(
    table: Floats, owner: Integers, trust: Floats, is_present: Truths | None = None
) -> Floats:
    """`is_present` is (residues, sequences): whether the sequence lies along the residue."""
    weighed = (table + np.eye(len(table))) * trust[np.ix_(owner, owner)]
    counts = np.ones((len(owner), len(owner), len(trust)), bool)
    if is_present is not None:
        counts = is_present[:, None] | (owner[:, None] == np.arange(len(trust)))
    totals = (trust[owner][:, None] * trust[owner] * counts).sum(axis=2)
    return np.where(table > 0, np.minimum(weighed @ weighed / totals, 1), 0)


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
