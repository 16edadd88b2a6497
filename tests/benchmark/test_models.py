import mealign
import numpy as np
import pytest
from mealign.benchmark.analysis.calibration import calibration_error, diagnose
from mealign.benchmark.data.sampling import Request, sample
from mealign.benchmark.data.splitting import Split
from mealign.benchmark.methods.decoding_jobs import score_pairs
from mealign.benchmark.methods.fitting import familiarity
from mealign.decoding import VITERBI, Setting

SHIPPED = ["rna", "rna-structure"]


@pytest.mark.parametrize("name", [*SHIPPED, "rna-viterbi"])
@pytest.mark.long
def test_a_shipped_model_met_only_train_families(name, rfam):
    model, sides = mealign.load_model(name), {r.family: Split().side(r.group) for r in rfam}
    trained_on = model.provenance["trained_on"].split()
    assert len(trained_on) > 1500
    assert {sides[family] for family in trained_on} == {"train"}
    assert not list(familiarity({name: model}, {f for f, side in sides.items() if side == "test"}))


@pytest.mark.long
def test_the_model_for_viterbi_has_the_best_path(rfam):
    tested = [found for found in rfam if Split().side(found.group) == "test"]
    pairs = sample(tested, Request(None, 2, max_length=300), 1)
    ours, *others = (
        score_pairs(mealign.load_model(name), pairs, [VITERBI])[:, 0, 2].mean()
        for name in ("rna-viterbi", "rna", "study")
    )
    assert ours > max(others) + 0.002
    assert mealign.load_model("rna-viterbi").defaults.decoder == "viterbi"


def test_the_warning_on_familiar_families():
    model = mealign.load_model("rna")
    assert "trained on 1 of the 2 families" in next(
        familiarity({"rna": model}, {"RF00005", "mine"})
    )
    assert "could not be checked" in next(familiarity({"rna": model}, {"mine"}))
    assert not list(familiarity({"gotoh": mealign.classic()}, {"RF00005"}))


@pytest.mark.long
def test_the_shipped_models_beat_the_studys_and_are_calibrated(rfam):
    tested = [found for found in rfam if Split().side(found.group) == "test"]
    pairs, f1 = sample(tested, Request(300, 1, max_length=200, max_identity=0.7), 1), []
    for model in map(mealign.load_model, ["study", *SHIPPED]):
        setting = Setting.choose(model.defaults, None, None, None)
        f1.append(score_pairs(model, pairs, [setting])[:, 0, 2].mean())
        error = calibration_error(diagnose("", [(model, pairs)], setting)[0])
        assert (error < 0.03) == (model.name in SHIPPED)
    assert (np.diff(f1) > 0.01).all()
