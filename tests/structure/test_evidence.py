import sys

import mealign
import numpy as np
import pytest
from cases import mutated, sequence
from mealign.alphabet import RNA
from mealign.engine import reference
from mealign.engine.band import EVIDENCE_REACH, Band
from mealign.engine.batch import Batch
from mealign.structure import evidence, folding, rounds, vienna
from mealign.structure.features import FEATURES
from mealign.structure.folds import Sequences
from mealign.structure.network import Network

rng = np.random.default_rng(0)
X = "GGGGCUAUAGCUCAGCUGGGAGAGCGCCUGCUUUGCACGCAGGAGG"
Y = mutated(rng, X, 0.4) + "N"
LIMIT = 2**30


@pytest.fixture(scope="module")
def model():
    return mealign.load_model("rna-structure")


def network_of(features):
    network = Network.starting(features, (5, 3), 0)
    return network.with_weights(np.random.default_rng(1).normal(0, 0.3, len(network.flat())))


def features_of(model, x, y):
    """Each feature as an (n, m) table, the network's output likewise, and what they came from."""
    progress = rounds.PairRounds(model).begin(Batch.of(RNA, [x, y]), LIMIT)
    values, features = evidence.evidence_and_features(
        network_of(tuple(FEATURES)), progress, model.reach.cutoff
    )
    is_possible = progress.first_posteriors > 0

    def table(own):
        return progress.posteriors._replace(values=np.where(is_possible, own, 0)).dense(len(y))

    return dict(zip(FEATURES, map(table, features), strict=True)), table(values), progress


def test_the_compiled_features_are_the_dense_formulas(model):
    found, output, progress = features_of(model, X, Y)
    p = progress.posteriors.dense(len(Y))
    bx, by = (f.dense(len(s)) for f, s in zip(progress.folds.each(), (X, Y), strict=True))

    def carried(bx, p, by):
        return bx @ p @ by.T + bx.T @ p @ by

    same = RNA.shares[RNA.encode(X)] @ RNA.shares[RNA.encode(Y)].T
    near, free = carried(bx**0.5, p, by**0.5), [1 - b.sum(0) - b.sum(1) for b in (bx, by)]
    beside = np.pad(np.where(p > 0, near, 0) ** 0.5, 2)
    expected = {
        "consistency": near,
        "strong_consistency": carried(bx, p, by),
        "soft_consistency": carried(bx**0.5, p**0.5, by**0.5) ** 0.5,
        "kept_consistency": carried(bx**0.5, p * (same == 1), by**0.5) ** 0.5,
        "helix_consistency": sum(beside[k : k + len(X), k : k + len(Y)] for k in (0, 1, 3, 4)) / 4,
        "same_side": sum(np.outer(bx.sum(k), by.sum(k)) ** 0.5 for k in (0, 1)),
        "both_unpaired": np.outer(*free).clip(0) ** 0.5,
        "same_base": same,
        "same_before": np.pad(same, (1, 0))[:-1, :-1],
        "root_posterior": p**0.5,
    }
    for name, table in expected.items():
        np.testing.assert_allclose(found[name], table * (p > 0), atol=2e-4, err_msg=name)
    plain = network_of(tuple(FEATURES)).plain(np.array([own[p > 0] for own in found.values()]))
    np.testing.assert_allclose(output[p > 0], plain, atol=1e-4)


def test_every_feature_is_symmetric_in_x_and_y(model):
    one, other = features_of(model, X, Y)[0], features_of(model, Y, X)[0]
    for name in FEATURES:
        np.testing.assert_allclose(one[name], other[name].T, atol=1e-3, err_msg=name)


def test_the_networks_gradient():
    network, features, slope = network_of(("a", "b", "c")), rng.random((3, 40)), rng.normal(size=40)
    weights = network.flat()

    def loss(own):
        return network.with_weights(own).plain(features) @ slope

    expected = [(loss(weights + h) - loss(weights - h)) / 2e-7 for h in 1e-7 * np.eye(len(weights))]
    np.testing.assert_allclose(network.gradient(features, slope), expected, atol=1e-5)


def test_the_last_pass_agrees_with_the_reference(model):
    band: Band = model.evidence_source()(Batch.of(RNA, [X, Y]), LIMIT)
    added = band.dense(len(Y), -EVIDENCE_REACH).clip(-EVIDENCE_REACH, EVIDENCE_REACH)
    posterior = reference.posterior(model.last, X, Y, added)
    np.testing.assert_allclose(mealign.posterior(X, Y, model), posterior, atol=1e-4)
    best = reference.viterbi(model.last, X, Y, added)[0]
    assert mealign.align(X, Y, model, "viterbi").score == pytest.approx(best, rel=1e-5)


def test_a_result_depends_on_neither_neighbours_nor_threads(model):
    xs = [sequence(rng, n) for n in (1, 2, 5, *rng.integers(20, 150, 40), 750)]
    pairs = [(x, mutated(rng, x, 0.4) + "A") for x in xs]

    def results(some, threads=1):
        found = mealign.align_many(some, threads, model)
        return [(a.moves, a.score, a.confidence.tobytes()) for a in found]

    together = results(pairs)
    assert together == [results([pair])[0] for pair in pairs]
    assert together == results(pairs[::-1], threads=3)[::-1]


def test_a_first_fold_is_shared_within_a_call_only(model, monkeypatch):
    counts, fold = [], folding.fold
    monkeypatch.setattr(folding, "fold", lambda g, s: counts.append(len(s.spans)) or fold(g, s))
    a, b, c = (sequence(rng, 40) for _ in range(3))
    for calls in (1, 2):
        list(mealign.align_many([(a, b), (a.lower(), c), (b, c)], 1, model))
        assert sum(counts) == 3 * calls


def test_too_long_a_pair_is_refused(model):
    with pytest.raises(mealign.TooLargeError, match="90,000 against 90,000 residues needs"):
        mealign.align("A" * 90_000, "C" * 90_000, model)


def test_only_a_file_of_version_1_needs_viennarna(home, monkeypatch):
    monkeypatch.setitem(sys.modules, "RNA", None)
    assert len(mealign.align(X, X, "rna-structure").pairs) == len(X)
    with pytest.raises(mealign.MealignError, match=r"pip install viennarna.*not MIT"):
        mealign.align(X, Y, home / "tests/release/models/structure.yaml")


@pytest.mark.parametrize("length", [60, vienna.WHOLE + 1])
def test_viennas_global_settings_neither_leak_nor_change(length):
    package, sequences = vienna.vienna(), Sequences.of([RNA.encode(sequence(rng, length))])
    plain = vienna.fold(sequences)
    try:
        package.cvar.temperature, package.cvar.noLP, package.cvar.dangles = 70, 1, 0
        package.params_load_DNA_Mathews2004()
        theirs = package.fold(X)
        assert vienna.fold(sequences).p.tolist() == plain.p.tolist()
        assert package.fold(X) == theirs
    finally:
        package.cvar.temperature, package.cvar.noLP, package.cvar.dangles = 37, 0, 2
        package.params_load_RNA_Turner2004()
