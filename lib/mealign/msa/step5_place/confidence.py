"""The confidence of placed rows. Their posteriors take the alignment as right, and they were never
compared with each other, so unrelated insertions come to share the columns that few rows fill."""

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers, Truths
from mealign.msa.layout import Aligned

_THIN = 0.1  # of the rows
_NEARBY = np.ones(15)  # residues, since one letter agrees by chance too often
_BY_CHANCE = 0.6  # the identity that an aligner makes of random bases
_RELATED = 0.9  # that of insertions which are surely related


def support(codes: Codes, columns: NDArray[np.integer], is_thin: Truths) -> tuple[Integers, Floats]:
    """The residues that share a thin column, and a factor for the confidence of each."""
    depth = np.bincount(columns, minlength=len(is_thin))
    residues = np.flatnonzero((is_thin & (depth > 1))[columns])
    if not len(residues):
        return residues, np.zeros(0)
    symbols = int(codes.max()) + 1
    column_and_letter = columns[residues].astype(np.int64) * symbols + codes[residues]
    agreeing = np.bincount(column_and_letter)[column_and_letter] - 1
    agreement = agreeing / (depth[columns[residues]] - 1)

    # Each run of such residues is averaged by itself: the runs are laid apart.
    spaced = np.minimum(np.diff(residues, prepend=residues[0]), len(_NEARBY)).cumsum()
    centres = spaced + len(_NEARBY) // 2
    sums = np.convolve(np.bincount(spaced, agreement), _NEARBY)[centres]
    counts = np.convolve(np.bincount(spaced), _NEARBY)[centres]
    return residues, np.interp(sums / counts, (_BY_CHANCE, _RELATED), (0, 1))


def with_placed_confidence(aligned: Aligned, backbone_size: int, gamma: float | None) -> Aligned:
    """A placed residue is right if it belongs in its column, and the column itself is right. The
    backbone's rows, which come first, tell how likely that is.

    Under a γ, a residue that is less sure than it asks gets a column of its own.
    """
    sequences, columns, confidence = aligned
    depth = np.bincount(columns)
    first_placed = sequences.spans[backbone_size, 0]
    backbone_depth = np.bincount(columns[:first_placed], minlength=len(depth))
    sums = np.bincount(columns[:first_placed], confidence[:first_placed], len(depth))
    column_confidence = np.where(backbone_depth > 1, sums / np.maximum(backbone_depth, 1), 1)
    confidence[first_placed:] *= column_confidence.astype(np.float32)[columns[first_placed:]]

    is_thin = depth <= _THIN * len(sequences.spans)
    residues, factors = support(sequences.codes, columns, is_thin)
    confidence[residues] *= factors
    if gamma is None:
        return aligned

    is_apart = (confidence <= 1 - gamma) & (depth[columns] > 1)
    rank_after_column = is_apart * (1 + np.arange(len(columns)))
    sort_keys = columns.astype(np.int64) * (len(columns) + 1) + rank_after_column
    _, new_columns = np.unique(sort_keys, return_inverse=True)
    return Aligned(sequences, new_columns, confidence)
