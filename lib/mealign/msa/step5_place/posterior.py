"""One sequence's posterior in a profile.

Its anchors, or else a first pass through the profile of all rows, tell which rows it is like. It
takes its level from the nearest, as a pair of the backbone does. A pass through a profile of those
rows gives its posterior, and one that is left uncertain gets another.
"""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers
from mealign.auto.levels import TRAINED, level_of
from mealign.engine.cells import Cells
from mealign.engine.jit import inner
from mealign.msa.profile.anchors import cells_round, no_columns, window_of
from mealign.msa.profile.columns import FamilyProfile
from mealign.msa.profile.passes import Table, expected_letters, forward, ones, posterior
from mealign.msa.profile.weights import within
from mealign.msa.step5_place.nearest_profile import Guess, identities, weights_of_nearest
from mealign.msa.step5_place.nearest_row import residues_of_row
from mealign.msa.step5_place.settings import Settings

UNCERTAIN = 0.03  # see `uncertainty_of`
_SURE = 0.95  # the posterior of a match that anchors the next pass


class Posterior(NamedTuple):
    table: Table
    log_total: float
    values: Floats  # for each of the table's cells
    nearest_row: int
    level: int


@inner
def posterior_of(
    x: Codes, anchors: Integers, cells: Cells, profile: FamilyProfile, settings: Settings
) -> Posterior:
    letters = len(profile.background)
    guess, anchor_count = _guess_from_anchors(x, anchors, cells, letters)
    no_factors = ones(len(profile.meanings))
    passes_with_nearest = 0
    nearest_row = 0
    level = TRAINED
    while True:
        first, stop = window_of(cells)
        if anchor_count < len(x) / 2 and not guess.knows_gaps:
            weights = within(settings.all_rows, first, stop)
        else:
            identity = identities(profile, guess)
            nearest_row = int(identity.argmax())
            if settings.is_auto:
                nearest_residues = residues_of_row(profile, nearest_row, first, stop)
                level = level_of(x, nearest_residues, settings.is_structural)
            constants = settings.levels[level - TRAINED].nearest
            weights = weights_of_nearest(x, profile, guess, identity, constants, first, stop)
            passes_with_nearest += 1

        table = Table(x, cells, weights, no_factors)
        summed = forward(table)
        values = posterior(table, summed)
        is_settled = passes_with_nearest == 1 and uncertainty_of(values) < UNCERTAIN
        if is_settled or passes_with_nearest == 2:
            return Posterior(table, summed.log_total, values, nearest_row, level)

        expected = expected_letters(x, cells, values, stop - first, letters)
        guess = Guess(first, expected, np.bool_(True))
        if len(x) * len(profile.position) > settings.limits.whole_table:
            narrower = cells_round(_sure_matches(cells, values), profile.position)
            if narrower.start[-1] <= min(2 * cells.start[-1], settings.limits.most):
                cells = narrower


@inner
def uncertainty_of(posteriors: Floats) -> float:
    """The share of a sequence's matches that two draws would not have in common."""
    total = 1e-9
    squares = 0.0
    for p in posteriors:
        total += p
        squares += p * p
    return 1 - squares / total


@inner
def _guess_from_anchors(
    x: Codes, anchors: Integers, cells: Cells, letters: int
) -> tuple[Guess, int]:
    """Also how many anchors there are."""
    first, stop = window_of(cells)
    expected = np.zeros((stop - first, letters + 1))
    count = 0
    for i in range(len(x)):
        if first <= anchors[i] < stop:
            expected[anchors[i] - first, x[i]] = 1
            count += 1
    return Guess(first, expected, np.bool_(False)), count


@inner
def _sure_matches(cells: Cells, posteriors: Floats) -> Integers:
    columns = no_columns(len(cells.low))
    for i in range(len(cells.low)):
        for cell in range(cells.start[i], cells.start[i + 1]):
            if posteriors[np.uint64(cell)] > _SURE:
                columns[i] = cells.low[i] + cell - cells.start[i]
    return columns
