import mealign
import numpy as np
import pytest
from cases import close_copies, sequence
from mealign import MealignError
from mealign.alphabet import reverse_complement
from mealign.benchmark.data.splitting import Split
from mealign.benchmark.families.agreement import residues_right
from mealign.benchmark.families.runner import excesses
from mealign.benchmark.families.sets import draw_sets
from mealign.benchmark.measures.confidence import area_under_roc
from mealign.benchmark.methods.other_aligners import PRESETS, on_set
from mealign.cli.main import main
from mealign.io.sequences import read_sequences


def close_rows(count, length=200):
    rng = np.random.default_rng(0)
    return [row + "-" * 7 for row in close_copies(rng, sequence(rng, length), count)]


def test_our_own_alignment_gets_its_own_confidence(home):
    aligned = mealign.msa(home / "resources/examples/trnas.fa")
    found = mealign.assess(aligned)
    assert found == aligned
    assert found.confidence == pytest.approx(aligned.confidence, abs=0.02, nan_ok=True)
    assert found.structure == aligned.structure


@pytest.mark.parametrize("count", [6, 40, 400])
def test_misplaced_residues_are_found_at_every_size(count):
    rows = close_rows(count)
    rows[3] = rows[3][:100] + "-" * 7 + rows[3][100:-7]
    found = mealign.assess(rows)
    assert found.rows == tuple(rows)
    assert np.nanmean(found.confidence[3, :90]) > 0.8
    assert np.nanmean(found.confidence[3, 110:200]) < 0.1
    assert np.nanmean(np.delete(found.confidence, 3, axis=0)) > 0.85
    assert found.notes == ("Badly placed, with far less confidence than the other rows: row4.",)


@pytest.mark.parametrize("count", [8, 100])
def test_reversed_and_unrelated_rows_are_named_and_left_as_they_are(count):
    rows = close_rows(count)
    rows[1] = reverse_complement(rows[1])
    rows[2] = sequence(np.random.default_rng(5), 207)
    rows[4] = "-" * 207
    found = mealign.assess(rows)
    assert found.rows == tuple(rows)
    assert [(m.strand, m.is_related) for m in found.members[:3]] == [
        ("+", True),
        ("-", True),
        ("+", False),
    ]
    assert np.nanmax(found.confidence[1:3]) == 0
    assert found.column_confidence[:200].min() > 0.9
    assert [note.rpartition(" ")[2] for note in found.notes] == ["row2.", "row3."]


def test_neither_the_order_nor_the_threads_matter(families):
    (family,) = (own for own in draw_sets(families, 70, None, 100, 1) if own.family == "RF00005")
    rows = [row.upper() for row in family.rows]
    backwards = mealign.assess(rows[::-1], threads=2).confidence[::-1]
    assert np.array_equal(mealign.assess(rows).confidence, backwards, equal_nan=True)


def test_one_row_and_no_alignment():
    assert mealign.assess(["ACGU-ACGU"]).column_confidence.tolist() == [1] * 4 + [0] + [1] * 4
    with pytest.raises(MealignError, match="columns"):
        mealign.assess(["ACGUACGU", "ACGU"])


def test_the_command_keeps_the_columns_and_the_annotation(home, tmp_path):
    given = home / "resources/families/RF00012.sto"
    assert main(["assess", str(given), "-o", str(tmp_path / "a.sto")]) == 0
    before, after = ([r.row for r in read_sequences(path)] for path in (given, tmp_path / "a.sto"))
    assert after == [row.replace(".", "-") for row in before]
    kept = [line.split() for line in given.read_text().splitlines() if line.startswith("#=G")]
    written = [line.split() for line in (tmp_path / "a.sto").read_text().splitlines()]
    assert [line for line in kept if line not in written] == []


@pytest.mark.long
def test_mafft_s_errors_are_found(rfam, tool):
    tool("mafft")
    tested = [reference for reference in rfam if Split().side(reference.group) == "test"]
    stated, right = [], []
    for family in draw_sets(tested, 10, 30, 200, 1):
        rows = on_set(PRESETS["mafft_plain"], family.sequences, 60).rows
        confidence = mealign.assess(rows).confidence
        stated += confidence[~np.isnan(confidence)].tolist()
        right += residues_right(rows, family.rows).tolist()
    stated, right = np.array(stated), np.array(right)
    assert area_under_roc(stated, right < 0.5) > 0.95
    assert abs(excesses(stated, right)).sum() / len(stated) < 0.025
