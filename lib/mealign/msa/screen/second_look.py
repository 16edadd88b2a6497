"""Flanks drown a weak likeness between two sequences, but seldom that to a whole family.

So where most have flanks, every sequence is searched again, with the profile of a trial alignment.
A row of that alignment is searched with the profile of the others.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats
from mealign.engine.memory import Budget
from mealign.msa.hmm.columns import columns_of
from mealign.msa.hmm.passes import BEGIN, END, Cells, Weights
from mealign.msa.hmm.search import log_odds_of, search_weights
from mealign.msa.hmm.weights import GAP, MISSING, Columns
from mealign.msa.method import Method
from mealign.msa.screen import verdicts
from mealign.msa.screen.comparisons import SHARED, turned
from mealign.msa.screen.family import Screen
from mealign.msa.screen.flanks import TRIMMING, are_flanked, best_run, cuts_by_columns, rough_cuts
from mealign.msa.screen.trial import Trial

_FEWEST_ROWS, _MOST_ROWS = 4, 32  # of the trial alignment
_LONGEST, _LONGEST_WITH_FLANKS = 800, 3000  # residues; pairs settle a longer family well enough
_RIVALLED = 0.05  # a share of the posterior that lies elsewhere, as on a second copy
_BYTES_A_CELL = 8
_LACKING = 8  # residues that a fragment lacks, at an end where it is cut short


class Fragments(NamedTuple):
    """`bench/choose_screen.py` compares some settings on training families."""

    matched: float = 0.85  # a fragment matches under this share of the family's length
    surely_matched: float = 0.75  # and under this share, surely
    sure: float = 0.4  # a posterior


FRAGMENTS = Fragments()


class Hit(NamedTuple):
    """Of one sequence, on the strand that fits the profile."""

    log_odds: float
    is_turned: bool  # against the strand that it had
    flanks: tuple[int, int]
    is_cut_short: tuple[bool, bool]  # at each end: whether it stops within the family's columns
    offset: float  # as in `Screen`
    is_placed: bool


def second_look(each: Sequence[Codes], found: Screen, method: Method) -> Screen:
    """`each` is as given."""
    hits = hits_for(each, found, method)
    if not hits:
        return found
    log_odds, is_turned, flanks, is_cut_short, offsets, is_placed = map(
        np.array, zip(*hits, strict=True)
    )
    features = verdicts.features_of_hits(log_odds, found.is_related)
    is_related = found.is_linked | (features @ verdicts.HIT_WEIGHTS >= verdicts.UNRELATED_HIT)
    is_faint = bool(np.median(log_odds[found.is_related]) < verdicts.FAINT)
    if is_faint or 2 * is_related.sum() <= len(each):
        is_related |= found.is_related
    before = np.where(is_turned[:, None], found.flanks[:, ::-1], found.flanks)
    is_new = is_placed[:, None] & are_flanked(found.flanks[found.is_related] > 0)
    return found._replace(
        is_reversed=(found.is_reversed ^ is_turned) & is_related,
        is_related=is_related,
        flanks=np.where(is_new, flanks, before) * is_related[:, None],
        is_cut_short=is_new & is_cut_short,
        offsets=np.where(is_placed & (log_odds > SHARED), offsets, np.nan),
        is_faint=is_faint,
    )


def hits_for(each: Sequence[Codes], found: Screen, method: Method) -> list[Hit]:
    """None unless the family is flanked, and of a size at which this pays."""
    lengths, members = np.array(list(map(len, each))), np.flatnonzero(found.is_related)
    cores = (lengths - found.flanks.sum(axis=1))[members]
    is_short = np.median(cores) <= _LONGEST and lengths.max() <= _LONGEST_WITH_FLANKS
    if not (found.is_one_family and len(members) >= _FEWEST_ROWS and is_short):
        return []
    if not are_flanked(found.flanks[members] > 0).any():
        return []
    each = [turned(x) if turn else x for x, turn in zip(each, found.is_reversed, strict=True)]
    taken = np.sort(np.random.default_rng(0).permutation(members)[:_MOST_ROWS])
    flanks = found.flanks[taken]
    cuts = rough_cuts(flanks, lengths[taken])
    trial = Trial.of([each[k] for k in taken.tolist()], cuts, found.offsets[taken], method)
    rows = trial.rows(cuts_by_columns(trial, flanks - cuts, flanks > 0))
    columns, _ = columns_of(rows, np.full(len(rows[0]), -1))
    Budget(method.limit).require(
        2 * _BYTES_A_CELL * lengths.max() * columns.states.shape[1], "screening for flanks"
    )
    of_all, hits = search_weights(columns, columns.row_weights), []
    for k, x in enumerate(each):
        others = columns.row_weights * (taken != k)
        weights = search_weights(columns, others / others.sum()) if k in taken else of_all
        hits.append(_hit(x, len(x) - found.flanks[k].sum(), columns, weights))
    return hits


def _hit(x: Codes, shared: int, columns: Columns, weights: Weights) -> Hit:
    """It has so many residues `shared` with single sequences."""
    log_odds, posterior = _searched(x, columns, weights)
    other_way = log_odds_of(turned(x), columns, weights, Cells.whole(*posterior.shape))
    is_turned = other_way > max(log_odds + verdicts.TURN, SHARED)
    if is_turned:
        x = turned(x)
        log_odds, posterior = _searched(x, columns, weights)
    matched = posterior.sum(axis=1)
    start, end = best_run(matched - 0.5)
    near = matched[max(start - TRIMMING.margin, 0) : end + TRIMMING.margin].sum()
    has_rival = log_odds > verdicts.STRONG and near < (1 - _RIVALLED) * matched.sum()
    if start == end or log_odds < 0 or has_rival:
        return Hit(log_odds, is_turned, (0, 0), (False, False), np.nan, is_placed=False)
    usual = _usual_places(columns)
    places = posterior[start:end] @ usual / np.maximum(matched[start:end], 1e-9)
    offset = float(np.median(places - np.arange(start, end)))
    hit = Hit(log_odds, is_turned, (start, len(x) - end), (False, False), offset, is_placed=True)
    if min(end - start, shared) < FRAGMENTS.matched * usual[-1]:
        return _as_fragment(hit, x, columns, weights)
    return hit


def _as_fragment(hit: Hit, x: Codes, columns: Columns, weights: Weights) -> Hit:
    """The family's ends draw a fragment out into its flanks, so let it end anywhere."""
    gaps, usual = weights.gaps.copy(), _usual_places(columns)
    gaps[:, [BEGIN, END]] = 1
    _, posterior = _searched(x, columns, weights._replace(gaps=gaps))
    start, end = best_run(posterior.max(axis=1) - FRAGMENTS.sure)
    if not 0 < end - start < FRAGMENTS.surely_matched * usual[-1]:
        return hit
    first, last = usual[posterior[[start, end - 1]].argmax(axis=1)]
    is_cut_short = first > _LACKING, usual[-1] - last > _LACKING
    before, after = np.where(is_cut_short, (start, len(x) - end), hit.flanks).tolist()
    if before + after >= len(x):
        return hit
    return hit._replace(flanks=(before, after), is_cut_short=is_cut_short)


def _searched(x: Codes, columns: Columns, weights: Weights) -> tuple[float, Floats]:
    """The log odds, and the (residues, columns) posterior."""
    posterior = np.empty((len(x), len(weights.odds)))
    cells = Cells.whole(*posterior.shape)
    return log_odds_of(x, columns, weights, cells, posterior.ravel()), posterior


def _usual_places(columns: Columns) -> Floats:
    """For each column, how many residues a row has up to it, on average."""
    states = columns.states
    return ((states < GAP).sum(axis=0) / (states != MISSING).sum(axis=0)).cumsum()
