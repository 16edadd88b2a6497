"""How sure each residue's column is."""

import numpy as np

from mealign.arrays import Floats, Integers
from mealign.engine.jit import entry
from mealign.msa.backbone.family import Family

_SURER = 0.13  # the power of the family's size by which the odds of being right grow


def confidence(family: Family, columns: Integers) -> Floats:
    """For each residue, the mean posterior of its pairs with the others in its column; or if it is
    alone there, the mean chance that it is unaligned.

    A column that many sequences settled on is right more often than any pair expects.
    """
    count = len(family.weights)
    here, anywhere = linked(family, columns)
    known_others = np.bincount(columns, family.is_known)[columns] - family.is_known
    is_alone = np.bincount(columns)[columns] == 1
    mean = np.where(is_alone, 1 - anywhere / (count - 1), here / np.maximum(known_others, 1))
    mean = mean.clip(0, 1)
    odds = mean * (count / 2) ** _SURER
    return odds / (odds + 1 - mean)


@entry
def linked(family: Family, columns: Integers) -> tuple[Floats, Floats]:
    """Each residue's sums of posteriors: with the known residues of its column, and with any."""
    start, partner, p = family.links
    here = np.zeros(len(columns))
    anywhere = np.zeros(len(columns))
    for residue in range(len(columns)):
        for link in range(start[residue], start[residue + 1]):
            anywhere[residue] += p[link]
            if columns[partner[link]] == columns[residue] and family.is_known[partner[link]]:
                here[residue] += p[link]
    return here, anywhere
