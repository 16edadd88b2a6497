import sys

import mealign
import numpy as np
import pytest
from cases import mutated, sequence
from mealign.alphabet import RNA
from mealign.arrays import Sequences
from mealign.engine.band.values import EVIDENCE_LIMIT, Band
from mealign.engine.batch import Batch
from mealign.engine.memory import Budget
from mealign.structure import rounds
from mealign.structure.fold import folding, vienna
from mealign.structure.match import evidence
from mealign.structure.match.features import FEATURES
from mealign.structure.match.network import Network
from mealign.structure.pair_rounds import PairRounds
from plain import engine as reference
from plain import features as plain

rng = np.random.default_rng(0)
X = "GGGGCUAUAGCUCAGCUGGGAGAGCGCCUGCUUUGCACGCAGGAGG"
Y = mutated(rng, X, 0.4) + "N"
BUDGET = Budget(2**30)


@pytest.fixture(scope="module")
def model():
    return mealign.load_model("rna-structure")


def network_of(features):
    network = Network.starting(features, (5, 3), 0)
    return network.with_weights(np.random.default_rng(1).normal(0, 0.3, len(network.flat())))


def features_of(model, x, y):
    """Each feature as an (n, m) table, the network's output likewise, and their sources.

    It is the second round, so that the first folds and posteriors are not the last.
    """
    progress = PairRounds(model).begin(Batch.of(RNA, [x, y]), BUDGET)
    progress = rounds.realigned(progress, model.rounds[0], model.cutoff, BUDGET)
    progress = rounds.refolded(progress, model.rounds[1].refolding, BUDGET)
    values, features = evidence.evidence_and_features(
        network_of(tuple(FEATURES)), progress, model.cutoff
    )
    is_possible = progress.first_posteriors > 0

    def table(own):
        return progress.posteriors._replace(values=np.where(is_possible, own, 0)).dense(len(y))

    return dict(zip(FEATURES, map(table, features), strict=True)), table(values), progress


@pytest.mark.parametrize(("x", "y"), [(X, Y), (X * 2, Y[8:]), ("G", X), ("A", "N")])
def test_every_compiled_feature_is_the_plain_one(model, x, y):
    found, output, progress = features_of(model, x, y)
    folds, first_folds = (
        [fold.dense(len(s)) for fold, s in zip(some.unpacked(), (x, y), strict=True)]
        for some in (progress.folds, progress.first_folds)
    )
    last = progress.posteriors.dense(len(y))
    first = progress.posteriors._replace(values=progress.first_posteriors).dense(len(y))
    expected = plain.features(RNA.encode(x), RNA.encode(y), folds, first_folds, last, first)
    for name in FEATURES:
        np.testing.assert_allclose(
            found[name], expected[name] * (first > 0), atol=2e-4, err_msg=name
        )
    weighed = network_of(tuple(FEATURES)).plain(np.array([t[first > 0] for t in expected.values()]))
    np.testing.assert_allclose(output[first > 0], weighed, atol=1e-3)


@pytest.mark.long
@pytest.mark.parametrize("apart", [300, 1500])
def test_two_copies_share_the_posterior_however_far_apart(model, apart):
    rng = np.random.default_rng(apart)
    x = X + sequence(rng, 40)
    y = "A" * 20 + x + "A" * 20 + sequence(rng, apart) + "A" * 20 + x + "A" * 20
    p = mealign.posterior(x, y, model)
    np.testing.assert_allclose(p, mealign.posterior(y, x, model).T, atol=2e-3)
    shares = [np.diagonal(p, start).mean() for start in (20, len(y) - 20 - len(x))]
    assert min(shares) > 0.2
    assert sum(shares) > 0.9


@pytest.mark.parametrize("rate", [0, 0.03, 0.9])
@pytest.mark.parametrize("swapped", [False, True])
def test_a_repeat_levels_the_cells_that_the_plain_form_finds(model, rate, swapped):
    rng = np.random.default_rng(0)
    before, after = sequence(rng, 40), sequence(rng, 40)
    x, y = before + X + after, before + X + sequence(rng, 20) + mutated(rng, X, rate * 0.7) + after
    x, y = (y, x) if swapped else (x, y)
    progress = PairRounds(model).begin(Batch.of(RNA, [x, y]), BUDGET)
    first = progress.posteriors.dense(len(y))
    rows, columns = plain.in_repeats(RNA.encode(y), first), plain.in_repeats(RNA.encode(x), first.T)
    given = (model.rounds[0].network, progress, model.cutoff)
    values = evidence.evidence_and_features(*given)[0]
    expected = progress.posteriors._replace(values=values).dense(len(y), -EVIDENCE_LIMIT)
    assert (rows.any() or columns.any()) == (rate < 0.9)
    if rate < 0.9:
        level = np.append(expected.max(axis=1)[rows], expected.max(axis=0)[columns]).mean()
        expected[(rows[:, None] | columns) & (first > 0)] = level
    found = evidence.evidence_for(*given).dense(len(y), -EVIDENCE_LIMIT)
    np.testing.assert_allclose(found, expected, atol=1e-5)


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
    band: Band = PairRounds(model)(Batch.of(RNA, [X, Y]), BUDGET)
    added = band.dense(len(Y), -EVIDENCE_LIMIT).clip(-EVIDENCE_LIMIT, EVIDENCE_LIMIT)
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
    monkeypatch.setattr(
        folding, "fold", lambda g, s, b: counts.append(len(s.spans)) or fold(g, s, b)
    )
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
