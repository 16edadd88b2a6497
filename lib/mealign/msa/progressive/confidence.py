"""How sure each residue's column is."""

import numpy as np

from mealign.arrays import Floats, Integers
from mealign.engine.jit import entry
from mealign.msa.progressive.library import Library

_SURER = 0.13  # the power of the family's size by which the odds of being right grow


def confidence_of(library: Library, columns: Integers) -> Floats:
    """For each residue, the mean posterior of its pairs with the others in its column; or if it is
    alone there, the mean chance that it is unaligned.

    A column that many sequences settled on is right more often than any pair expects.
    """
    count = len(library.weights)
    in_column, anywhere = summed_links(library, columns)
    known_others = np.bincount(columns, library.is_known)[columns] - library.is_known
    is_alone = np.bincount(columns)[columns] == 1
    if_alone = 1 - anywhere / (count - 1)
    if_aligned = in_column / np.maximum(known_others, 1)
    mean = np.where(is_alone, if_alone, if_aligned).clip(0, 1)
    raised = mean * (count / 2) ** _SURER
    return raised / (raised + 1 - mean)


@entry
def summed_links(library: Library, columns: Integers) -> tuple[Floats, Floats]:
    """Each residue's sums of posteriors: with the known residues of its column, and with any."""
    start, partners, posteriors = library.links
    in_column = np.zeros(len(columns))
    anywhere = np.zeros(len(columns))
    for residue in range(len(columns)):
        for link in range(start[residue], start[residue + 1]):
            partner = partners[link]
            anywhere[residue] += posteriors[link]
            if columns[partner] == columns[residue] and library.is_known[partner]:
                in_column[residue] += posteriors[link]
    return in_column, anywhere
