from itertools import islice

import mealign
import numpy as np
import pytest
from Bio.Align import PairwiseAligner, substitution_matrices
from cases import mutated, sequence
from mealign.model.classic import MODES

SCORES = [
    (5, -4, -10, -1),
    (1, -1, -1, -1),
    (1, -9, -1, -0.5),
    (2.3, -1.1, -0.2, -0.7),
    (1, 0, 0, 0),
]


def biopython(mode, gap_open, gap_extend, **substitutions):
    aligner = PairwiseAligner(open_gap_score=gap_open, extend_gap_score=gap_extend, **substitutions)
    if mode == "overlap":
        aligner.end_gap_score = 0
    if mode == "semiglobal":
        aligner.end_deletion_score = 0
    aligner.mode = "local" if mode == "local" else "global"
    return aligner


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(("match", "mismatch", "gap_open", "gap_extend"), SCORES)
def test_scores_equal_biopythons(mode, match, mismatch, gap_open, gap_extend):
    rng = np.random.default_rng(0)
    pairs = [
        [sequence(rng, n, "ACGU" * 4 + "N") for n in size] for size in rng.integers(1, 40, (80, 2))
    ]
    pairs += [(x := sequence(rng, 900), mutated(rng, x)[100:]), ("A", "C")]
    peer = biopython(mode, gap_open, gap_extend, match_score=match, mismatch_score=mismatch)
    found = mealign.align_many(
        pairs, model=mealign.classic(match, mismatch, gap_open, gap_extend, mode)
    )
    assert [a.score for a in found] == pytest.approx(
        [peer.score(*pair) for pair in pairs], abs=1e-9
    )


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("name", "letters"), [("BLOSUM62", "ARNDCQEGHILKMFPSTWYVX*"), ("NUC.4.4", "ACGTRN")]
)
def test_substitution_matrices(mode, name, letters):
    rng, matrix = np.random.default_rng(1), substitution_matrices.load(name)
    pairs = [[sequence(rng, n, letters) for n in size] for size in rng.integers(1, 60, (30, 2))]
    peer = biopython(mode, -11, -1, substitution_matrix=matrix)
    for given in (matrix, name):
        model = mealign.classic(gap_open=-11, gap_extend=-1, mode=mode, matrix=given)
        assert [a.score for a in mealign.align_many(pairs, model=model)] == [
            peer.score(*p) for p in pairs
        ]


def test_a_matrix_file(tmp_path):
    lines = ["# mine", "  A C", "A 2 -1", "C -1 3"]
    (tmp_path / "m").write_text("\r\n".join(lines))
    assert mealign.align("AC", "AC", mealign.classic(matrix=tmp_path / "m")).score == 5
    for text in ("", "\n".join(lines[:-1]), "\n".join(lines).replace("3", "nan")):
        (tmp_path / "m").write_text(text)
        with pytest.raises(mealign.MealignError, match="matrix"):
            mealign.classic(matrix=tmp_path / "m")


def test_a_gap_in_x_beside_a_gap_in_y():
    a = mealign.align("GGAGG", "GGCGG", mealign.classic(1, -9, -1, -1))
    assert (a.score, len(a.pairs)) == (2, 4)


@pytest.mark.parametrize(
    ("mode", "count"), [("global", 25), ("overlap", 25), ("local", 1 + 6 + 2 + 1)]
)
def test_the_partition_function_counts_each_alignment_once(mode, count):
    """Delannoy's D(3, 2); or the empty alignment, and those that start and end with a pair."""
    assert np.exp(
        mealign.log_likelihood("ACG", "AC", mealign.classic(0, 0, 0, 0, mode))
    ) == pytest.approx(count)


def test_the_partition_function_at_a_temperature():
    x, y, scores = "GACU", "GCU", {"match_score": 2, "mismatch_score": -1}
    everything = biopython("global", 0, 0, match_score=0, mismatch_score=0).align(x, y)
    scorer = biopython("global", -3, -1, **scores)
    weights = [np.exp(a.counts(scorer).score / 2.5) for a in islice(everything, 1000)]
    model = mealign.classic(2, -1, -3, -1, temperature=2.5)
    assert mealign.log_likelihood(x, y, model) == pytest.approx(np.log(sum(weights)))
    assert mealign.align(x, y, model, "mea").rows == ("GACU", "G-CU")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gap_open": 10}, "gap_open is 10, but scores are added"),
        ({"match": float("nan")}, "match must be a finite number"),
        ({"mode": "glocal"}, "not one of global, local, overlap"),
        ({"temperature": 0}, "temperature must be above 0"),
        ({"matrix": "BLOSUM63"}, "not a file, nor one of"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(mealign.MealignError, match=message):
        mealign.classic(**options)
