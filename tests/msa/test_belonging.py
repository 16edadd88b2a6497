"""Groups, circles and flanks: what belongs together shares columns, and is never cut or dropped."""

from functools import partial
from itertools import zip_longest

import mealign
import numpy as np
import pytest
from accuracy.kinds import drawn
from cases import close_copies, sequence
from mealign.cli.main import main
from mealign.io.rows import fasta_text
from mealign.io.tables import read_rows

cleaned = partial(mealign.msa, trim=True, drop_unrelated=True)


def is_filled(found):
    return np.array([list(row) for row in found.rows]) != "-"


def is_whole(member):
    return member.is_related and not member.has_flanks and member.strand == "+"


@pytest.mark.parametrize("sizes", [(5, 5), (9, 3), (4, 3, 2)])
@pytest.mark.parametrize("align", [mealign.msa, cleaned])
def test_unrelated_groups_stand_side_by_side(sizes, align):
    rng = np.random.default_rng(0)
    groups = [close_copies(rng, sequence(rng, 300), size) for size in sizes]
    found = align([text for group in groups for text in group])
    expected = [
        ("-" * 300 * place + text).ljust(300 * len(sizes), "-")
        for place, group in enumerate(groups)
        for text in group
    ]
    assert list(found.rows) == expected
    assert f"{len(sizes)} unrelated groups" in found.notes[0]


def test_the_summary_numbers_groups_from_the_largest_and_gives_a_stranger_none(tmp_path):
    rng = np.random.default_rng(0)
    small, large = (close_copies(rng, sequence(rng, 250), size) for size in (3, 6))
    source, summary = tmp_path / "in.fa", tmp_path / "summary.tsv"
    source.write_text(fasta_text(list("abcdefghij"), [*small, *large, sequence(rng, 250)]))
    assert not main(["msa", str(source), "--summary", str(summary)])
    assert [row["group"] for row in read_rows(summary)] == list("2221111110")


def test_the_segments_of_one_virus_are_each_a_group():
    rng = np.random.default_rng(0)
    found = cleaned([sequence(rng, length) for length in (900, 1000, 1400)])
    assert sorted(member.group for member in found.members) == [1, 2, 3]
    assert is_filled(found).sum(axis=0).max() == 1


@pytest.mark.parametrize("starts", [(700,), (300, 1100)])
def test_a_circle_that_starts_elsewhere_is_kept_whole(starts):
    rng = np.random.default_rng(0)
    texts = close_copies(rng, sequence(rng, 2000), 7)
    for row, start in enumerate(starts):
        texts[row] = texts[row][start:] + texts[row][:start]
    found = cleaned(texts)
    assert all(map(is_whole, found.members))
    assert [member.is_rotated for member in found.members] == [k < len(starts) for k in range(7)]
    assert "Rotated" in " ".join(found.notes)


def test_a_short_flank_is_cut_where_close_rows_agree_on_the_end():
    rng = np.random.default_rng(0)
    texts = close_copies(rng, sequence(rng, 110), 7)
    found = mealign.msa([sequence(rng, 30) + texts[0], *texts[1:]], trim=True)
    assert list(found.rows) == texts


@pytest.mark.parametrize(("old", "new"), [("C", "U"), ("G", "A")])
def test_converted_reads_are_placed_whole(old, new):
    rng = np.random.default_rng(0)
    reference, starts = sequence(rng, 1500), range(100, 1300, 150)
    reads = [reference[start : start + 120].replace(old, new) for start in starts]
    found = mealign.add([reference], reads, trim=True, drop_unrelated=True)
    assert all(map(is_whole, found.members))
    middles = [np.flatnonzero(row)[60] for row in is_filled(found)[1:]]
    assert np.abs(np.subtract(middles, starts) - 60).max() <= 5


def test_reads_that_are_rich_in_a_and_t_are_placed_whole():
    rng = np.random.default_rng(0)
    reference = "".join(rng.choice(list("ACGU"), 1500, p=[0.45, 0.05, 0.05, 0.45]))
    reads = [
        close_copies(rng, reference[start : start + 100], 1)[0] for start in range(0, 1400, 90)
    ]
    found = mealign.add([reference], reads, trim=True, drop_unrelated=True)
    assert all(map(is_whole, found.members))


@pytest.mark.parametrize("are_related", [True, False])
def test_flanks_share_columns_only_where_they_are_related(are_related):
    rng = np.random.default_rng(0)
    flanks = [sequence(rng, 80) for _ in range(3)]
    if are_related:
        flanks = close_copies(rng, flanks[0], 3)
    cores = close_copies(rng, sequence(rng, 200), 10)
    texts = [flank + core for flank, core in zip_longest(flanks, cores, fillvalue="")]
    found = mealign.msa(texts)
    assert [row[-200:] for row in found.rows] == cores
    shared_columns = (is_filled(found)[:, :-200].sum(axis=0) > 1).sum()
    assert shared_columns == pytest.approx(80 * are_related, abs=5)


def test_unrelated_parts_of_a_merge_stand_side_by_side():
    rng = np.random.default_rng(0)
    one, other = (close_copies(rng, sequence(rng, 200), 4) for _ in range(2))
    found = mealign.merge([one, other])
    assert found.rows == (*(row + "-" * 200 for row in one), *("-" * 200 + row for row in other))
    assert found.notes


@pytest.mark.long
@pytest.mark.parametrize(("name", "size", "draws"), [("srp", None, 1), ("rnasep", 40, 2)])
def test_curated_members_are_kept_whole(name, size, draws, data):
    for family in drawn(f"{name}.sto.gz", size, data, draws):
        members = cleaned(family.sequences).members
        assert all(map(is_whole, members))
        assert {member.group for member in members} == {1}
