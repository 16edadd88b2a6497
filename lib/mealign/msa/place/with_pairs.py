"""Place one doubtful sequence again: with its base pairs summed exactly, and with what `by_rows`
says, which counts most where there are too few rows for a good profile.

`placing` weighs each side of a helix by where the last pass put the other. So it cannot move both
at once, and stays in a wrong register. Only pseudoknots are still weighed so here.
"""

from typing import NamedTuple

import numpy as np

from mealign.aligner.unknown_runs import is_in_run
from mealign.alphabet import Codes
from mealign.arrays import Floats, Truths
from mealign.engine.cells import Cells
from mealign.engine.jit import entry, plain
from mealign.msa.place.by_rows import posterior_by_rows
from mealign.msa.place.focus import Focus, Guess, focused, identities
from mealign.msa.place.placing import (
    DOUBTFUL,
    NEAREST_ROWS,
    Placed,
    Placer,
    Settings,
    decode,
    write_path,
)
from mealign.msa.profile.anchors import NO_COLUMN
from mealign.msa.profile.base_pairs import DELETED, OTHER, bands_of, posterior_with_pairs
from mealign.msa.profile.columns import LETTER, Columns
from mealign.msa.profile.passes import Table, forward, ones, posterior
from mealign.msa.profile.weights import Constants, Weights, pair_weight
from mealign.structure.fold.grammar import WHOLE
from mealign.structure.notation import brackets_with_knots


class Evidence(NamedTuple):
    floor: float  # a match weighs (1 + its posterior by the rows / floor) ** power
    power: float
    covarying: float  # the share of the rows from which two columns' covariation counts
    both_deleted: float  # a factor, since a helix loses whole pairs


# `tools/choose_family.py` chose these two.
WITH_PAIRS = Focus(
    Constants(
        rows=6.5,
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
        of_bases=0.518,
        match=1.7,
    ),
    sharpness=NEAREST_ROWS.sharpness,
)
EVIDENCE = Evidence(floor=0.137, power=0.1, covarying=0.333, both_deleted=2.56)
_MOST_CELLS = 4_000_000  # of the matrices; a row that needs more keeps its place and confidence


class PlacerWithPairs:
    def __init__(self, placer: Placer) -> None:
        self.placer = placer
        self.focus = WITH_PAIRS
        self.evidence = EVIDENCE
        columns = placer.columns
        is_nested = np.isin(list(brackets_with_knots(columns.partners)), ["(", ")"])
        self.partners = np.where(is_nested, columns.partners, -1)
        self.with_knots = columns._replace(pairing=columns.pairing * ~is_nested)

    def place(self, x: Codes, first: Placed) -> Placed:
        """`first` is where `placing` put it."""
        columns = self.placer.columns
        if first.doubt[0] <= DOUBTFUL or max(len(x), columns.position[-1]) > WHOLE:
            return first
        if self.placer.rates_at(first.levels[0]):
            return first
        by_rows = posterior_by_rows(x, first.columns, columns, self.placer.method)
        return self.again(x, first, by_rows)

    def again(self, x: Codes, first: Placed, by_rows: Floats) -> Placed:
        columns = self.placer.columns
        settings = self.placer.settings
        cells = Cells.whole(len(x), len(self.partners))
        expected = np.zeros((len(self.partners), 5))
        is_matched = first.columns != NO_COLUMN
        expected[first.columns[is_matched], np.minimum(x[is_matched], OTHER)] = 1
        guess = Guess(0, expected, np.bool_(True))
        weights, unpaired = _without_pairs(x, cells, self.with_knots, guess, self.focus)

        bands = bands_of(unpaired.reshape(len(x), -1))
        if sum((2 * len(band)) ** 2 for band in bands) > _MOST_CELLS:
            return first
        by_cell = (1 + by_rows / self.evidence.floor) ** self.evidence.power
        factors = self._factors(weights)
        p = posterior_with_pairs(x, weights, by_cell, bands, self.partners, factors).ravel()

        placed = first._replace(columns=first.columns.copy(), confidence=first.confidence.copy())
        table = Table(x, cells, weights, np.ones(len(columns.meanings)))
        for_viterbi = (p + 1e-9) / (unpaired + 1e-9)  # what the pairs and the rows changed
        is_run_of_n = is_in_run(x, self.placer.method.alphabet)
        _decode(table, p, for_viterbi, is_run_of_n, columns, settings, placed)
        return placed

    def _factors(self, weights: Weights) -> Floats:
        """Two bases gain as they can pair, and as the rows have them together."""
        columns = self.placer.columns
        by = self.focus.constants
        can_pair = np.array(
            [[plain(pair_weight)(a, b, by.mispair) for b in range(4)] for a in range(4)]
        )
        chances = weights.odds[:, :4] * columns.background
        chances /= chances.sum(axis=1, keepdims=True)
        paired = np.flatnonzero(self.partners > np.arange(len(self.partners)))
        opposite = self.partners[paired]
        mean = np.einsum("ca,ab,cb->c", chances[paired], can_pair, chances[opposite])
        power = by.of_pairing * columns.pairing[paired]
        by_pairing = (can_pair / mean[:, None, None]) ** power[:, None, None]

        here, there = (
            columns.states[own, :, None] == LETTER + np.arange(4) for own in (paired, opposite)
        )
        seen = np.einsum("cra,r,crb->cab", here, columns.row_weights, there)
        total = seen.sum(axis=(1, 2), keepdims=True) + 1e-9
        if_independent = seen.sum(axis=2, keepdims=True) * seen.sum(axis=1, keepdims=True) / total
        prior = self.evidence.covarying
        by_covariation = (seen + prior) / (if_independent + prior)

        factors = np.ones((len(self.partners), DELETED + 1, DELETED + 1))
        factors[paired, :4, :4] = by_pairing * by_covariation
        factors[paired, DELETED, DELETED] = self.evidence.both_deleted
        return factors


@entry
def _without_pairs(
    x: Codes, cells: Cells, columns: Columns, guess: Guess, by: Focus
) -> tuple[Weights, Floats]:
    weights = focused(x, columns, guess, identities(columns, guess), by, 0, len(columns.position))
    table = Table(x, cells, weights, ones(len(columns.meanings)))
    return weights, posterior(table, forward(table))


@entry
def _decode(
    table: Table,
    p: Floats,
    by_cell: Floats,
    is_run_of_n: Truths,
    columns: Columns,
    settings: Settings,
    placed: Placed,
) -> None:
    path = decode(table, p, by_cell, is_run_of_n, columns, settings, settings.levels[0].costs)
    write_path(table.cells, p, path, columns.filled, 1.0, placed.columns, placed.confidence)
