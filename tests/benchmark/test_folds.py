"""A train pair is scored by a model that never saw its group."""

from dataclasses import replace

import mealign
import pytest
from mealign.benchmark.data.sampling import Request, sample
from mealign.benchmark.methods.fitting import Options, model_for
from mealign.benchmark.methods.folds import folds_of, save_fold_models, with_unseen_pairs


@pytest.fixture
def pairs(families):
    drawn = sample(families, Request(per_family=3), 1)
    tested = {pair.group for pair in drawn[:2]}
    return [replace(pair, split="test" if pair.group in tested else "train") for pair in drawn]


def fits(source, pairs, tmp_path):
    whole = tmp_path / "whole.yaml"
    mealign.save_model(model_for(source, pairs, Options()), whole)
    save_fold_models(source, pairs, Options(), tmp_path / "folds")
    return list(with_unseen_pairs(str(whole), tmp_path / "folds", pairs, folds_of(pairs, 1)))


def test_each_fit_has_all_train_groups_but_those_that_it_scores(pairs, tmp_path):
    found = fits("conditional", pairs, tmp_path)
    assert len(found) == 4
    assert sorted(p.name for _, scored in found for p in scored) == sorted(p.name for p in pairs)
    for model, scored in found:
        groups = {pair.group for pair in scored}
        unseen = [pair for pair in pairs if pair.group not in groups]
        expected = model_for("conditional", unseen, Options())
        assert model.transitions == pytest.approx(expected.transitions, abs=1e-5)


def test_a_built_in_model_scores_every_pair(pairs, tmp_path):
    ((model, scored),) = fits("rna", pairs, tmp_path)
    assert (model.name, scored) == ("rna", pairs)


def test_one_group_is_dealt_out_by_pair_and_one_pair_is_not(pairs):
    train = [replace(pair, group="only") for pair in pairs if pair.split == "train"]
    assert set(folds_of(train, 1).values()) == {0, 1, 2}
    assert folds_of(train[:1], 1) == {}
