from unittest import mock

import mealign
import numpy as np
import pytest
from cases import SHAPES, mutated, peak_of, random_machine, sequence
from mealign.alphabet import RNA
from mealign.engine.band.copying import Collector
from mealign.engine.band.values import Band
from mealign.engine.long import passes
from mealign.engine.long.corridor import corridor_through, strips_of
from mealign.engine.long.decoding import banded_posterior
from mealign.engine.long.gap_costs import gap_costs
from mealign.engine.long.opening import AnchoredCorridor, without_lone_anchors
from mealign.engine.memory import Budget, scratch
from mealign.engine.program import program_of
from mealign.engine.vector.layout import FIRST, STOP
from mealign.engine.vector.values import LANES
from plain import engine as reference


def random_corridor(rng, n, m):
    columns = np.sort(rng.integers(1, m + 1, n + 1)) * (rng.random(n + 1) < 0.7)
    return corridor_through(columns, columns, m, int(rng.integers(1, 4)))


def cells_of(corridor, m):
    """With those that its strips take in."""
    i, j = np.ogrid[: len(corridor.low), : m + 1]
    strips, step = strips_of(corridor)[i // LANES], j + i % LANES
    cells = (strips[..., FIRST] <= step) & (step < strips[..., STOP])
    assert cells[(corridor.low[:, None] <= j) & (j <= corridor.high[:, None])].all()
    return cells


@pytest.mark.parametrize("with_evidence", [False, True])
@pytest.mark.parametrize("form", ["scaled", "extended", "blocks"])
def test_a_corridor_has_the_posterior_of_the_paths_within_it(form, with_evidence, monkeypatch):
    rng, scaled, run_scaled = np.random.default_rng(0), [], passes.scaled_posterior

    def watched(*arguments):
        scaled.append(form == "scaled" and run_scaled(*arguments))
        return scaled[-1]

    monkeypatch.setattr(passes, "scaled_posterior", watched)
    for n, m in [(1, 1), (1, 40), (40, 1), (LANES, 30), (37, 52), (70, 45)]:
        machine, corridor = random_machine(rng, SHAPES[1]), random_corridor(rng, n, m)
        x, y = sequence(rng, n, "ACGU" * 4 + "N"), sequence(rng, m, "ACGU" * 4 + "R")
        evidence = rng.normal(size=(n, m)) if with_evidence else None
        given = Band.of(evidence) if with_evidence else None
        limit = 1 if form == "blocks" else 2**30
        codes = RNA.encode(x), RNA.encode(y)
        pair = passes.LongPair(program_of(machine), *codes, limit, given, corridor=corridor)
        into = Collector.at(Band.of(np.zeros((n, m))))
        with scratch(pair.posterior_size) as space:
            assert pair.find_posterior(space)
            banded_posterior(pair, 0, into, Budget(2**30))
        expected = reference.posterior(machine, x, y, evidence, cells_of(corridor, m))
        np.testing.assert_allclose(into.band({}).dense(m), expected, atol=2e-5)
    assert (form == "scaled") == any(scaled)


def hard_pair(kind):
    rng = np.random.default_rng(1)
    x = sequence(rng, 1200)
    y, unit = mutated(rng, x, 0.2), sequence(rng, 7)
    return {
        "close": (x, y),
        "distant": (x, mutated(rng, x, 0.55)),
        "unrelated": (x, sequence(rng, 900)),
        "insertion": (x, y[:500] + sequence(rng, 700) + y[500:]),
        "duplication": (x, y[:800] + y[500:]),
        "two copies": (x, y + y),
        "tandem": (x[:600] + unit * 30 + x[600:], y[:600] + unit * 12 + y[600:]),
        "fragment": (x, y[700:850]),
        "overhang": (x[:900], y[300:]),
        "rotation": (x, y[400:] + y[:400]),
        "unknown": (x, y[:400] + "N" * 300 + y[700:]),
        "one letter": ("A" * 900, "A" * 800),
        "one residue": (x, "G"),
    }[kind]


KINDS = "close,distant,unrelated,insertion,duplication,two copies,tandem,fragment,overhang,"
KINDS += "rotation,unknown,one letter,one residue"


@pytest.mark.parametrize("model", ["rna", "study", "rna-structure"])
@pytest.mark.parametrize("kind", KINDS.split(","))
@pytest.mark.long
def test_a_corridor_neither_loses_sure_pairs_nor_invents_confidence(kind, model):
    x, y = hard_pair(kind)
    exact, found = (mealign.align(x, y, model, exact=exact) for exact in (True, False))
    sure = set(map(tuple, exact.pairs[exact.confidence > 0.6].tolist()))
    assert len(sure - set(map(tuple, found.pairs.tolist()))) <= 0.01 * len(sure)
    truth = mealign.posterior(x, y, model)[tuple(found.pairs.T)]
    assert (found.confidence > truth + 0.1).sum() <= 0.01 * len(truth)


def test_related_sequences_get_a_narrow_corridor_and_unrelated_ones_the_table():
    def width(kind):
        costs = gap_costs(mealign.load_model("rna"))
        corridor = AnchoredCorridor(*map(RNA.encode, hard_pair(kind)), costs).corridor
        return (corridor.high - corridor.low).mean()

    assert width("close") < 150
    assert width("unrelated") == 900


def test_the_corridor_opens_where_its_anchors_are_false(monkeypatch):
    x, y = hard_pair("close")
    expected = mealign.align(x, y, exact=True)
    anchors = np.zeros(len(x) + 1, np.int64)
    anchors[600:620] = np.arange(660, 680)
    monkeypatch.setattr("mealign.engine.long.opening.find_anchors", lambda *_: anchors)
    assert mealign.align(x, y).moves == expected.moves


@pytest.mark.parametrize(
    ("rows", "shift", "is_kept"),
    [((100, 175), 390, False), ((100, 400), 390, True), ((1250, 1300), 390, True)],
)
def test_a_short_segment_alone_in_a_long_stretch_is_no_anchor(rows, shift, is_kept):
    anchors = np.zeros(3001, np.int64)
    anchors[1400:3000] = np.arange(1400, 3000) + 400
    anchors[slice(*rows)] = np.arange(*rows) + shift
    kept = without_lone_anchors(anchors, 3400)
    assert (kept[1400:] == anchors[1400:]).all()
    assert kept[:1400].any() == is_kept


def test_a_short_overlap_of_long_sequences_keeps_its_anchors():
    anchors = np.zeros(30_001, np.int64)
    anchors[-80:] = np.arange(1, 81)
    assert (without_lone_anchors(anchors, 30_000) == anchors).all()


def test_the_longest_genomes_take_the_fast_arithmetic():
    rng = np.random.default_rng(0)
    x, machine = sequence(rng, 65_000), mealign.load_model("rna")
    x, y = RNA.encode(x), RNA.encode(mutated(rng, x, 0.1))
    corridor = AnchoredCorridor(x, y, gap_costs(machine)).corridor
    pair = passes.LongPair(program_of(machine), x, y, 2**30, corridor=corridor)
    with mock.patch.object(pair, "log_likelihood") as slow, scratch(pair.posterior_size) as space:
        slow.return_value = 0.0
        assert pair.find_posterior(space)
    slow.assert_not_called()


@pytest.mark.long
def test_a_family_of_long_genomes_takes_its_own_rates_and_little_memory():
    rng = np.random.default_rng(0)
    hairpin = "GGGCGCGGCCUUCGGGCCGCGCCC"
    parts = sequence(rng, 2990), sequence(rng, 63_000)
    texts = [hairpin.join(mutated(rng, part, 0.1) for part in parts) for _ in range(3)]
    found, peak = peak_of(lambda: mealign.msa(texts))
    assert found.model == "own rates"
    assert peak < 400 * 2**20
    assert np.nanmean(found.confidence) > 0.75
    column = found.rows[0].index(hairpin)
    assert found.structure[column + 2 : column + 22] == "((((((((....))))))))"
    assert not mealign.msa([text[:5600] for text in texts[:2]], "rna-structure").notes
