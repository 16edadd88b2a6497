"""Which columns of an alignment are the family's own, where its rows may have flanks."""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Floats, Truths
from mealign.msa.layout import Aligned


class Worth(NamedTuple):
    """Of a residue to its column. `bench/choose_family.py` chose these."""

    confidence: float = 0.8  # from which it speaks for the column
    identity: float = 0.3  # between the column's residues, likewise
    of_identity: float = 2.4  # the weight of that
    most_identity: float = (
        0.7  # more is no more likely in the family than in a flank's chance match
    )


WORTH = Worth()
_ALONE = 0.1  # what a residue that is aligned to nothing counts against its column
# So many of the rows, within so many residues and such a share of the median, end together. Flanks
# of random lengths do so in about one family of fifty.
_MOST, _SLACK, _SLACK_SHARE = 0.6, 4, 0.1


def family_columns(aligned: Aligned, is_cut: Truths) -> slice:
    """The best run of confident and conserved columns. A family's own ends may be as variable as
    flanks are, but flanks seldom have one length, so the run takes in an end at which the rows
    stop together. `is_cut` is (rows, 2): whether the sequence goes on beyond each end of its row.
    """
    columns, lengths = aligned.columns, aligned.sequences.lengths
    sums = np.append(0, _worth_of_columns(aligned).cumsum())
    stop = int((sums - np.minimum.accumulate(sums)).argmax())
    if not stop:
        return slice(0, aligned.width)
    first, rows = int(sums[:stop].argmin()), np.repeat(np.arange(len(lengths)), lengths)
    if _are_level(np.bincount(rows, columns < first), is_cut[:, 0]):
        first = 0
    if _are_level(np.bincount(rows, columns >= stop), is_cut[:, 1]):
        stop = aligned.width
    return slice(first, stop)


def _worth_of_columns(aligned: Aligned) -> Floats:
    codes, depth = aligned.sequences.codes, np.bincount(aligned.columns)
    counts = (np.bincount(aligned.columns, codes == base) for base in range(4))
    identity = sum(count * (count - 1) for count in counts) / np.maximum(depth * (depth - 1), 1)
    by_identity = WORTH.of_identity * (np.minimum(identity, WORTH.most_identity) - WORTH.identity)
    by_confidence = np.bincount(aligned.columns, aligned.confidence - WORTH.confidence)
    return np.where(depth > 1, by_confidence + depth * by_identity, -_ALONE)


def _are_level(overhangs: np.ndarray, is_cut: Truths) -> bool:
    usual = np.median(overhangs)
    is_level = (abs(overhangs - usual) <= _SLACK + _SLACK_SHARE * usual) & ~is_cut
    return bool(is_level.mean() >= _MOST)
