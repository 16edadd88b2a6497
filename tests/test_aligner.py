import pickle

import mealign
import numpy as np
import pytest
from Bio.Seq import MutableSeq, Seq
from Bio.SeqRecord import SeqRecord
from mealign.decoding import SCHEMES, Setting

X, Y = "GGGCUAUUAGCUCAGUUGG", "GGGCCUGUAGCUCAGG"


def test_rows_keep_the_letters_that_came_in():
    a = mealign.align(" 1 gggctATT-AGCUCAGUUGG\n", Y)
    assert a.rows[0].replace("-", "") == "gggctATTAGCUCAGUUGG"
    assert a.moves == mealign.align(X, Y).moves


def test_biopython_in_and_out():
    a = mealign.align(SeqRecord(Seq(X), id="one"), MutableSeq(Y))
    assert (a, a.names) == (mealign.align(Seq(X), Y), ("one", "y"))
    converted = a.to_biopython()
    assert (converted[0], converted[1], converted.target.id) == (*a.rows, "one")
    assert converted.score == a.score


@pytest.mark.parametrize("decoder", ["viterbi", "mea"])
def test_confidence_is_the_posterior_and_survives_pickling(decoder):
    a = pickle.loads(pickle.dumps(mealign.align(X, Y, decoder=decoder)))
    np.testing.assert_allclose(a.confidence, mealign.posterior(X, Y)[tuple(a.pairs.T)], atol=1e-5)


@pytest.mark.parametrize("model", ["study", "rna"])
def test_threshold_and_probcons_are_one_decoder(model):
    (found,) = mealign.align_grid(
        [(X, Y[::-1])], {"probcons": [2], "threshold": [0.75]}, model=model
    )
    assert found["probcons", 2] == found["threshold", 0.75]
    assert found["probcons", 2].score == pytest.approx(4 * found["threshold", 0.75].score)


def test_printing():
    a = mealign.align(SeqRecord(Seq("ACGUACGU"), id="<b>"), "ACGUACGU", "study")
    assert str(a) == "<b> 1 ACGUACGU 8\n      ||||||||\ny   1 ACGUACGU 8\n      ********"
    assert "&lt;b&gt;" in a._repr_html_()
    assert "\033[" in a.view(colour=True)


@pytest.mark.parametrize(
    ("scheme", "good", "bad"),
    [("power", 9, 0), ("threshold", 1, 1.1), ("probcons", 0.51, 0.5), ("log_odds", 0.99, 1)],
)
def test_each_schemes_range(scheme, good, bad):
    assert np.isfinite(mealign.align(X, Y, scheme=scheme, gamma=good).score)
    for gamma in (bad, -1, float("nan"), float("inf"), True, "1"):
        with pytest.raises(mealign.MealignError, match=SCHEMES[scheme].allowed):
            Setting("mea", scheme, gamma)


def test_bad_input_is_named():
    with pytest.raises(mealign.MealignError, match=r"^sequence y: it has no residues"):
        mealign.align(X, "")
    with pytest.raises(mealign.MealignError, match="pair 3001: sequence x: 'é' at position 2"):
        list(mealign.align_many([("A", "C")] * 3000 + [("Aé", "C")]))
    with pytest.raises(mealign.MealignError, match="threads must be"):
        mealign.align_many([], threads=0)
    with pytest.raises(mealign.MealignError, match="no built-in model of that name; those are"):
        mealign.align(X, Y, "rnaa")
    with pytest.raises(TypeError, match=r"each must be an \(x, y\)"):
        list(mealign.align_many(["AC", "GU"]))
    assert list(mealign.align_many([])) == []
