"""What a sequence's comparisons with several others say: strand, membership and flanks.

`bench/choose_screen.py` chose the constants on training families.
"""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Floats, Integers

STRONG = 15.0  # log odds that settle a relation by themselves
FAINT = 8.0  # a family whose usual log odds are lower cannot show that a sequence does not belong
# The log odds of belonging are the sum of these times `features`.
WEIGHTS = np.array([0.61, 1.37, -1.56, 2.07])
UNRELATED = -1.0  # such log odds; a false alarm is the greater harm
# The same for `features_of_hits`.
HIT_WEIGHTS, UNRELATED_HIT = np.array([0.62, -1.01, 2.69]), 0.0
TURN, _TURN_SHARE = 3.0, 0.2  # how much better the other strand must fit: in nats, and as a share
SHORTEST_FLANK = 20
ROTATED = 1  # in place of the length of a flank, which may then be any
_SLACK, _SLACK_SHARE, _LEVEL = 4, 0.1, 0.5  # so near, for so many partners, two ends are level
_COVERED = 0.4  # the share of the partners that reach a place, which must share it


class Support(NamedTuple):
    """Of each of some sequences: the best and the mean of its log odds against the members."""

    best: Floats
    mean: Floats

    @classmethod
    def of(cls, owners: Integers, log_odds: Floats, count: int) -> "Support":
        best = np.full(count, -STRONG)
        np.maximum.at(best, owners, log_odds)
        partners = np.maximum(np.bincount(owners, minlength=count), 1)
        return cls(best, np.bincount(owners, log_odds, count) / partners)

    @property
    def total(self) -> Floats:
        return self.best + self.mean


def features(support: Support, usual: Floats) -> Floats:
    """`usual` is the best log odds that a member of that length would have. In a diverse family
    they are low, and so a weak likeness is no surprise."""
    capped = (np.minimum(part, STRONG) for part in support)
    return np.stack([*capped, np.log1p(np.maximum(usual, 0)), np.ones(len(usual))], axis=1)


def log_odds_of_belonging(support: Support, usual: Floats) -> Floats:
    return np.where(support.best < STRONG, features(support, usual) @ WEIGHTS, np.inf)


def features_of_hits(log_odds: Floats, is_member: np.ndarray) -> Floats:
    """From each sequence's log odds against a profile of the members."""
    usual, ones = np.log1p(max(np.median(log_odds[is_member]), 0)), np.ones(len(log_odds))
    return np.stack([np.minimum(log_odds, STRONG), usual * ones, ones], axis=1)


def fits_better_turned(given: Support, turned: Support) -> np.ndarray:
    """A hairpin is much like its reverse complement, so the given strand gets the doubt."""
    is_better = turned.total - given.total > TURN + _TURN_SHARE * np.maximum(given.total, 0)
    return is_better & (turned.best > TURN)


def flank_length(ours: Integers, theirs: Integers, members: int) -> int:
    """At one end, from the residues beyond each shared stretch: here, and in the partner.

    A partner that ends with the stretch may be a fragment, and says nothing of what lies beyond.
    """
    if not len(ours) or ours.max() < SHORTEST_FLANK:
        return 0
    places = np.sort(ours)[:, None]
    sharing, reaching = (ours <= places).sum(axis=1), (ours - theirs <= places).sum(axis=1)
    length = int(places[np.argmax(sharing >= _COVERED * reaching), 0])
    witnesses = theirs[ours < length + SHORTEST_FLANK]
    if members > 2 and len(witnesses) == 1 and witnesses[0] < SHORTEST_FLANK:
        return 0  # the partners stop one after another, as reads do that tile a longer RNA
    return length if length >= SHORTEST_FLANK else 0


def ends_level(ours: Integers, theirs: Integers) -> bool:
    """Whether a sequence ends where its partners do, as a family's own diverged end would."""
    return bool(len(ours) and (abs(ours - theirs) <= _SLACK + _SLACK_SHARE * ours).mean() >= _LEVEL)
