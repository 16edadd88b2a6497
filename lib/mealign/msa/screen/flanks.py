"""Where a family ends. Pairs tell that only roughly, so the columns of an alignment decide.

`bench/choose_screen.py` chose the constants on training families.
"""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers
from mealign.msa.screen.trial import Aligned, Trial

_PSEUDOCOUNTS = 2.0
_BASES = 4


class Trimming(NamedTuple):
    """A residue is worth its log odds in its column plus its confidence, less a threshold."""

    margin: int = 20  # residues of a suspected flank that are aligned
    threshold: float = 0.45
    by_conservation: float = 0.6  # the threshold rises by this share of the family's mean log odds
    pairing: float = 1.12  # it is worth so much more where the columns pair, as in a closing helix
    misfit: float = 3.75  # nats by which the end of one row must fail its columns, to be cut alone


TRIMMING = Trimming()


def rough_cuts(flanks: Integers, lengths: Integers) -> Integers:
    """What surely is flank: a row keeps a margin, and stays as long as any that has no flank."""
    spare, is_plain = np.zeros_like(lengths), ~flanks.any(axis=1)
    if is_plain.mean() >= 0.5:
        spare = np.maximum(lengths[is_plain].max() - lengths + flanks.sum(axis=1), 0)
    return np.maximum(flanks - TRIMMING.margin - spare[:, None], 0)


def cuts_by_columns(
    trial: Trial, flanks: Integers, has_flank: np.ndarray, by: Trimming = TRIMMING
) -> Integers:
    """The residues to cut from each end, of which `flanks` were suspected. A side is cut only if
    most rows have a flank there."""
    each, aligned, is_paired = trial
    columns, sure = map(np.concatenate, zip(*aligned, strict=True))
    log_odds = _log_odds_in_column(np.concatenate(each), columns)
    by_row = np.split(log_odds, np.cumsum(list(map(len, each)))[:-1])
    shared = np.concatenate(
        [
            own[before : len(own) - after]
            for own, (before, after) in zip(by_row, flanks.tolist(), strict=True)
        ]
    )
    threshold = by.threshold + by.by_conservation * shared.sum() / max(1, len(shared))
    worth = (
        log_odds
        + sure * (np.bincount(columns)[columns] > 1)
        + by.pairing * is_paired[columns]
        - threshold
    )
    first, stop = best_run(np.bincount(columns, worth).astype(float))
    may_cut, cuts = are_flanked(has_flank), np.zeros((len(each), 2), np.int64)
    for row, ((own, _), fits) in enumerate(zip(aligned, by_row, strict=True)):
        start, end = np.searchsorted(own, (first, stop))
        if start < end:
            # A fragment's flank lies within the family's columns.
            inside = fits[start:end]
            misfits = has_flank[row] * np.array(
                [_misfit(way, by.misfit) for way in (inside, inside[::-1])]
            )
            cuts[row] = may_cut * (
                (start, len(own) - end) + misfits * (misfits.sum() < len(inside))
            )
    return cuts


def sparing_copies(cuts: Integers, flanks: Integers, lengths: Integers) -> Integers:
    """What is shared far beyond the family's columns may be another copy, and a rival for them."""
    least = max(2 * TRIMMING.margin, 0.8 * np.median(lengths - cuts.sum(axis=1)))
    return np.where(cuts - flanks > least, flanks, cuts)


def overhangs(aligned: Aligned, has_flank: np.ndarray) -> Integers:
    """Of the rows with a flank, the residues that stick out beyond all the rows without."""
    cuts = np.zeros((len(aligned), 2), np.int64)
    ends = np.array([(own[0], own[-1]) for own, _ in aligned])
    first = ends[~has_flank[:, 0], 0].min(initial=ends.max())
    last = ends[~has_flank[:, 1], 1].max(initial=0)
    for row in np.flatnonzero(has_flank.any(axis=1)).tolist():
        own = aligned[row][0]
        found = has_flank[row] * ((own < first).sum(), (own > last).sum())
        cuts[row] = found * (found.sum() < len(own))
    return cuts


def are_flanked(has_flank: np.ndarray) -> np.ndarray:
    """For each side, whether so many rows have a flank that the rest may have short ones."""
    is_common = has_flank.mean() > 0.4 and has_flank.any(axis=1).mean() > 0.5
    return (has_flank.mean(axis=0) > 0.5) | is_common


def best_run(worth: Floats) -> tuple[int, int]:
    """The start and the end of the run with the greatest sum.

    >>> best_run(np.array([-1.0, 2, -1, 3, -5, 1]))
    (1, 4)
    """
    before = np.append(0, worth.cumsum())
    stop = int(np.argmax(before - np.minimum.accumulate(before)))
    return int(np.argmin(before[: stop + 1])), stop


def _log_odds_in_column(codes: Codes, columns: Integers) -> Floats:
    """Of each residue, given the others in its column, against the family's composition."""
    is_known, bases = codes < _BASES, codes % _BASES
    background = (np.bincount(bases, is_known, _BASES) + 1) / (is_known.sum() + _BASES)
    same = np.bincount(columns * _BASES + bases, is_known)[columns * _BASES + bases] - is_known
    others = np.bincount(columns, is_known)[columns] - is_known
    return is_known * np.log((same / background[bases] + _PSEUDOCOUNTS) / (others + _PSEUDOCOUNTS))


def _misfit(log_odds: Floats, least: float) -> int:
    before = np.append(0, log_odds.cumsum())
    return int(before.argmin()) if before.min() < -least else 0
