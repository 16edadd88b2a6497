"""The confidence of placed rows. Their posteriors take the alignment as right, and they were never
compared with each other, so unrelated insertions come to share the columns that few rows fill."""

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers, Truths
from mealign.msa.layout import Aligned

THIN = 0.1  # of the rows
_NEARBY = np.ones(15)  # residues, since one letter agrees by chance too often
_BY_CHANCE = 0.6
_RELATED = 0.9  # an aligner makes the first identity of random bases


def support(codes: Codes, columns: NDArray[np.integer], is_thin: Truths) -> tuple[Integers, Floats]:
    """The residues that share such a column, and a factor for the confidence of each."""
    depth = np.bincount(columns, minlength=len(is_thin))
    residues = np.flatnonzero((is_thin & (depth > 1))[columns])
    if not len(residues):
        return residues, np.zeros(0)
    kinds = columns[residues].astype(np.int64) * (int(codes.max()) + 1) + codes[residues]
    agreement = (np.bincount(kinds)[kinds] - 1) / (depth[columns[residues]] - 1)
    # Each run of such residues is averaged by itself: the runs are laid apart.
    places = np.minimum(np.diff(residues, prepend=residues[0]), len(_NEARBY)).cumsum()
    sums, counts = (
        np.convolve(np.bincount(places, own), _NEARBY)[places + len(_NEARBY) // 2]
        for own in (agreement, None)
    )
    return residues, np.interp(sums / counts, (_BY_CHANCE, _RELATED), (0, 1))


def with_placed_confidence(aligned: Aligned, backbone: int, gamma: float | None) -> Aligned:
    """A placed residue is right if it belongs in its column, and the column itself is right. The
    first `backbone` rows, which were aligned all against all, tell how likely that is.

    Under a γ, a residue that is less sure than it asks gets a column of its own.
    """
    sequences, columns, confidence = aligned
    depth = np.bincount(columns)
    first_placed = sequences.spans[backbone, 0]
    in_backbone = np.bincount(columns[:first_placed], minlength=len(depth))
    sums = np.bincount(columns[:first_placed], confidence[:first_placed], len(depth))
    of_column = np.where(in_backbone > 1, sums / np.maximum(in_backbone, 1), 1).astype(np.float32)
    confidence[first_placed:] *= of_column[columns[first_placed:]]

    residues, factors = support(sequences.codes, columns, depth <= THIN * len(sequences.spans))
    confidence[residues] *= factors
    if gamma is None:
        return aligned
    is_apart = (confidence <= 1 - gamma) & (depth[columns] > 1)
    keys = columns.astype(np.int64) * (len(columns) + 1) + is_apart * (1 + np.arange(len(columns)))
    return Aligned(sequences, np.unique(keys, return_inverse=True)[1], confidence)
