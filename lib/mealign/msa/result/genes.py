"""The reading frames of a finished alignment."""

import numpy as np

from mealign.alphabet import NO_RESIDUE
from mealign.arrays import Bytes
from mealign.auto.reading_frames import Frames
from mealign.errors import MealignError
from mealign.msa.result.conservation import CODES

_SAMPLED = 300  # rows; more show no more


def sampled_frames(letters: Bytes, code: int | None) -> Frames:
    """From (rows, columns) of ASCII, whatever the order of the rows."""
    from mealign.auto.frames import frames_of  # numba takes a while to import

    distinct = np.unique(CODES[letters], axis=0)
    distinct = distinct[(distinct != NO_RESIDUE).any(axis=1)]
    return frames_of(distinct[:: 1 + len(distinct) // _SAMPLED], code)


def gene_frames(letters: Bytes, is_nucleotide: bool, code: int | None, is_known: bool) -> Frames:
    """Refuses what cannot be written as codons. If it `is_known` for a gene, any frame will do."""
    from mealign.auto.frames import GENE

    if not is_nucleotide:
        raise MealignError("these are no nucleotides, and so have no codons")
    frames = sampled_frames(letters, code)
    if not frames.is_coding.any() or (frames.log_odds <= GENE and not is_known):
        raise MealignError(
            "this is no gene, as far as the sequences show: no reading frame is free of stops for "
            "long enough. If it has an unusual genetic code, give --code; if it is very short, "
            "--model coding"
        )
    if frames.strands == "-":
        raise MealignError("the gene is on the other strand; reverse-complement the sequences")
    if frames.strands != "+":
        raise MealignError("there are genes on both strands; give one gene at a time")
    return frames
