"""Each compiled step of a multiple alignment against its plain form."""

from itertools import combinations
from typing import NamedTuple

import mealign
import numpy as np
import pytest
from cases import mutated, sequence
from mealign.alphabet import RNA
from mealign.arrays import Sequences
from mealign.engine import reference
from mealign.engine.memory import Budget
from mealign.msa import guide, links, profiles
from mealign.msa import reference as plain
from mealign.msa.confidence import mean_posteriors
from mealign.msa.method import Method
from mealign.msa.posteriors import Overlaps, links_for
from mealign.structure.consensus import nested


class Case(NamedTuple):
    texts: list
    sequences: Sequences
    family: links.Family
    table: np.ndarray  # the links, over all residues
    owner: np.ndarray
    compared: np.ndarray


def case_of(seed, pairs):
    rng, count = np.random.default_rng(seed), pairs.max() + 1
    root = sequence(rng, 25)
    texts = [mutated(rng, root, 0.4) + "A" for _ in range(count - 1)] + ["G"]
    sequences, compared = (
        Sequences.of([RNA.encode(t) for t in texts]),
        np.zeros((count, count), bool),
    )
    found = links_for(
        Method(mealign.load_model("rna")), sequences, pairs, Overlaps(sequences.lengths, None), int
    )[0]
    compared[tuple(pairs.T)] = True
    family, owner = (
        links.Family.of(sequences, pairs, found),
        np.repeat(range(count), sequences.lengths),
    )
    return Case(texts, sequences, family, dense(found), owner, compared | compared.T)


@pytest.fixture(params=range(4))
def case(request):
    return case_of(request.param, guide.every_pair(5))


def dense(found):
    table = np.zeros((len(found.start) - 1,) * 2)
    table[np.repeat(np.arange(len(table)), np.diff(found.start)), found.partner] = found.p
    return table


def test_links_are_the_likely_cells_of_each_posterior(case):
    texts, sequences, _, table, _, _ = case
    for a, b in combinations(range(5), 2):
        (i, n), (j, m) = sequences.spans[[a, b]]
        expected = mealign.posterior(texts[a], texts[b])
        expected[expected < links.CUTOFF] = 0
        np.testing.assert_allclose(table[i : i + n, j : j + m], expected, atol=1e-6)
    assert (table == table.T).all()


def test_consistency_is_the_matrix_product(case):
    trust = 1 / (1 + np.abs(np.subtract.outer(range(5), range(5))))
    found = dense(links.consistent(case.family.links, case.sequences, trust))
    np.testing.assert_allclose(found, plain.consistent(case.table, case.owner, trust), atol=1e-6)


def test_a_sequence_counts_in_consistency_only_where_it_reaches(case):
    trust, lengths = 1 / (1 + np.abs(np.subtract.outer(range(5), range(5)))), case.sequences.lengths
    reach = np.sort(np.random.default_rng(0).integers(lengths[:, None, None] + 1, size=(5, 5, 2)))
    reach[range(5), range(5)] = np.stack([0 * lengths, lengths], axis=1)
    places = np.concatenate([np.arange(length) for length in lengths])[:, None]
    is_present = (reach[case.owner, :, 0] <= places) & (places < reach[case.owner, :, 1])
    found = dense(links.consistent(case.family.links, case.sequences, trust, reach))
    expected = plain.consistent(case.table, case.owner, trust, is_present)
    np.testing.assert_allclose(found, expected, atol=1e-6)


MERGES = [
    tuple(map(np.array, m)) for m in [([0], [1]), ([2], [4]), ([0, 1], [3]), ([0, 1, 3], [2, 4])]
]
SOME_PAIRS = np.array([(0, 1), (2, 4), (1, 3), (0, 2), (3, 4), (2, 3)])


def check_merges(case, weights, **options):
    for step, groups in enumerate(MERGES):
        before, after = (
            profiles.align_family(
                case.family, MERGES[:count], weights, 0, Budget(2**30), int, **options
            )
            for count in (step, step + 1)
        )
        inside = [np.isin(case.owner, group) for group in groups]
        left, right = ((before[:, None] == np.unique(before[k])) & k[:, None] for k in inside)
        gains = plain.column_gains(
            case.table, case.owner, case.compared, left, right, weights.cutoff
        )
        new_left, new_right = (after[side.argmax(axis=0)] for side in (left, right))
        taken = gains[new_left[:, None] == new_right] + weights.bonus
        assert taken.sum() == pytest.approx(reference.mea(gains + weights.bonus)[0], abs=1e-5)
        assert not case.family.is_sampled or (taken > 0).all()


@pytest.mark.parametrize("weights", [profiles.Weights(0, 0), profiles.Weights(0.3, 0.02)])
def test_each_merge_is_mea_between_two_profiles(case, weights):
    check_merges(case, weights)


@pytest.mark.parametrize("cutoff", [0, 0.3])
def test_without_a_bonus_the_corridor_of_the_links_loses_nothing(case, cutoff):
    check_merges(case, profiles.Weights(cutoff, 0), is_whole=False)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("cutoff", [0, 0.3, 0.9])
def test_only_pairs_that_were_compared_can_join_two_columns(seed, cutoff):
    check_merges(case_of(seed, SOME_PAIRS), profiles.Weights(cutoff, 0))


@pytest.mark.parametrize(
    "pairs", [guide.every_pair(5), SOME_PAIRS, guide.every_pair(14)[::2]], ids=len
)
def test_confidence_is_the_plain_mean(pairs):
    case, rng = case_of(0, pairs), np.random.default_rng(0)
    columns = np.concatenate(
        [(rng.random(n) < 0.05).cumsum() + np.arange(n) for n in case.sequences.lengths]
    )
    expected = plain.mean_posteriors(case.table, case.owner, case.compared, columns)
    np.testing.assert_allclose(
        mean_posteriors(case.family, columns.astype("i4")), expected, atol=1e-6
    )


def test_a_large_family_has_few_pairs_and_some_across_every_merge():
    rng = np.random.default_rng(0)
    roots = [sequence(rng, 60) for _ in range(3)]
    each = [RNA.encode(mutated(rng, roots[k % 3])) for k in range(300)]
    distances = guide.word_distances(Sequences.of(each))
    merges = guide.merges_for(distances)
    pairs = guide.pairs_for(distances, merges, guide.sampling_for(60))
    assert len(pairs) <= guide.most_pairs(300, guide.sampling_for(60)) < 300 * 299 / 6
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
