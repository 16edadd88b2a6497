import sys

import mealign
import numpy as np
import pytest
from cases import mutated, sequence
from mealign.alphabet import RNA
from mealign.engine import pairing, reference
from mealign.model import folding
from mealign.training.structure import starting_network

rng = np.random.default_rng(0)
X = "GGGGCUAUAGCUCAGCUGGGAGAGCGCCUGCUUUGCACGCAGGAGG"
Y = mutated(rng, X, 0.3) + "N"
CODES = RNA.encode(X), RNA.encode(Y)


def features(posterior):
    return pairing.features(*CODES, *map(folding.fold, CODES), posterior)


def test_a_hairpin_folds_whole_and_in_windows():
    hairpin = "GGGGCGCCUUCGGGCGCCCC"
    for before in (0, folding.WHOLE):
        pairs = folding.fold(RNA.encode("A" * before + hairpin))
        sure = pairs[pairs["p"] > 0.9]
        assert len(sure) >= 6
        assert set(sure["i"] + sure["j"]) == {2 * before + 19}


def test_consistency_is_the_dense_formula():
    folds, p = [*map(folding.fold, CODES)], rng.random((len(X), len(Y)), np.float32)
    bx, by = np.zeros((len(X), len(X))), np.zeros((len(Y), len(Y)))
    for dense, pairs in zip((bx, by), folds, strict=True):
        dense[pairs["i"], pairs["j"]] = np.sqrt(pairs["p"])
    np.testing.assert_allclose(
        pairing.consistency(*folds, p, 0.5), bx @ p @ by.T + bx.T @ p @ by, rtol=1e-5
    )


def test_the_network_and_its_gradient():
    cells, slope = (
        features(mealign.posterior(X, Y, "study")),
        rng.choice([-1.0, 0, 1], (len(X), len(Y))),
    )
    network = starting_network(3, 0) + rng.normal(0, 0.3, starting_network(3, 0).shape)

    def plain(network):
        units = np.einsum("ifj,hf->hij", cells, network[:, :-1])
        return units[0] + np.einsum("h,hij->ij", network[1:, -1], np.maximum(units[1:], 0))

    np.testing.assert_allclose(pairing.evidence(network, cells), plain(network), atol=1e-5)
    steps = 1e-7 * np.eye(network.size).reshape(-1, *network.shape)
    expected = [
        ((plain(network + step) - plain(network - step)) * slope).sum() / 2e-7 for step in steps
    ]
    np.testing.assert_allclose(
        pairing.network_gradient(network, cells, slope).ravel(), expected, atol=1e-4
    )


def test_both_passes_agree_with_the_reference():
    model = mealign.load_model("rna-structure")
    evidence = pairing.evidence(model.network, features(reference.posterior(model.first, X, Y)))
    posterior = reference.posterior(model.second, X, Y, evidence)
    np.testing.assert_allclose(mealign.posterior(X, Y, model), posterior, atol=1e-4)
    best = reference.viterbi(model.second, X, Y, evidence)[0]
    assert mealign.align(X, Y, model, "viterbi").score == pytest.approx(best, rel=1e-5)


def test_each_sequence_is_folded_once_even_across_processes(monkeypatch, tmp_path):
    folded, predict = [], folding._predict
    monkeypatch.setattr(folding, "_predict", lambda codes: folded.append(1) or predict(codes))
    a, b, c = (sequence(rng, 40) for _ in range(3))
    pairs = [(a, b), (a.lower(), c), (b, c)]
    first = list(mealign.align_many(pairs, 2, "rna-structure"))
    folding.save_folds(tmp_path / "folds", map(RNA.encode, (a, b, c)))
    folding._folds.clear()
    folding.load_folds([tmp_path / "folds"])
    assert list(mealign.align_many(pairs, 1, "rna-structure")) == first
    assert len(folded) == 3


def test_its_limits(monkeypatch):
    with pytest.raises(mealign.TooLargeError, match="9,000 against 9,000 residues needs"):
        mealign.align("A" * 9000, "C" * 9000, "rna-structure")
    monkeypatch.setitem(sys.modules, "RNA", None)
    with pytest.raises(mealign.MealignError, match=r"pip install viennarna.*not MIT"):
        mealign.align(X, Y, "rna-structure")


@pytest.mark.parametrize("length", [60, folding.WHOLE + 1])
def test_viennas_global_settings_neither_leak_nor_change(length):
    package, codes = folding.vienna(), RNA.encode(sequence(rng, length))
    plain = folding._predict(codes)
    try:
        package.cvar.temperature, package.cvar.noLP, package.cvar.dangles = 70, 1, 0
        package.params_load_DNA_Mathews2004()
        theirs = package.fold(X)
        assert folding._predict(codes).tolist() == plain.tolist()
        assert package.fold(X) == theirs
    finally:
        package.cvar.temperature, package.cvar.noLP, package.cvar.dangles = 37, 0, 2
        package.params_load_RNA_Turner2004()
