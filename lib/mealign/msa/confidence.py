"""How sure each residue's column is."""

import numpy as np

from mealign.arrays import Floats
from mealign.engine.jit import entry
from mealign.msa.links import Family, Residues, residues_of

# A mean over fewer of a column's other residues than this does not speak for the rest of them.
ENOUGH_COMPARED = 8
_SURER = 0.13  # the power of the family's size by which the odds of being right grow


def confidence(family: Family, columns: Residues) -> Floats:
    """A column that many sequences settled on is right more often than any pair expects."""
    mean = mean_posteriors(family, columns)
    odds = mean * (min(len(family.spans), 100) / 2) ** _SURER
    return odds / (odds + 1 - mean)


@entry
def mean_posteriors(family: Family, columns: Residues) -> Floats:
    """For each residue, the mean posterior of its pairs with the others in its column; or if it is
    alone there, the mean chance that it is unaligned.

    Where too few of the others were compared with it, the missing ones count as 0.
    """
    (start, partner, p), width = family.links, 0
    for column in columns:
        width = max(width, column + 1)
    found = np.zeros(len(columns), np.float64)
    depth, compared_here = np.zeros(width, np.int64), np.zeros(width, np.int64)
    for column in columns:
        depth[column] += 1
    for s in range(len(family.spans)):
        compared = family.compared[family.start[s] : family.start[s + 1]]
        for column in range(width):
            compared_here[column] = 0
        for other in compared:
            for residue in residues_of(family, other):
                compared_here[np.uint64(columns[residue])] += 1
        for residue in residues_of(family, s):
            column, here, anywhere = columns[residue], 0.0, 0.0
            for link in range(start[residue], start[np.int64(residue) + 1]):
                anywhere += p[link]
                here += p[link] * (columns[partner[link]] == column)
            if depth[column] > 1:
                count = max(compared_here[column], min(depth[column] - 1, ENOUGH_COMPARED))
                found[residue] = min(here / count, 1)
            else:
                found[residue] = max(1 - anywhere / max(1, len(compared)), 0)
    return found
