"""Which columns of an alignment are the family's own, where its rows may have flanks."""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import NO_RESIDUE, N
from mealign.arrays import Bytes, Floats, Truths
from mealign.msa.layout import Aligned, every_pair, lengths_in


class Worth(NamedTuple):
    """Of a residue to its column. `tools/choose_family.py` chose these."""

    confidence: float = 0.92  # from which it speaks for the column
    identity: float = 0.3  # between the column's residues, likewise
    identity_weight: float = 7.98
    most_identity: float = 0.538  # a higher one counts no more


WORTH = Worth()
_NEAR_END = 5  # columns
_ALONE = 0.1  # what a residue that is aligned to nothing counts against its column
# So many of the rows, within so many residues and such a share of the median, end together. Flanks
# of random lengths do so in about one family of fifty.
_MOST_ROWS = 0.6
_SLACK = 4
_SLACK_SHARE = 0.1
_CLOSE = 0.7  # the identity of close rows
_BY_CHANCE = 0.4  # the most identity that an aligner makes of random bases
_TELLING = 30  # bases; in fewer it may make more
_ENOUGH_PAIRS = 4  # of close rows; in fewer, the end may just have changed


def family_columns(aligned: Aligned, is_cut: Truths) -> slice:
    """The best run of confident and conserved columns, and any end beyond it that is the family's
    own. `is_cut` is (rows, 2): whether the sequence goes on beyond each end of its row."""
    sums = np.append(0, _worth_of_columns(aligned).cumsum())
    stop = int((sums - np.minimum.accumulate(sums)).argmax())
    if not stop:
        return slice(0, aligned.width)
    first = int(sums[:stop].argmin())
    table = aligned.table()
    are_close = _identities(table[:, first:stop]) >= _CLOSE

    # Reads that tile a longer RNA stop one after another: only two meet at the end of the run.
    depth = (table != NO_RESIDUE).sum(axis=0)
    enough = min(3, len(table))
    rows_meet_at_first = depth[first : first + _NEAR_END].max() >= enough
    rows_meet_at_stop = depth[:stop][-_NEAR_END:].max() >= enough
    if rows_meet_at_first:
        first -= _variable_end(table[:, :first][:, ::-1], is_cut[:, 0], are_close)
    else:
        first = 0
    if rows_meet_at_stop:
        stop += _variable_end(table[:, stop:], is_cut[:, 1], are_close)
    else:
        stop = aligned.width
    return slice(first, stop)


def _worth_of_columns(aligned: Aligned) -> Floats:
    """An N speaks neither for a column nor against it."""
    codes = aligned.sequences.codes
    is_known = codes != N
    depth = np.bincount(aligned.columns, is_known)
    counts = [np.bincount(aligned.columns, codes == base) for base in range(4)]
    identical_pairs = sum(count * (count - 1) for count in counts)
    identity = identical_pairs / np.maximum(depth * (depth - 1), 1)
    surplus = np.minimum(identity, WORTH.most_identity) - WORTH.identity
    by_identity = WORTH.identity_weight * surplus
    by_confidence = np.bincount(aligned.columns, is_known * (aligned.confidence - WORTH.confidence))
    has_n = np.bincount(aligned.columns, ~is_known) > 0
    return np.where(depth > 1, by_confidence + depth * by_identity, -_ALONE * ~has_n)


def _variable_end(table: Bytes, is_cut: Truths, are_close: Truths) -> int:
    """How many of an end's columns, from the inside, are the family's. Its own end may be as
    variable as a flank. But its rows stop together, which flanks seldom do, and those that are
    close elsewhere are alike in it too."""
    lengths = lengths_in(table)
    usual = np.median(lengths)
    stops_with_others = (abs(lengths - usual) <= _SLACK + _SLACK_SHARE * usual) & ~is_cut
    if stops_with_others.mean() < _MOST_ROWS:
        return 0
    can_tell = usual >= _TELLING and are_close.sum() >= _ENOUGH_PAIRS
    if can_tell and _identities(table)[are_close].mean() <= _BY_CHANCE:
        return 0
    if 2 * are_close.sum() <= len(are_close):
        return table.shape[1]  # among distant rows, one may well be longer
    is_filled = (table[stops_with_others] != NO_RESIDUE).any(axis=0)
    return int(np.flatnonzero(is_filled).max(initial=-1)) + 1


def _identities(table: Bytes) -> Floats:
    """For each two rows: their identical bases over the shorter's length."""
    x, y = every_pair(len(table)).T
    lengths = lengths_in(table)
    identical = ((table[x] == table[y]) & (table[x] != NO_RESIDUE)).sum(axis=1)
    return identical / np.maximum(np.minimum(lengths[x], lengths[y]), 1)
