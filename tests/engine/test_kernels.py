import pickle
from dataclasses import replace

import mealign
import numpy as np
import pytest
from cases import SHAPES, mutated, random_machine, sequence
from mealign.aligner import one_pair
from mealign.aligner.batches import align_settings
from mealign.alphabet import RNA
from mealign.decoding import SCHEMES, VITERBI, Setting, grid
from mealign.engine import jobs, run
from mealign.engine.band.values import EVIDENCE_LIMIT, Band
from mealign.engine.batch import Batch, Detail
from mealign.engine.cells import Cells
from mealign.engine.long import blocks, passes
from mealign.engine.memory import Budget
from mealign.engine.program import program_of
from mealign.engine.scalar.expected_counts import expected_counts
from mealign.engine.short import batch, rescaling
from plain import engine as reference

SETTINGS = grid({"power": [0.3, 1, 5], "threshold": [0.9], "probcons": [2], "log_odds": [0.8]})


@pytest.fixture(params=["short", "long", "long in blocks", "long in float64"])
def form(request, monkeypatch):
    if request.param == "short":
        monkeypatch.delattr(jobs.Job, "_run_long")  # so that no pair can fall back
    else:
        monkeypatch.setattr(batch, "LONGEST_SHORT", -1)
        monkeypatch.setattr(one_pair, "LONGEST_SHORT", -1)
    if request.param == "long in blocks":
        monkeypatch.setattr(blocks, "_ONE_BLOCK", 1)
    if request.param == "long in float64":
        monkeypatch.setattr(passes, "SINGLE_UP_TO", 0)


@pytest.mark.parametrize("moves", SHAPES)
def test_kernels_agree_with_the_reference(moves, form):
    rng = np.random.default_rng(len(moves))
    machine = replace(random_machine(rng, moves), temperature=1.5)
    sizes = [(1, 1), (1, 9), (15, 2), (16, 16), (17, 33), (48, 31), *rng.integers(2, 25, (12, 2))]
    pairs = [[sequence(rng, n, "ACGU" * 6 + "NRY") for n in size] for size in sizes]
    found = align_settings(pairs, machine, [*SETTINGS, VITERBI])
    for x, y in pairs:
        truth = reference.posterior(machine, x, y)
        np.testing.assert_allclose(mealign.posterior(x, y, machine), truth, atol=1e-5)
        total = reference.log_likelihood(machine, x, y)
        assert mealign.log_likelihood(x, y, machine) == pytest.approx(total, abs=1e-9)
        for setting in SETTINGS:
            a, weights = next(found), SCHEMES[setting.scheme].weight(truth, setting.gamma)
            best, cells = reference.mea(weights)[0], tuple(a.pairs.T)
            # Float32 posteriors: 1e-6 each, which log-odds magnifies near 0 and 1.
            assert a.score == pytest.approx(best, abs=1e-3)
            assert weights[cells].sum() == pytest.approx(best, abs=1e-4)
            np.testing.assert_allclose(a.confidence, truth[cells], atol=1e-5)
        a, (score, moves) = next(found), reference.viterbi(machine, x, y)
        assert a.score == pytest.approx(score, rel=1e-6)
        np.testing.assert_allclose(a.confidence, truth[tuple(a.pairs.T)], atol=1e-5)
        assert [row.replace("-", "") for row in a.rows] == [x, y]


def check_evidence(machine, rng):
    sizes = [(1, 1), (1, 7), (9, 1), (16, 17), (35, 20)]
    texts = [sequence(rng, n, "ACGU" * 6 + "N") for size in sizes for n in size]
    bands = []
    for n, m in sizes:
        low = rng.integers(0, m, n)
        start = np.append(0, rng.integers(1, m - low + 1).cumsum())
        bands.append(
            Band(np.array([0, n]), Cells(low, start), rng.normal(0, 2, start[-1]).astype("f4"))
        )
    pairs = replace(Batch.of(RNA, texts), evidence=Band.joined(bands))
    (paths,) = run.decode(machine, [pairs], [None, SETTINGS[1].decoding], Detail.PAIRS)
    at_cells = run.banded_posteriors(machine, pairs, pairs.evidence, Budget(2**30))
    above = run.banded_posteriors(machine, pairs, 0.01, Budget(2**30))
    for k, (band, x, y) in enumerate(zip(bands, texts[::2], texts[1::2], strict=True)):
        added = band.dense(len(y), -EVIDENCE_LIMIT)
        truth = reference.posterior(machine, x, y, added)
        best = [reference.viterbi(machine, x, y, added)[0], reference.mea(truth)[0]]
        np.testing.assert_allclose(paths.scores[k], best, rtol=1e-5, atol=1e-5)
        np.testing.assert_allclose(
            at_cells.pair(k).values, truth[band.cells.positions()], atol=1e-5
        )
        kept = above.pair(k).dense(len(y))
        np.testing.assert_allclose(kept[truth > 0.0101], truth[truth > 0.0101], atol=1e-5)


def test_evidence_in_each_form_agrees_with_the_reference(form):
    rng = np.random.default_rng(6)
    check_evidence(random_machine(rng, SHAPES[0], np.random.default_rng(1)), rng)


def test_evidence_in_logarithms_agrees_with_the_reference():
    """A weight too small for float64 calls for the log-sum-exp semiring."""
    rng = np.random.default_rng(7)
    machine = random_machine(rng, SHAPES[0], np.random.default_rng(1))
    check_evidence(replace(machine, start=np.array([0, -800.0, 0])), rng)


def test_evidence_in_the_expected_counts_agrees_with_the_reference():
    rng = np.random.default_rng(8)
    machine, x, y = random_machine(rng, SHAPES[1]), sequence(rng, 14), sequence(rng, 11)
    added = rng.normal(0, 2, (14, 11))
    found = expected_counts(machine, RNA.encode(x), RNA.encode(y), evidence=added)
    assert found.log_total == pytest.approx(reference.log_likelihood(machine, x, y, added))
    np.testing.assert_allclose(
        found.posterior, reference.posterior(machine, x, y, added), atol=1e-8
    )


def test_a_viterbi_path_rescores_to_its_score(form):
    rng, model = np.random.default_rng(0), mealign.load_model("study")
    for _ in range(10):
        x = sequence(rng, 60)
        a = mealign.align(x, mutated(rng, x), model, "viterbi")
        states = np.frombuffer(a.moves, np.uint8) % 3
        emitted = reference.emissions(model, a.x, a.y)
        cells = (a.columns >= 0).cumsum(axis=0).T
        score = model.start[states[0]] + model.transitions[states[:-1], states[1:]].sum()
        assert score + emitted[cells[0], cells[1], states].sum() == pytest.approx(
            a.score, rel=1e-12
        )


def test_mea_ties_fall_as_in_the_reference(form):
    a = mealign.align("AAAA", "CCC", "study", scheme="threshold", gamma=1e-4)
    assert a.moves == reference.mea(-np.ones((4, 3)))[1]
    even = mealign.classic(0, -15, 0, 0)  # the two crossing pairs are equally likely
    assert mealign.align("AC", "CA", even, "mea", "threshold", 0.9).rows == ("-AC", "CA-")


@pytest.mark.parametrize("model", ["study", "rna"])
@pytest.mark.parametrize("setting", [VITERBI, Setting("mea", "power", 0.01)], ids=str)
def test_a_result_depends_on_neither_neighbours_nor_threads(model, setting):
    rng, model = np.random.default_rng(1), mealign.load_model(model)
    xs = [sequence(rng, n, "ACGU" * 50 + "N") for n in (*rng.integers(5, 300, 70), 800)]
    pairs = [(x, mutated(rng, x, 0.3)[rng.integers(len(x) // 3) :]) for x in xs]

    def results(some, threads=1):
        found = align_settings(some, model, [setting], threads, detail=Detail.PAIRS)
        return [(a.moves, a.score, a.confidence.tobytes()) for a in found]

    together = results(pairs)
    assert together == [results([pair])[0] for pair in pairs]
    assert together == results(pairs[::-1], threads=3)[::-1]


@pytest.mark.parametrize("model", ["study", "rna"])
@pytest.mark.parametrize("setting", [VITERBI, *SETTINGS[::2], SETTINGS[-1]], ids=str)
def test_one_pair_alone_gets_the_bits_that_it_gets_in_a_batch(model, setting):
    rng = np.random.default_rng(3)
    xs = [sequence(rng, n, "ACGU" * 30 + "N") for n in (1, 2, 7, 8, 9, 16, 17, *range(20, 700, 37))]
    pairs = [(x, mutated(rng, x, 0.3)[rng.integers(len(x)) // 2 :] + "A") for x in xs]
    pairs += [(y, x) for x, y in pairs] + [("A" * 30, "A" * 29)]
    options = (model, setting.decoder, setting.scheme, setting.gamma)
    for pair, many in zip(pairs, mealign.align_many(pairs, 1, *options), strict=True):
        one = mealign.align(*pair, *options)
        assert (one.moves, one.score) == (many.moves, many.score)
        assert one.confidence.tobytes() == many.confidence.tobytes()


def test_compiled_pairs_and_cigars_are_the_plain_ones():
    rng = np.random.default_rng(4)
    pairs = [(x, mutated(rng, x, 0.4) + "A") for x in (sequence(rng, n) for n in range(1, 260, 9))]
    pairs += [("ACG" * 400, "ACG" * 400), ("A", "C" * 120)]
    for gamma in (1e-4, 0.9):
        for a in mealign.align_many(pairs, 1, "study", "mea", "threshold", gamma):
            plain = mealign.Alignment(a.x, a.y, a.moves)
            assert (a.cigar, a.pairs.shape) == (plain.cigar, plain.pairs.shape)
            assert a.pairs.tolist() == plain.pairs.tolist()
            assert pickle.loads(pickle.dumps(a)).cigar == a.cigar


def test_unit_transitions_change_no_posterior():
    for moves in SHAPES:
        machine = random_machine(np.random.default_rng(5), moves)
        program, size = program_of(machine), len(moves)
        logs = rescaling.with_unit_transitions(program.logs, program.topology)
        start, end, _, transitions, emissions = np.split(logs, size * np.array([1, 2, 3, 3 + size]))
        gains = (emissions.reshape(machine.emission_table.shape) - machine.emission_table)[:, 0, 0]
        same = replace(
            machine,
            start=start,
            end=end,
            transitions=transitions.reshape(size, size),
            emissions=tuple(own + gain for own, gain in zip(machine.emissions, gains, strict=True)),
        )
        assert np.isclose(transitions, 0).sum() == 2 * size - 1
        assert reference.log_likelihood(same, "ACGGU", "CAU") == pytest.approx(
            reference.log_likelihood(machine, "ACGGU", "CAU")
        )


def test_a_shared_window_changes_no_result():
    rng, model = np.random.default_rng(2), mealign.load_model("study")
    xs = [sequence(rng, n) for n in rng.integers(1, 200, 150)]
    pairs = [(x, mutated(rng, x, 0.3)[rng.integers(len(x)) // 2 :] + "A") for x in xs]
    pairs += [(b, a) for a, b in pairs] + [("A" * 30, "A" * 29), ("AA", "A"), ("A" * 40, "C" * 9)]
    gammas = {"threshold": [0.01, 0.5, 0.99, 1], "probcons": [0.51, 40], "log_odds": [1e-4, 0.98]}
    for some in (pairs, pairs[:1], pairs[-1:]):
        together = list(mealign.align_grid(some, gammas, model=model))
        for key in together[0]:
            alone = mealign.align_many(some, 1, model, "mea", *key)
            assert [(a.moves, a.score) for a in alone] == [
                (found[key].moves, found[key].score) for found in together
            ]


def test_a_pair_with_no_path_is_an_error():
    study = mealign.load_model("study")
    gapless = replace(study, emissions=(study.emissions[0], *[np.full(4, -np.inf)] * 2))
    assert mealign.log_likelihood("ACG", "AC", gapless) == -np.inf
    for decoder in ("viterbi", "mea"):
        with pytest.raises(mealign.MealignError, match="pair 2: the model allows no alignment"):
            list(mealign.align_many([("AC", "AC"), ("ACG", "AC")], 1, gapless, decoder))
