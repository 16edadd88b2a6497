from itertools import combinations, product

import numpy as np
import pytest
from cases import SHAPES, every_path, random_machine, sequence, totals
from mealign import Alignment, load_model
from plain import engine as reference


@pytest.mark.parametrize("moves", SHAPES)
@pytest.mark.parametrize(("n", "m"), [size for size in product(range(4), repeat=2) if any(size)])
def test_agrees_with_every_path(moves, n, m):
    rng = np.random.default_rng([n, m, len(moves)])
    machine, x, y = random_machine(rng, moves, holes=rng), sequence(rng, n), sequence(rng, m)
    paths = list(every_path(machine, x, y))
    best, log_total, posterior = totals(paths, n, m)
    score, moves = reference.viterbi(machine, x, y)
    assert score == pytest.approx(best, abs=1e-10)  # float64 sums in another order
    assert reference.log_likelihood(machine, x, y) == pytest.approx(log_total, abs=1e-10)
    if best > -np.inf:
        np.testing.assert_allclose(reference.posterior(machine, x, y), posterior, atol=1e-10)
        found = [*map(tuple, Alignment(x, y, moves).pairs)]
        assert max(s for s, pairs in paths if pairs == found) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(10))
def test_mea_finds_the_heaviest_set_of_pairs(seed):
    weights = np.random.default_rng(seed).normal(size=(4, 5))
    best = max(
        weights[list(rows), list(columns)].sum()
        for k in range(5)
        for rows in combinations(range(4), k)
        for columns in combinations(range(5), k)
    )
    score, moves = reference.mea(weights)
    assert score == pytest.approx(best)
    assert weights[tuple(Alignment("A" * 4, "A" * 5, moves).pairs.T)].sum() == pytest.approx(best)


def test_mea_ties_go_to_the_diagonal_and_then_to_a_gap_in_y():
    assert Alignment("AC", "G", reference.mea(np.zeros((2, 1)))[1]).rows == ("AC", "-G")
    crossed = np.array([[-1.0, 1], [1, -1]])
    assert Alignment("AC", "CA", reference.mea(crossed)[1]).rows == ("-AC", "CA-")
    assert Alignment("A", "G", reference.mea(-np.ones((1, 1)))[1]).rows == ("A-", "-G")


def test_an_ambiguity_code_emits_the_mean_of_its_bases():
    model = load_model("study")
    each = [reference.log_likelihood(model, f"A{b}C", f"A{c}") for b in "AG" for c in "ACGU"]
    assert reference.log_likelihood(model, "ARC", "AN") == pytest.approx(
        np.log(np.exp(each).mean())
    )
