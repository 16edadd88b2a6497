"""The hard cases, against the reference. It is compiled here, unchanged, to finish in time."""

from dataclasses import replace

import mealign
import numba
import numpy as np
import pytest
from cases import mutated, sequence
from mealign.engine import jobs
from mealign.engine.long import passes
from mealign.engine.short import batch
from plain import engine as reference

pytestmark = pytest.mark.long

COMPILED = {name: numba.njit(getattr(reference, name)) for name in ("forward", "backward")}
rng = np.random.default_rng(7)
A, B, C, LONG = (sequence(rng, n) for n in (300, 300, 1000, 3000))
PAIRS = {
    "60 against 3,000": (mutated(rng, LONG[1700:1760]), LONG),
    "3,000 against 60": (LONG, LONG[200:260]),
    "40 against 700": (LONG[650:690], LONG[:700]),
    "a long deletion": (A + C + B, mutated(rng, A + B)),
    "a deletion within the short form's reach": (A[:100] + C[:480] + B[:100], A[:100] + B[:100]),
    "overhangs at both ends": (B + A, mutated(rng, A) + C[:350]),
    "two rival alignments, far apart": (A + B, B + mutated(rng, A, 0.01)),
    "unrelated": (A + B, C[:650]),
    "homopolymers": ("A" * 690, "A" * 500),
    "long homopolymers": ("U" * 1500, "U" * 1100),
    "different homopolymers": ("A" * 400, "C" * 300),
    "runs of N": (A + "N" * 300, "N" * 100 + A[:200] + "N" * 150),
    "only N": ("N" * 200, "N" * 90),
    "a single base": ("G", A + B),
    "two single bases": ("A", "C"),
}


@pytest.fixture(autouse=True)
def compiled_reference(monkeypatch):
    for name, function in COMPILED.items():
        monkeypatch.setattr(reference, name, function)


def assert_exact(model, x, y):
    model = mealign.load_model(model)
    truth = reference.posterior(model, x, y)
    assert np.abs(mealign.posterior(x, y, model) - truth).max() < 1e-4
    mea = mealign.align(x, y, model, scheme="power", gamma=1, exact=True)
    np.testing.assert_allclose(mea.confidence, truth[tuple(mea.pairs.T)], atol=1e-4)
    best = reference.viterbi(model, x, y)[0]
    viterbi = mealign.align(x, y, model, "viterbi")
    assert viterbi.score == pytest.approx(best, rel=1e-5)
    np.testing.assert_allclose(viterbi.confidence, truth[tuple(viterbi.pairs.T)], atol=1e-4)


@pytest.mark.parametrize("model", ["study", "rna"])
@pytest.mark.parametrize("case", PAIRS)
def test_hard_pairs(model, case):
    assert_exact(model, *PAIRS[case])


@pytest.mark.parametrize(
    ("model", "family"),
    [("study", "SSU_rRNA_bacteria"), ("study", "LSU_rRNA_eukarya"), ("rna", "SSU_rRNA_eukarya")],
)
def test_ribosomal_rna(rfam, model, family):
    records = next(found for found in rfam if found.title == family).records
    assert_exact(model, records[0].residues, records[-1].residues)


@pytest.mark.parametrize("tiny", [-np.inf, -19.0, -21.0, -80.0, -700.0, -1e5])
@pytest.mark.parametrize("where", ["mismatch", "gap"])
@pytest.mark.parametrize("longest", [batch.LONGEST_SHORT, -1], ids=["short", "long"])
def test_zeros_and_very_small_probabilities(tiny, where, longest, monkeypatch):
    monkeypatch.setattr(batch, "LONGEST_SHORT", longest)
    study = mealign.load_model("study")
    if where == "mismatch":
        match = np.where(np.eye(4), study.emissions[0], tiny)
        model = replace(study, emissions=(match, *study.emissions[1:]))
    else:
        transitions = study.transitions.copy()
        transitions[0, 1:] = tiny
        model = replace(study, transitions=transitions)
    assert_exact(model, A[:120], mutated(np.random.default_rng(1), A[:120]))


@pytest.mark.parametrize("model", ["study", "rna"])
def test_float32_holds_up_to_its_longest_pair(model, monkeypatch):
    x = sequence(np.random.default_rng(3), passes.SINGLE_UP_TO // 2)
    single = mealign.posterior(x, x, model)
    monkeypatch.setattr(passes, "SINGLE_UP_TO", 0)
    assert 0 < np.abs(single - mealign.posterior(x, x, model)).max() < 2e-5


@pytest.mark.parametrize("gap", [100, 140, 190])
def test_a_small_power_finds_no_weight_in_underflow(gap):
    """At γ = 0.01, a posterior of 1e-30 weighs a half."""
    x, y = A[:70] + C[:gap], B[:30] + A[:70]
    for pair in ((x, y), (y, x), (x[::-1], y[::-1])):
        truth = reference.posterior(mealign.load_model("study"), *pair)
        best = reference.mea(np.where(truth > 2.0**-126, truth, 0) ** 0.01)[0]
        (found,) = mealign.align_grid([pair], {"power": [0.01, 1]}, model="study")
        assert found["power", 0.01].score == pytest.approx(best, abs=1e-3)
        for a in found.values():
            np.testing.assert_allclose(a.confidence, truth[tuple(a.pairs.T)], atol=1e-4)


def test_the_short_form_hands_on_a_pair_that_it_cannot_hold(monkeypatch):
    redone, original = [], jobs.Job._run_long
    monkeypatch.setattr(
        jobs.Job, "_run_long", lambda job, k, plan: (redone.append(k), original(job, k, plan))
    )
    list(mealign.align_many([(A, A), PAIRS["two rival alignments, far apart"], (B, B)], 1, "study"))
    assert redone == [1]
