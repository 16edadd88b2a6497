"""Each compiled step of a multiple alignment against its plain form."""

from itertools import combinations

import mealign
import numpy as np
import pytest
from cases import mutated, sequence
from mealign.alphabet import RNA
from mealign.engine import reference
from mealign.msa import guide, links, profiles
from mealign.msa.posteriors import links_for
from mealign.structure.consensus import nested
from mealign.structure.folds import Sequences


@pytest.fixture(params=range(4))
def family(request):
    """Five sequences, their links, and those as one dense table over all residues."""
    rng = np.random.default_rng(request.param)
    root = sequence(rng, 25)
    texts = [mutated(rng, root, 0.4) + "A" for _ in range(4)] + ["G"]
    sequences, pairs = Sequences.of([RNA.encode(text) for text in texts]), guide.every_pair(5)
    found = links_for(mealign.load_model("rna"), sequences, pairs, "mea", 1, 2**30, int)[0]
    return texts, sequences, profiles.Family.of(sequences, pairs, found), dense(found)


def dense(found):
    table = np.zeros((len(found.start) - 1,) * 2)
    table[np.repeat(np.arange(len(table)), np.diff(found.start)), found.partner] = found.p
    return table


def test_links_are_the_likely_cells_of_each_posterior(family):
    texts, sequences, _, table = family
    for a, b in combinations(range(5), 2):
        (i, n), (j, m) = sequences.spans[[a, b]]
        expected = mealign.posterior(texts[a], texts[b])
        expected[expected < links.CUTOFF] = 0
        np.testing.assert_allclose(table[i : i + n, j : j + m], expected, atol=1e-6)
    assert (table == table.T).all()


def test_consistency_is_the_matrix_product(family):
    _, sequences, own, table = family
    trust = 1 / (1 + np.abs(np.subtract.outer(range(5), range(5))))
    pairs = np.ix_(*[np.repeat(range(5), sequences.spans[:, 1])] * 2)
    weighed = (table + np.eye(len(table))) * trust[pairs]
    expected = np.where(table > 0, weighed @ weighed / (trust @ trust)[pairs], 0)
    found = dense(links.consistent(own.links, sequences, trust))
    np.testing.assert_allclose(found, expected, atol=1e-6)


@pytest.mark.parametrize("care", [profiles.Care(0, 0), profiles.Care(0.3, 0.02)])
def test_each_merge_is_mea_between_two_profiles(family, care):
    _, sequences, own, table = family
    owner = np.repeat(np.arange(5), sequences.spans[:, 1])
    merges = [tuple(map(np.array, m)) for m in [([0], [1]), ([2], [4]), ([0, 1], [3])]]
    merges.append((np.array([0, 1, 3]), np.array([2, 4])))
    for step, groups in enumerate(merges):
        before, after = (
            profiles.align_family(own, merges[:count], care, 0, int) for count in (step, step + 1)
        )
        inside = [np.isin(owner, group) for group in groups]
        left, right = ((before[:, None] == np.unique(before[k])) & k[:, None] for k in inside)
        weights = left.T @ (table - care.cutoff) @ right / len(groups[0]) / len(groups[1])
        weights += care.bonus
        new_left, new_right = (after[side.argmax(axis=0)] for side in (left, right))
        taken = weights[new_left[:, None] == new_right].sum()
        assert taken == pytest.approx(reference.mea(weights)[0], abs=1e-5)


def test_a_large_family_has_few_pairs_and_some_across_every_merge():
    rng = np.random.default_rng(0)
    roots = [sequence(rng, 60) for _ in range(3)]
    each = [RNA.encode(mutated(rng, roots[k % 3])) for k in range(300)]
    distances = guide.word_distances(Sequences.of(each))
    merges = guide.merges_for(distances)
    pairs = guide.pairs_for(distances, merges)
    assert len(pairs) <= guide.most_pairs(300) < 300 * 299 / 6
    for left, right in merges:
        assert (np.isin(pairs, left).any(axis=1) & np.isin(pairs, right).any(axis=1)).any()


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
