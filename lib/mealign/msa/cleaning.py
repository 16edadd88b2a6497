"""Align only what belongs to a family, and lay the rest out beside it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mealign.alphabet import MAX_LENGTH, Codes
from mealign.arrays import Floats, Integers
from mealign.engine import run
from mealign.engine.batch import LONGEST_SHORT, Batch
from mealign.model.staged import StagedModel
from mealign.msa.layout import Placed
from mealign.msa.members import Mending
from mealign.msa.method import Method
from mealign.msa.screen.family import Screen
from mealign.msa.screen.flanks import (
    TRIMMING,
    are_flanked,
    cuts_by_columns,
    overhangs,
    rough_cuts,
    sparing_copies,
)
from mealign.msa.screen.trial import Aligned, Trial, cut_aligned, cut_each
from mealign.msa.screen.verdicts import ROTATED
from mealign.msa.steps import aligned_columns

_GUIDES = 10  # rows along which a stranger is laid


class Cleaned(NamedTuple):
    placed: list[Placed]  # each on the strand that its row will have
    width: int  # of the family's own columns


def align_screened(
    each: Sequence[Codes], found: Screen, method: Method, mending: Mending
) -> Cleaned:
    """`each` is already turned, if that was asked for."""
    is_backward = found.is_reversed & (not mending.turn)
    is_apart = ~found.is_related | (is_backward & ~found.fits_as_given)
    flanks = np.where(is_backward[:, None], found.flanks[:, ::-1], found.flanks)
    taken = np.flatnonzero(~is_apart)
    offsets = np.where(is_backward, np.nan, found.offsets)[taken]
    is_cut_short = np.where(is_backward[:, None], False, found.is_cut_short)[taken]
    cuts, aligned = _without_flanks(
        [each[k] for k in taken.tolist()], flanks[taken], is_cut_short, offsets, method
    )
    filled = np.bincount(np.concatenate([columns for columns, _ in aligned])) > 0
    renumbered, placed = filled.cumsum() - 1, {}
    for k, start, (columns, sure) in zip(taken.tolist(), cuts[:, 0].tolist(), aligned, strict=True):
        placed[k] = Placed(start, renumbered[columns], sure)
    width = int(filled.sum())
    guides = [
        (each[k][placed[k].start : placed[k].end], placed[k].columns)
        for k in taken[:_GUIDES].tolist()
    ]
    for k in np.flatnonzero(is_apart).tolist():
        own = each[k][flanks[k, 0] : len(each[k]) - flanks[k, 1]]
        spread: Integers = np.arange(len(own))
        if not (mending.drop and not found.is_related[k]) and len(own) < width <= LONGEST_SHORT:
            spread = _laid_over(own, guides, width, method)
            if len(guides) < 2 * _GUIDES:  # strangers may be related to each other
                guides.append((own, spread))
        placed[k] = Placed(int(flanks[k, 0]), spread, np.zeros(len(own)))
    return Cleaned([placed[k] for k in range(len(each))], width)


def _without_flanks(
    each: list[Codes], flanks: Integers, is_cut_short: np.ndarray, offsets: Floats, method: Method
) -> tuple[Integers, Aligned]:
    """The residues that are cut from each end, and the alignment of the rest."""
    has_flank, lengths = flanks > 0, np.array(list(map(len, each)))
    cuts = np.where(is_cut_short, flanks, rough_cuts(flanks, lengths))
    is_flanked = are_flanked(has_flank)
    if is_flanked.any():
        further = cuts_by_columns(Trial.of(each, cuts, offsets, method), flanks - cuts, has_flank)
        cuts = sparing_copies(cuts + further, flanks, lengths)
    aligned = aligned_columns(cut_each(each, cuts), method, offsets + cuts[:, 0])
    most = np.where(flanks == ROTATED, MAX_LENGTH, flanks - cuts + TRIMMING.margin)
    more = np.minimum(overhangs(aligned, has_flank & ~is_flanked), np.maximum(most, 0))
    return cuts + more, cut_aligned(aligned, more)


def _laid_over(
    own: Codes, guides: list[tuple[Codes, np.ndarray]], width: int, method: Method
) -> Integers:
    """The best of the columns that there are, in case a stranger is a distant member after all."""
    machine = method.model.first if isinstance(method.model, StagedModel) else method.model
    gains = np.zeros((len(own), width))
    for codes, columns in guides:
        gains[:, columns] += run.posterior(machine, Batch.single(own, codes), method.limit)
    # Residue i goes to column i + shift, and the shifts never fall.
    best = np.array([gains[i, i : i + width - len(own) + 1] for i in range(len(own))])
    for i in range(1, len(own)):
        best[i] += np.maximum.accumulate(best[i - 1])
    shifts = [best.shape[1] - 1]
    for row in best[::-1]:
        shifts.append(int(row[: shifts[-1] + 1].argmax()))
    return np.arange(len(own)) + shifts[:0:-1]
