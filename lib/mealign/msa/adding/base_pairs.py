"""Place one uncertain RNA again: with its base pairs summed exactly, and with what `by_rows` says,
which counts most where there are too few rows for a good profile.

The `Placer` weighs each side of a helix by where the last pass put the other. So it cannot move
both at once, and stays in a wrong register. Only pseudoknots are still weighed so here.
"""

from typing import NamedTuple

import numpy as np

from mealign.aligner.unknown_runs import is_in_run
from mealign.alphabet import Codes
from mealign.arrays import Floats, Truths
from mealign.engine.cells import Cells
from mealign.engine.jit import entry, plain
from mealign.msa.adding.by_rows import posterior_by_rows
from mealign.msa.layout import NO_COLUMN
from mealign.msa.profile.base_pairs import DELETED, OTHER, likely_cells, posterior_with_pairs
from mealign.msa.profile.columns import LETTER, FamilyProfile
from mealign.msa.profile.passes import Table, forward, ones, posterior
from mealign.msa.profile.weights import Constants, Weights, pair_weight
from mealign.msa.step5_place.decoding import decode, write_path
from mealign.msa.step5_place.nearest_profile import (
    Guess,
    NearestConstants,
    identities,
    weights_of_nearest,
)
from mealign.msa.step5_place.placer import Placer, ProfilePaths
from mealign.msa.step5_place.posterior import UNCERTAIN
from mealign.msa.step5_place.settings import NEAREST_ROWS, Settings, placing_rates
from mealign.structure.fold.grammar import WHOLE
from mealign.structure.notation import brackets_with_knots


class Evidence(NamedTuple):
    floor: float  # a match weighs (1 + its posterior by the rows / floor) ** power
    power: float
    covarying: float  # the share of the rows from which two columns' covariation counts
    both_deleted: float  # a factor, since a helix loses whole pairs


# `tools/choose_family.py` chose these two.
WITH_PAIRS = NearestConstants(
    Constants(
        effective_rows=6.5,
        base_prior=4.8,
        gap_prior=0.397,
        transitions=0.156,
        deletion=0.285,
        insertion=0.0216,
        near_gaps=4.06,
        in_helix=2.29,
        resume=0.395,
        extend=0.738,
        mispair=0.153,
        base_power=0.518,
        match=1.7,
    ),
    sharpness=NEAREST_ROWS.sharpness,
)
EVIDENCE = Evidence(floor=0.137, power=0.1, covarying=0.333, both_deleted=2.56)
_MOST_CELLS = 4_000_000  # of the matrices; a row that needs more keeps its place and confidence


class PlacerWithPairs:
    def __init__(self, placer: Placer) -> None:
        self.placer = placer
        self.nearest = WITH_PAIRS
        self.evidence = EVIDENCE
        profile = placer.profile
        is_nested = np.isin(list(brackets_with_knots(profile.partners)), ["(", ")"])
        self.partners = np.where(is_nested, profile.partners, -1)
        self.only_knots = profile._replace(pairing=profile.pairing * ~is_nested)

    def refined_if_uncertain(self, x: Codes, path: ProfilePaths) -> ProfilePaths:
        """`path` is where the `Placer` put it. It stays, unless this is worth trying."""
        profile = self.placer.profile
        method = self.placer.method
        is_certain = path.uncertainty[0] <= UNCERTAIN
        is_too_long = max(len(x), profile.position[-1]) > WHOLE
        if is_certain or is_too_long or placing_rates(path.levels[0], method):
            return path
        return self.again(x, path, posterior_by_rows(x, path.columns, profile, method))

    def again(self, x: Codes, path: ProfilePaths, by_rows: Floats) -> ProfilePaths:
        profile = self.placer.profile
        width = len(self.partners)
        whole_table = Cells.whole(len(x), width)
        is_matched = path.columns != NO_COLUMN
        expected = np.zeros((width, OTHER + 1))
        expected[path.columns[is_matched], np.minimum(x[is_matched], OTHER)] = 1
        guess = Guess(0, expected, np.bool_(True))
        weights, unpaired = _without_pairs(x, whole_table, self.only_knots, guess, self.nearest)

        cells = likely_cells(unpaired.reshape(len(x), width))
        states = 2 * cells.widths  # of each column
        if (states**2).sum() > _MOST_CELLS:
            return path
        match_factors = (1 + by_rows / self.evidence.floor) ** self.evidence.power
        pair_factors = self._pair_factors(weights)
        paired = posterior_with_pairs(x, weights, match_factors, cells, self.partners, pair_factors)

        posteriors = paired.ravel()
        for_viterbi = (posteriors + 1e-9) / (unpaired + 1e-9)  # what the pairs and the rows changed
        table = Table(x, whole_table, weights, np.ones(len(profile.meanings)))
        is_run_of_n = is_in_run(x, self.placer.method.alphabet)
        refined = path._replace(columns=path.columns.copy(), confidence=path.confidence.copy())
        _decode(table, posteriors, for_viterbi, is_run_of_n, profile, self.placer.settings, refined)
        return refined

    def _pair_factors(self, weights: Weights) -> Floats:
        """Two bases gain as they can pair, and as the rows have them together."""
        profile = self.placer.profile
        constants = self.nearest.constants
        left = np.flatnonzero(self.partners > np.arange(len(self.partners)))
        right = self.partners[left]

        can_pair = np.zeros((4, 4))
        for a, b in np.ndindex(4, 4):
            can_pair[a, b] = plain(pair_weight)(a, b, constants.mispair)
        chances = weights.odds[:, :4] * profile.background
        chances /= chances.sum(axis=1, keepdims=True)
        mean = np.einsum("ca,ab,cb->c", chances[left], can_pair, chances[right])
        power = constants.pairing_power * profile.pairing[left]
        by_pairing = (can_pair / mean[:, None, None]) ** power[:, None, None]

        has_left = profile.states[left, :, None] == LETTER + np.arange(4)
        has_right = profile.states[right, :, None] == LETTER + np.arange(4)
        seen = np.einsum("cra,r,crb->cab", has_left, profile.row_weights, has_right)
        total = seen.sum(axis=(1, 2), keepdims=True) + 1e-9
        if_independent = seen.sum(axis=2, keepdims=True) * seen.sum(axis=1, keepdims=True) / total
        prior = self.evidence.covarying
        by_covariation = (seen + prior) / (if_independent + prior)

        factors = np.ones((len(self.partners), DELETED + 1, DELETED + 1))
        factors[left, :4, :4] = by_pairing * by_covariation
        factors[left, DELETED, DELETED] = self.evidence.both_deleted
        return factors


@entry
def _without_pairs(
    x: Codes, cells: Cells, profile: FamilyProfile, guess: Guess, nearest: NearestConstants
) -> tuple[Weights, Floats]:
    identity = identities(profile, guess)
    weights = weights_of_nearest(x, profile, guess, identity, nearest, 0, len(profile.position))
    table = Table(x, cells, weights, ones(len(profile.meanings)))
    return weights, posterior(table, forward(table))


@entry
def _decode(
    table: Table,
    posteriors: Floats,
    match_factors: Floats,
    is_run_of_n: Truths,
    profile: FamilyProfile,
    settings: Settings,
    result: ProfilePaths,
) -> None:
    costs = settings.levels[0].costs
    path = decode(table, posteriors, match_factors, is_run_of_n, profile, settings, costs)
    cells = table.cells
    write_path(cells, posteriors, path, profile.filled, 1.0, result.columns, result.confidence)
