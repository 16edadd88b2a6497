"""How much likelier a sequence is to hold a part of a profile's family than to hold none."""

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats
from mealign.msa.hmm.passes import GAP_SLOTS, UNKNOWN_BASE, Cells, Weights, sum_paths
from mealign.msa.hmm.weights import Columns, Constants, fill_weights

SEARCH = Constants(rows=5.0, base_prior=2.5)  # its powers are 1, so that its sums are odds
_NO_CELLS, _NO_EVIDENCE, _NOTHING_EXPECTED = np.zeros(0), np.zeros(0, np.float32), np.zeros((0, 5))


def weights_for(
    columns: Columns, by: Constants, of_rows: Floats, expected: Floats, first: int, stop: int
) -> Weights:
    """The arguments are as in `fill_weights`."""
    width = columns.states.shape[1]
    odds, gaps = np.zeros((width, UNKNOWN_BASE + 1)), np.zeros((width, GAP_SLOTS))
    fill_weights(columns, by, of_rows, expected, first, stop, odds, gaps)
    return Weights(odds, gaps, min(by.extend, 0.99), _NO_EVIDENCE)


def search_weights(columns: Columns, of_rows: Floats) -> Weights:
    return weights_for(columns, SEARCH, of_rows, _NOTHING_EXPECTED, 0, columns.states.shape[1])


def log_odds_of(
    x: Codes, columns: Columns, weights: Weights, cells: Cells, posterior: Floats = _NO_CELLS
) -> float:
    """They are against the sequence's own composition. `posterior` is as in `sum_paths`."""
    counts = np.bincount(x, minlength=UNKNOWN_BASE)[:UNKNOWN_BASE] + 2
    odds = weights.odds * np.append(columns.background * counts.sum() / counts, 1)
    log_total = sum_paths(x, weights._replace(odds=odds), cells, posterior)
    return log_total - _log_chance(len(x), len(odds))


def _log_chance(residues: int, columns: int) -> float:
    """Roughly the log of the sum's mean for unrelated sequences: the weight of all ways to lie."""
    inside = 2e-9 * residues * columns * min(residues, columns)
    return float(np.log(0.3 + 1e-4 * residues + 4e-6 * columns + inside))
