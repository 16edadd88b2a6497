"""By default a row is on the strand that plainly fits, and a stranger is in no one's columns."""

import mealign
import numpy as np
import pytest
from cases import close_copies, sequence
from mealign.alphabet import reverse_complement
from mealign.benchmark.families.sets import draw_sets
from mealign.cli.main import main


@pytest.mark.parametrize("way", ["msa", "placed", "add", "merge"])
def test_a_reversed_row_is_turned_and_its_name_says_so(way):
    rng = np.random.default_rng(0)
    *family, last = close_copies(rng, sequence(rng, 150), 6)
    turned = {"turned": reverse_complement(last)}

    def aligned(**options):
        if way == "add":
            return mealign.add(family, turned, **options)
        if way == "merge":
            return mealign.merge([family, turned], **options)
        backbone = 2 if way == "placed" else None
        return mealign.msa(dict(enumerate(family)) | turned, backbone=backbone, **options)

    assert (aligned().rows, aligned().names[-1]) == ((*family, last), "turned/150-1")
    assert aligned(strand="forward").rows[-1].replace("-", "") == turned["turned"]


@pytest.mark.parametrize("form", ["tsv", "fasta", "stockholm", "clustal", "view"])
def test_the_align_command_turns_a_pair_and_says_so(form, tmp_path, capsys):
    rng = np.random.default_rng(0)
    x, y = close_copies(rng, sequence(rng, 120), 2)
    (tmp_path / "pair.fa").write_text(f">x\n{x}\n>y\n{reverse_complement(y)}\n")
    for options, is_turned in (("", True), ("--strand forward", False), ("--mode global", False)):
        assert not main(["align", str(tmp_path / "pair.fa"), "--format", form, *options.split()])
        assert ("y/rc" in capsys.readouterr().out) == is_turned
    assert mealign.align(x, reverse_complement(y)).strand == "+"


def test_no_row_of_a_clean_family_or_of_a_hairpin_is_turned(families):
    rng = np.random.default_rng(0)
    sets = [own.sequences for size in (2, 5) for own in draw_sets(families, size, None, 200, 1)]
    for stem in (sequence(rng, 40) for _ in range(5)):
        sets.append(close_copies(rng, stem + "GAAAC" + reverse_complement(stem), 5))
    for texts in sets:
        assert {member.strand for member in mealign.msa(texts).members} == {"+"}
        assert mealign.align(*texts[:2], strand="auto").strand == "+"


def test_a_long_hairpin_that_fits_a_little_better_reversed_keeps_its_strand():
    """Its own strand has few anchors, but plainly fits."""
    rng = np.random.default_rng(0)
    stem = sequence(rng, 300)
    other_arm = list(reverse_complement(stem))
    for place in range(0, 200, 6):
        other_arm[place] = "A" if other_arm[place] != "A" else "C"
    hairpin = stem + "GAAAC" + "".join(other_arm)
    found = mealign.add(close_copies(rng, hairpin, 2), [reverse_complement(hairpin)])
    assert found.members[0].strand == "+"


@pytest.mark.parametrize("seed", range(4))
def test_unrelated_groups_and_scattered_reads_keep_their_strands(seed):
    rng = np.random.default_rng(seed)
    genome = sequence(rng, 5_000)
    groups = close_copies(rng, genome[:300], 5) + close_copies(rng, genome[-300:], 5)
    reads = [genome[start : start + 200] for start in rng.integers(4_800, size=16)]
    for texts in (groups, reads):
        assert {member.strand for member in mealign.msa(texts, "rna").members} == {"+"}


def test_one_genome_among_its_reads_is_their_centre():
    rng = np.random.default_rng(0)
    genome, starts = sequence(rng, 4_000), rng.integers(3_800, size=40)
    reads = [genome[start : start + 200] for start in starts]
    found = mealign.msa([*reads, genome], trim=True, drop_unrelated=True)
    placed = [("-" * start + genome[start : start + 200]).ljust(4_000, "-") for start in starts]
    assert (found.rows, found.notes) == ((*placed, genome), ())


def test_a_read_that_folds_back_is_placed_by_one_half_on_its_strand():
    rng = np.random.default_rng(0)
    template = sequence(rng, 400)
    halves = close_copies(rng, template, 12)
    reads = [
        one + reverse_complement(other)
        for one, other in zip(halves[::2], halves[1::2], strict=True)
    ]
    assert mealign.add([template], reads, keep_columns=True).rows[1:] == tuple(halves[::2])


@pytest.mark.parametrize("way", ["msa", "placed", "add"])
def test_a_stranger_shares_no_column_and_opens_no_gap(way):
    rng = np.random.default_rng(0)
    family, stranger = close_copies(rng, sequence(rng, 200), 8), sequence(rng, 180)
    if way == "add":
        found = mealign.add(family, [stranger])
    else:
        found = mealign.msa([*family, stranger], "rna", backbone=3 if way == "placed" else None)
    assert found.rows == (*(row + "-" * 180 for row in family), "-" * 200 + stranger)
