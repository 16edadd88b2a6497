"""Enumeration checks the reference, and the reference checks the kernels."""

import mealign
import numpy as np
import pytest
from cases import mutated, sequence
from mealign.alphabet import RNA
from mealign.arrays import Sequences
from mealign.engine.band.values import Band
from mealign.engine.memory import Budget
from mealign.structure.fold import folding
from mealign.structure.fold import grammar as rules
from mealign.structure.fold.base_pairs import CUTOFF
from mealign.structure.fold.bonus_features import BONUS_FEATURES
from mealign.structure.fold.bonuses import Homologues
from mealign.structure.model import Refolding
from mealign.structure.train import folding as train_folding
from plain import folding as reference

BUDGET = Budget(2**30)


def random_grammar(seed):
    """Loops are cheap in it, so that short sequences have every kind."""
    weights = np.random.default_rng(seed).normal(0, 0.7, sum(rules.SIZES))
    weights[-3:-1] = -0.3, -0.1
    return rules.Grammar(weights)


def structures(bases, first, last):
    if last - first <= rules.SHORTEST_HAIRPIN:
        yield []
        return
    yield from structures(bases, first + 1, last)
    for k in range(first + rules.SHORTEST_HAIRPIN + 1, last + 1):
        if rules.PAIR_OF[bases[first], bases[k]] >= 0:
            for inside in structures(bases, first + 1, k - 1):
                for after in structures(bases, k + 1, last):
                    yield [(first, k), *inside, *after]


def partners_of(pairs, n):
    partners = np.full(n, -1)
    for i, j in pairs:
        partners[i], partners[j] = j, i
    return partners


def folded(grammar, text):
    return folding.fold(grammar, Sequences.of([RNA.encode(text)]), BUDGET)


@pytest.fixture(scope="module")
def shipped():
    return mealign.load_model("rna-structure").grammar


@pytest.mark.parametrize("text", ["A", "GAAC", "GAAAC", "GGGUAACGUGANCUCC", "GGCAAAGCGUUCGCU"])
def test_the_reference_sums_over_every_structure(text):
    grammar, codes, n = random_grammar(len(text)), RNA.encode(text), len(text)
    every = list(structures(rules.bases_of(codes), 0, n - 1))
    scores = [rules.score(grammar, rules.uses_of(codes, partners_of(s, n)))[0] for s in every]
    total, expected = np.logaddexp.reduce(scores), np.zeros((n, n))
    for pairs, score in zip(every, scores, strict=True):
        for pair in pairs:
            expected[pair] += np.exp(score - total)
    log_total, probabilities = reference.fold(grammar, codes)
    assert log_total == pytest.approx(total)
    np.testing.assert_allclose(probabilities, expected, atol=1e-12)


@pytest.mark.parametrize("double", [False, True])
@pytest.mark.parametrize("length", [1, 4, 5, 16, 17, 33, 50])
def test_the_kernels_agree_with_the_reference(length, double, shipped, monkeypatch):
    monkeypatch.setattr(folding, "ATTEMPTS", [a for a in folding.ATTEMPTS if a[0] == double])
    text = sequence(np.random.default_rng(length), length, "ACGU" * 6 + "NR")
    for grammar in (random_grammar(length), shipped):
        expected = reference.fold(grammar, RNA.encode(text))[1]
        found = folded(grammar, text).dense(length)
        np.testing.assert_allclose(found, np.where(expected > CUTOFF, expected, 0), atol=1e-5)


@pytest.mark.parametrize("others", [1, 3])
@pytest.mark.parametrize("length", [1, 9, 36])
def test_refolding_agrees_with_the_reference(length, others):
    rng, grammar = np.random.default_rng(length), random_grammar(1)
    x = sequence(rng, length, "ACGU" * 8 + "N")
    texts = [x, *(mutated(rng, x, 0.3) + "R" for _ in range(others))]
    sequences = Sequences.of([RNA.encode(text) for text in texts])
    pairs = np.array([(0, 1), (2, 0), (0, 3)][:others])  # x on either side
    tables = [mealign.posterior(texts[a], texts[b]) for a, b in pairs]
    folds, weights = (
        folding.fold(grammar, sequences, BUDGET),
        rng.normal(0, 0.5, (2, len(BONUS_FEATURES))),
    )
    homologues = Homologues.of(sequences, folds, pairs, Band.joined([*map(Band.of, tables)]))
    bonuses = [
        reference.bonus(
            weights,
            sequences.codes_of(0),
            sequences.codes_of(k),
            p.T if k == 2 else p,
            folds.unpacked()[k].dense(len(texts[k])),
        )
        for k, p in enumerate(tables, 1)
    ]
    expected = reference.fold(grammar, sequences.codes_of(0), np.mean(bonuses, axis=0))[1]
    found = folding.refold(grammar, weights, homologues, BUDGET).unpacked()[0].dense(length)
    np.testing.assert_allclose(found, np.where(expected > CUTOFF, expected, 0), atol=2e-5)


@pytest.mark.parametrize("half", [40, 150, 390])
def test_a_long_gc_helix_does_not_overflow(half, shipped):
    stem = sequence(np.random.default_rng(half), half, "GC")
    text = stem + "GAAA" + stem[::-1].translate(str.maketrans("GC", "CG"))
    found = folded(shipped, text)
    on_stem = found.pairs.sum(axis=1) == len(text) - 1
    assert found.p[on_stem].sum() > 0.9 * half


def test_a_long_sequence_folds_within_a_span_and_sums_to_one_at_most(shipped):
    rng, hairpin = np.random.default_rng(0), "AAAAGGGGCGCGCCUUCGGGCGCGCCCCAAAA"
    found = folded(shipped, sequence(rng, 2500) + hairpin + sequence(rng, 500))
    assert np.bincount(found.pairs.ravel(), found.p.repeat(2)).max() <= 1 + 1e-4
    assert np.diff(found.pairs).max() <= rules.SPAN
    assert found.p[found.pairs.sum(axis=1) == 5000 + len(hairpin) - 1].sum() > 7


def test_the_gradient_of_the_grammar_and_of_the_bonuses():
    rng, x = np.random.default_rng(1), "GGGCAUGGCUUCGGCCAAGCGAAAGCAGCCCA"
    y = mutated(rng, x, 0.2)
    sequences, grammar = Sequences.of([RNA.encode(x), RNA.encode(y)]), random_grammar(0)
    band, folds = Band.of(mealign.posterior(x, y)), folding.fold(grammar, sequences, BUDGET)
    homologues = Homologues.of(sequences, folds, np.array([[0, 1]]), band)
    pairs = [(0, 30), (1, 29), (2, 28), (6, 15), (7, 14), (8, 13), (18, 25), (19, 24)]
    example = train_folding.Folded.of(homologues, 0, partners_of(pairs, len(x)), 1.0)
    weights = np.append(grammar.weights, rng.normal(0, 0.3, 2 * len(BONUS_FEATURES)))

    def at(point):
        own, hints = np.split(point, [sum(rules.SIZES)])
        refolding = Refolding(rules.Grammar(own), hints.reshape(2, -1))
        return train_folding.loss_and_gradient(refolding, example)

    for part in np.split(np.arange(len(weights)), np.cumsum(rules.SIZES)):
        step = np.zeros(len(weights))
        step[part] = 0.003 * rng.normal(size=len(part))
        change = (at(weights + step)[0] - at(weights - step)[0]) / 2
        assert at(weights)[1] @ step == pytest.approx(change, rel=0.01, abs=2e-5)  # float32 sums
