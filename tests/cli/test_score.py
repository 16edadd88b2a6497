"""`score` on rows that are missing, trimmed or reversed."""

from itertools import combinations

import numpy as np
import pytest
from cases import close_copies, sequence
from mealign import Alignment
from mealign.alphabet import reverse_complement
from mealign.benchmark.methods import by_column
from mealign.benchmark.methods.accuracy import compare
from mealign.cli.main import main
from mealign.io.rows import fasta_text

RNG = np.random.default_rng(0)
X, Y, Z = close_copies(RNG, sequence(RNG, 100), 3)


@pytest.fixture
def score(tmp_path, capsys):
    """Gives precision and recall, or None after a refusal; and standard error."""
    (tmp_path / "true.afa").write_text(fasta_text(["x", "y/201-300", "z/100-1"], [X, Y, Z]))

    def run(rows):
        (tmp_path / "found.afa").write_text(fasta_text(list(rows), list(rows.values())))
        status = main(["score", str(tmp_path / "found.afa"), str(tmp_path / "true.afa")])
        out, err = capsys.readouterr()
        return None if status else tuple(map(float, out.splitlines()[1].split()[1:3])), err

    return run


def test_missing_rows_are_counted(score):
    assert "lacks 1 of the reference's 3 rows" in score({"x": X, "y": Y})[1]
    assert "lacks" not in score({"x": X, "y": Y, "z": Z})[1]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ({"x/11-100": X[10:], "y/211-300": Y[10:]}, (1, 0.9)),
        ({"x": X, "z/80-1": "-" * 20 + Z[20:]}, (1, 0.8)),
        (
            {"x/100-1": reverse_complement(X), "z/1-50": reverse_complement(Z[50:]) + "-" * 50},
            (1, 0.5),
        ),
        ({"x": "---" + X, "y/198-300": "ACG" + Y}, (1, 1)),
        ({"x": X, "y/300-201": reverse_complement(Y)}, (0, 0)),
        ({"x/11-100": X[10:], "y/201-290": Y[:90]}, (0, 0)),
        ({"x/12-101": X[10:], "y/211-300": Y[10:]}, None),
        ({"x": X[:90], "y/201-290": Y[:90]}, None),
    ],
    ids=[
        "cut",
        "falling",
        "reversed",
        "flank",
        "one reversed",
        "shifted",
        "wrong range",
        "no range",
    ],
)
def test_a_changed_row_is_scored_through_its_range(score, rows, expected):
    assert score(rows)[0] == expected


@pytest.mark.parametrize("at_once", [12, 10**7])
@pytest.mark.parametrize("seed", range(10))
def test_counting_by_column_equals_comparing_each_pair(seed, at_once, monkeypatch):
    monkeypatch.setattr(by_column, "_AT_ONCE", at_once)
    rng = np.random.default_rng(seed)
    lengths = rng.integers(1, 9, 6)
    predicted, true = (
        [np.sort(rng.choice(10, length, replace=False)) for length in lengths] for _ in range(2)
    )

    def pairs_in(rows):
        texts = ["".join("A" if column in row else "-" for column in range(10)) for row in rows]
        return [Alignment.from_rows(*two) for two in combinations(texts, 2)]

    expected = list(map(compare, pairs_in(predicted), pairs_in(true)))
    found = np.concatenate(list(by_column.pair_scores(predicted, true)))
    assert found == pytest.approx(np.array(expected))
