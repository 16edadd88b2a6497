"""Which columns of an alignment are the family's own, where its rows may have flanks."""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import NO_RESIDUE
from mealign.arrays import Bytes, Floats, Truths
from mealign.msa.backbone.posteriors import every_pair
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
# Identities: of close rows, and the most that an aligner makes of so many random bases or more.
_CLOSE, _BY_CHANCE, _TELLING = 0.7, 0.4, 30


def family_columns(aligned: Aligned, is_cut: Truths) -> slice:
    """The best run of confident and conserved columns, and any end beyond it that is the family's
    own. `is_cut` is (rows, 2): whether the sequence goes on beyond each end of its row."""
    sums = np.append(0, _worth_of_columns(aligned).cumsum())
    stop = int((sums - np.minimum.accumulate(sums)).argmax())
    if not stop:
        return slice(0, aligned.width)
    first, table = int(sums[:stop].argmin()), aligned.table()
    are_close = _identities(table[:, first:stop]) >= _CLOSE
    return slice(
        0 if _is_own_end(table[:, :first], is_cut[:, 0], are_close) else first,
        aligned.width if _is_own_end(table[:, stop:], is_cut[:, 1], are_close) else stop,
    )


def _worth_of_columns(aligned: Aligned) -> Floats:
    codes, depth = aligned.sequences.codes, np.bincount(aligned.columns)
    counts = (np.bincount(aligned.columns, codes == base) for base in range(4))
    identity = sum(count * (count - 1) for count in counts) / np.maximum(depth * (depth - 1), 1)
    by_identity = WORTH.of_identity * (np.minimum(identity, WORTH.most_identity) - WORTH.identity)
    by_confidence = np.bincount(aligned.columns, aligned.confidence - WORTH.confidence)
    return np.where(depth > 1, by_confidence + depth * by_identity, -_ALONE)


def _is_own_end(table: Bytes, is_cut: Truths, are_close: Truths) -> bool:
    """A family's own end may be as variable as a flank. But its rows stop together, which flanks
    seldom do, and those that are close elsewhere are alike in it too."""
    lengths = (table != NO_RESIDUE).sum(axis=1)
    usual = np.median(lengths)
    is_level = (abs(lengths - usual) <= _SLACK + _SLACK_SHARE * usual) & ~is_cut
    if is_level.mean() < _MOST:
        return False
    if usual < _TELLING or not are_close.any():
        return True
    return bool(_identities(table)[are_close].mean() > _BY_CHANCE)


def _identities(table: Bytes) -> Floats:
    """For each two rows: their identical bases over the shorter's length."""
    one, other = every_pair(len(table)).T
    lengths = (table != NO_RESIDUE).sum(axis=1)
    same = ((table[one] == table[other]) & (table[one] != NO_RESIDUE)).sum(axis=1)
    return same / np.maximum(np.minimum(lengths[one], lengths[other]), 1)
