"""Each compiled step of a multiple alignment against its plain form."""

from itertools import combinations, product

import mealign
import numpy as np
import pytest
from cases import mutated, sequence
from mealign.alphabet import RNA
from mealign.arrays import Sequences
from mealign.auto.fitting import _BOUNDS
from mealign.auto.frames import NO_FRAMES
from mealign.auto.levels import LEVELS
from mealign.engine import run
from mealign.engine.batch import Batch
from mealign.engine.cells import Cells
from mealign.engine.memory import Budget
from mealign.engine.program import program_of
from mealign.engine.short.rescaling import short_weights
from mealign.model.rates import Rates
from mealign.msa.layout import every_pair
from mealign.msa.mea import Costs, Side, _costs_by_place, join_sides
from mealign.msa.method import method_for
from mealign.msa.profile.base_pairs import DELETED, OTHER, posterior_with_pairs
from mealign.msa.profile.passes import Table, forward, posterior
from mealign.msa.profile.viterbi import best_path
from mealign.msa.profile.weights import TRANSITIONS, LongerGaps, Weights
from mealign.msa.progressive.confidence import summed_links
from mealign.msa.progressive.joining import join
from mealign.msa.progressive.library import library_of
from mealign.msa.progressive.links import CUTOFF
from mealign.structure.consensus import nested
from mealign.structure.notation import partners_in
from numba import njit
from plain import engine as reference
from plain import profiles as plain


@njit
def passes(table, by_cell):
    found = forward(table)
    return found.log_total, posterior(table, found), best_path(table, by_cell)


def family_for(seed):
    rng = np.random.default_rng(seed)
    root = sequence(rng, 25)
    texts = [mutated(rng, root, 0.4) + "A" for _ in range(3)] + ["G"]
    sequences = Sequences.of(list(map(RNA.encode, texts)))
    family = library_of(sequences, every_pair(4), method_for("rna"))
    table = np.zeros((len(family.owner),) * 2)
    residues = np.repeat(np.arange(len(table)), np.diff(family.links.start))
    table[residues, family.links.partner] = family.links.posterior
    return texts, sequences, family, table


@pytest.mark.parametrize("seed", range(4))
def test_links_are_the_likely_cells_of_each_posterior(seed):
    texts, sequences, family, table = family_for(seed)
    for a, b in combinations(range(4), 2):
        (i, n), (j, m) = sequences.spans[[a, b]]
        expected = mealign.posterior(texts[a], texts[b])
        expected[expected < CUTOFF] = 0
        np.testing.assert_allclose(table[i : i + n, j : j + m], expected, atol=1e-6)
    assert (table == table.T).all()
    columns = np.concatenate([np.arange(length) for length in sequences.lengths])
    expected = (table * (columns[:, None] == columns)).sum(axis=1), table.sum(axis=1)
    np.testing.assert_allclose(summed_links(family, columns), expected, atol=1e-6)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("cutoff", [0, 0.3])
def test_a_join_is_mea_over_the_whole_table(seed, cutoff):
    _, sequences, family, table = family_for(seed)
    columns = np.concatenate([np.arange(length) for length in sequences.lengths])
    groups = np.array([0, 3]), np.array([1, 2])
    weights = family.weights[np.ix_(family.owner, family.owner)]
    inside = [np.isin(family.owner, group) for group in groups]
    one, other = ((columns[:, None] == np.unique(columns[k])) & k[:, None] for k in inside)
    across = family.weights[np.ix_(*groups)]
    shares = family.weights[:, groups[1]].sum(axis=1), family.weights[:, groups[0]].sum(axis=1)
    filled = [
        own[family.owner] @ side / across.sum()
        for own, side in zip(shares, (one, other), strict=True)
    ]
    gains = one.T @ (weights * table) @ other / across.sum() - cutoff * np.outer(*filled)
    join(family, columns, *groups, Costs(cutoff, 0.0, 0.0), Budget(2**30))
    taken = gains[columns[one.argmax(axis=0)][:, None] == columns[other.argmax(axis=0)]]
    assert taken.sum() == pytest.approx(reference.mea(gains)[0], abs=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_mea_with_gap_costs_finds_the_best_of_every_join(seed):
    rng = np.random.default_rng(seed)
    n, m = 1 + seed % 5, 1 + seed // 8
    gains = rng.integers(-4, 9, (n, m)).astype(np.float32) * (seed % 7 > 0)  # with many ties
    one, other = (
        Side(rng.random(k), rng.random(k + 1) * (rng.random(k + 1) < 0.8)) for k in (n, m)
    )
    costs = Costs(0.0, float(seed % 3), 0.25 * (seed % 2))
    phases = rng.integers(-1, 3, m) if seed % 4 else NO_FRAMES
    of_one, of_other = join_sides(gains.ravel(), Cells.whole(n, m), one, other, costs, phases)
    width = max(of_one[-1], of_other[-1]) + 1
    steps = "".join("12b"[(c in of_one) + 2 * (c in of_other) - 1] for c in range(width))
    given = gains, one, other, costs, *_costs_by_place.py_func(costs, phases, m)
    best = max(plain.score_of(own, *given) for own in plain.every_join(n, m))
    assert plain.score_of(steps, *given) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.parametrize(
    "lengths",
    [LongerGaps(), LongerGaps(900.0), LongerGaps(0.1, 1.0, 0.7, 1), LongerGaps(0.0, 1.0, 0.7, 3)],
)
def test_a_profiles_passes_agree_with_every_path(seed, lengths):
    rng = np.random.default_rng(seed)
    n, width = 1 + seed % 5, 1 + seed // 2
    x, ends = (
        rng.choice(np.array([0, 1, 2, 3, 14], np.uint8), n),
        np.sort(rng.integers(0, width, (2, n))),
    )
    cells = Cells.between(ends.min(axis=0) * (seed % 2), ends.max(axis=0))
    size = cells.high[-1] + 1 - cells.low[0]
    # The largest odds make a row pass 1e100, so that it is rescaled.
    odds = rng.random((size, 15)) * (1e55 if seed % 4 == 3 else 9)
    weights = Weights(odds, rng.random((size, TRANSITIONS)), 0.4, 0.05, lengths)
    table = Table(x, cells, weights, 0.5 + rng.random(15))
    by_cell = 0.1 + rng.random(cells.size * (seed % 3 > 0))
    paths, expected = list(plain.every_path(table)), np.zeros(cells.size)
    total = sum(weight for weight, _ in paths)
    for weight, own in paths:
        expected[[cells.start[i] + c - cells.low[i] for i, c in enumerate(own) if c >= 0]] += (
            weight / total
        )
    log_total, p, path = passes(table, by_cell)
    assert log_total == pytest.approx(np.log(total), abs=1e-6)
    np.testing.assert_allclose(p, expected, atol=1e-6)
    assert tuple(path) == max(plain.every_path(table, by_cell))[1]


@pytest.mark.parametrize("marks", [".", "()", "(.)", "(())", "()()", "(()())", ".(.)."])
@pytest.mark.parametrize("n", [1, 2, 5])
def test_the_sum_with_base_pairs_agrees_with_every_path(marks, n):
    rng, width, partners = np.random.default_rng(n), len(marks), partners_in(marks)
    x = rng.choice(np.array([0, 1, 2, 3, 14], np.uint8), n)
    gaps = rng.random((width, TRANSITIONS))
    weights = Weights(9 * rng.random((width, 15)), gaps, 0.4, 0.05, LongerGaps())
    by_cell, factors = 0.1 + rng.random((n, width)), 3 * rng.random((width, 6, 6))
    factors[:, OTHER] = factors[:, :, OTHER] = 1
    table = Table(x, Cells.whole(n, width), weights, np.ones(15))
    expected, total = np.zeros((n, width)), 0
    for weight, columns in plain.every_path(table, by_cell.ravel()):
        matched = {c: i for i, c in enumerate(columns) if c >= 0}
        letters = [DELETED if min(matched) < c < max(matched) else OTHER for c in range(width)]
        for c, i in matched.items():
            letters[c] = min(x[i], OTHER)
        for c in np.flatnonzero(partners > np.arange(width)):
            weight *= factors[c, letters[c], letters[partners[c]]]
        expected[list(matched.values()), list(matched)] += weight
        total += weight
    p = posterior_with_pairs(x, weights, by_cell, Cells.whole(width, n), partners, factors)
    np.testing.assert_allclose(p, expected / total, atol=1e-9)


@pytest.mark.parametrize("rates", [Rates(0.4), Rates(0.99, 0.6), Rates(0.8).in_gene("+-")])
def test_a_batch_has_the_likelihoods_of_its_pairs(rates):
    rng = np.random.default_rng(0)
    root = sequence(rng, 200)
    texts = [root, mutated(rng, root), "A", "C", root[:50], root[150:], root * 4, root]
    expected = [mealign.log_likelihood(*texts[k : k + 2], rates.machine()) for k in range(0, 8, 2)]
    found = run.log_likelihoods(rates.machine(), Batch.of(RNA, texts), Budget(2**30))
    np.testing.assert_allclose(found, expected, atol=1e-3)


@pytest.mark.parametrize("seed", range(30))
def test_the_consensus_has_the_best_nested_pairs(seed):
    rng, width = np.random.default_rng(seed), 12
    pairs = rng.permutation(list(combinations(range(width), 2)))[: seed % 15 * 3]
    gains = rng.integers(-1, 4, len(pairs)).astype(float)
    worth = {tuple(pair): gain for pair, gain in zip(pairs.tolist(), gains, strict=True)}

    def best(i, j):
        paired = (
            worth[i, k] + best(i + 1, k) + best(k + 1, j) for k in range(j) if (i, k) in worth
        )
        return max([best(i + 1, j), *paired]) if i < j else 0

    found = [(i, j) for i, j in enumerate(nested(pairs, gains, width).tolist()) if j > i]
    assert sum(worth[pair] for pair in found) == best(0, width)
    assert not any(a < c < b < d for a, b in found for c, d in found)


@pytest.mark.parametrize("strands", [[], ["+", "-", "+-"]])
def test_any_rates_run_on_the_same_kernels(strands):
    """At their bounds rates saturate or meet a cap, and so make weights equal."""
    rng = np.random.default_rng(0)
    usual = [rates.in_gene(own) for rates in LEVELS for own in strands] or list(LEVELS)
    names = [name for name in _BOUNDS if getattr(usual[0], name)]
    corners = list(product(*(_BOUNDS[name] for name in names)))
    within = [[rng.uniform(*_BOUNDS[name]) for name in names] for _ in range(60)]
    every = list(usual)
    for values in corners + within:
        every.append(
            usual[rng.integers(len(usual))]._replace(**dict(zip(names, values, strict=True)))
        )
    programs = [program_of(rates.machine()) for rates in every]
    assert len({program.topology for program in programs}) == 1
    assert len({short_weights(program).topology for program in programs}) == 1
