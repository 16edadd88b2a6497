from dataclasses import replace
from itertools import combinations

import mealign
import numpy as np
import pytest
from mealign import Alignment
from mealign.aligner.batches import align_settings
from mealign.alphabet import RNA
from mealign.benchmark.analysis.all_pairs_means import reduce_sums
from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.analysis.jackknife import folds
from mealign.benchmark.data.sampling import Request, sample
from mealign.benchmark.data.splitting import Split, sample_and_split
from mealign.benchmark.methods.accuracy import column_identity, compare
from mealign.benchmark.methods.all_pairs import Pool, score_shard
from mealign.benchmark.methods.bulk_accuracy import Truth, evaluate
from mealign.benchmark.methods.fitting import FITTERS, Options, model_for
from mealign.decoding import VITERBI, Setting
from mealign.model.bodies import body_of

STUDY, MEA = mealign.load_model("study"), Setting("mea", "threshold", 0.5)


def test_metrics_by_hand():
    reference, found = (
        Alignment.from_rows("ACGU-A", "AC-UGA"),
        Alignment.from_rows("-ACGU-A", "A-C-UGA"),
    )
    assert compare(found, reference) == pytest.approx((1, 3 / 4, 6 / 7, 5 / 6))
    assert column_identity(found, reference) == 0
    nothing = Alignment.from_rows("AC--", "--GU")
    assert compare(nothing, nothing) == (0, 0, 0, 1)


def test_bulk_scores_equal_the_plain_ones(families):
    references = [pair.reference for pair in sample(families, Request(30), 1)]
    settings, truth = [VITERBI, MEA, Setting("mea", "threshold", 0.001)], Truth.of(references, RNA)
    found = align_settings([(a.x, a.y) for a in references], STUDY, settings)
    plain = [[compare(next(found), reference) for _ in settings] for reference in references]
    np.testing.assert_allclose(evaluate(STUDY, truth, settings), plain)
    np.testing.assert_allclose(truth.identity(), [a.identity for a in references])


def test_all_pairs_at_any_shard_count(families):
    some = [replace(found, records=found.records[:9]) for found in families]
    pool = Pool.of(some)
    whole, parts = (
        score_shard(pool, 1, 1, STUDY, MEA),
        [score_shard(pool, k, 4, STUDY, MEA) for k in (1, 2, 3, 4)],
    )
    assert (whole == sum(parts)).all()
    assert max(part[..., 1].sum() for part in parts) < 0.3 * whole[..., 1].sum()  # cells
    pairs = [
        [found.pair(*rows) for rows in combinations(range(len(found.records)), 2)] for found in some
    ]
    f1 = [evaluate(STUDY, Truth.of(own, RNA), [MEA])[:, 0, 2] for own in pairs]
    summary = reduce_sums(pool, whole, Split(), Bootstrap())["summary"].set_index(
        ["split", "weighted_by"]
    )
    assert summary.loc[("all", "pair"), "f1_mea"] == pytest.approx(np.concatenate(f1).mean())
    assert summary.loc[("all", "family"), "f1_mea"] == pytest.approx(
        np.mean([own.mean() for own in f1])
    )


@pytest.mark.parametrize("method", FITTERS)
@pytest.mark.long
def test_no_model_sees_the_test_side(method, families):
    pairs, _ = sample_and_split(families, Request(per_family=3), Split())
    train = [pair for pair in pairs if pair.split == "train"]
    assert body_of(model_for(method, pairs, Options())) == body_of(
        model_for(method, train, Options())
    )


def test_a_jackknife_fold_is_the_whole_experiment_without_that_family(families):
    pairs, _ = sample_and_split(families, Request(per_family=4), Split())
    rows = list(folds(pairs, "joint", 0.5, MEA))
    assert len(rows) == 8
    for _, family, _, n, viterbi, mea, _ in rows:
        kept = [pair for pair in pairs if pair.family != family]
        truth = Truth.of([pair.reference for pair in kept if pair.split == "test"], RNA)
        f1 = evaluate(model_for("joint", kept, Options()), truth, [VITERBI, MEA])[:, :, 2]
        assert (n, viterbi, mea) == pytest.approx((len(f1), *f1.mean(axis=0)))
