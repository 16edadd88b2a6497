from dataclasses import replace

import mealign
import numpy as np
import pytest
from cases import mutated, sequence
from mealign.alphabet import RNA
from mealign.model.log_odds import background_of

STUDY = mealign.load_model("study")
LOPSIDED = replace(STUDY, start=np.log([0.7, 0.2, 0.1]), end=np.log([0.1, 0.5, 0.03]))


def log_probability(random, x, y):
    letters = np.log(random.x[x]).sum() + np.log(random.y[y]).sum()
    return letters + 2 * np.log(random.stop) + (len(x) + len(y)) * np.log1p(-random.stop)


@pytest.mark.parametrize("hmm", [STUDY, LOPSIDED])
@pytest.mark.parametrize(
    "random", [None, mealign.RandomModel(np.full(4, 0.25), np.arange(1, 5) / 10, 0.2)]
)
def test_the_affine_gap_machine_finds_viterbis_optimum(hmm, random):
    rng, affine = np.random.default_rng(0), mealign.log_odds(hmm, random).machine()
    ends = set()
    for _ in range(60):
        x = sequence(rng, 40)
        x, y = (side[rng.choice([0, 8]) : rng.choice([30, 99])] for side in (x, mutated(rng, x)))
        null = log_probability(random or background_of(hmm), RNA.encode(x), RNA.encode(y))
        a = mealign.align(x, y, affine)
        assert a.score + null == pytest.approx(mealign.align(x, y, hmm, "viterbi").score, abs=1e-9)
        ends.add((a.moves[0], a.moves[-1]))
    assert len(ends) == 9  # every start and end correction was used


def test_with_its_own_background_gap_costs_ignore_the_residues():
    assert np.abs(mealign.log_odds(STUDY).gap_letters).max() < 1e-12


def test_a_gap_beside_a_gap_has_no_such_scores():
    with pytest.raises(mealign.MealignError, match="no X↔Y transition"):
        mealign.log_odds(mealign.classic())
