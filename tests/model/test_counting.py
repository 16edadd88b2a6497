from itertools import islice

import numpy as np
import pytest
import yaml
from mealign import Alignment, load_model
from mealign.benchmark.data import study
from mealign.model.counting import count, estimate, gap_parameters
from mealign.model.simulation import pair_hmm, simulate
from mealign.training.parameters import flatten


def test_counts_by_hand():
    counts = count([Alignment.from_rows("AC-.GN-U", "aT.-.AG-")])
    assert counts.match.sum() == 2
    assert counts.match[0, 0] == counts.match[1, 3] == 1
    assert counts.gaps.tolist() == [[0, 0, 1, 1], [0, 0, 1, 0]]
    assert counts.transitions.tolist() == [
        [1, 1, 1],
        [1, 0, 0],
        [0, 1, 0],
    ]  # across the empty columns
    assert estimate(counts).transitions[2, 1] == -np.inf


def test_the_two_normalisations():
    counts = count([Alignment.from_rows("ACGUU", "ACGAU")])
    np.testing.assert_allclose(np.exp(estimate(counts).emissions[0]).sum(axis=1), 1)
    assert np.exp(estimate(counts, "joint").emissions[0]).sum() == pytest.approx(1)
    np.testing.assert_allclose(
        np.exp(estimate(counts, pseudocount=0).transitions[1]), [0.5, 0.5, 0]
    )


def test_fitting_recovers_a_simulated_model():
    draws = simulate(pair_hmm(0.3, 0.06, 0.7, 200), np.random.default_rng(0))
    fitted = estimate(count(islice(draws, 500)), "joint")
    # About 100,000 columns and 5,000 gaps: each tolerance is some four standard errors.
    assert 1 - np.exp(fitted.emissions[0]).trace() == pytest.approx(0.3, abs=0.007)
    assert gap_parameters(fitted)["delta"] == pytest.approx(0.06, abs=0.004)
    assert gap_parameters(fitted)["epsilon"] == pytest.approx(0.7, abs=0.015)


def test_the_studys_parameters(data):
    pairs = [found.pair(0, 1) for found in study.read_pairs(data / "study-pairs.tar.gz")]
    fitted, published = (
        estimate(count(pairs)),
        yaml.safe_load((data / "study-parameters.yaml").read_text()),
    )
    emissions, transitions = published["log_emissions"], published["log_transitions"]["matrix"]
    expected = [
        (fitted.emissions[0], [[emissions["match"][a][b] for b in "ACGU"] for a in "ACGU"]),
        (fitted.emissions[1:], [[emissions[f"insert_{s}"][a] for a in "ACGU"] for s in "xy"]),
        (fitted.transitions, [[transitions[r][s] for s in "MXY"] for r in "MXY"]),
    ]
    assert len(pairs) == 547
    for ours, theirs in expected:
        np.testing.assert_allclose(ours, theirs, atol=1e-6, rtol=0)
    assert gap_parameters(fitted) == pytest.approx(published["gaps"], abs=1e-6)
    np.testing.assert_allclose(flatten(load_model("study")), flatten(fitted), atol=1e-12)
