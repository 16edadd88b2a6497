"""A reference is padded where it is plainly aligned, and refused where it is plainly not."""

import mealign
import numpy as np
import pytest
from cases import sequence
from mealign.io.references import read_references
from mealign.io.rows import fasta_text
from mealign.msa.step1_read.trusted import Trusted

RNG = np.random.default_rng(0)
GENE = sequence(RNG, 150)
OTHER = sequence(RNG, 150)
ALIGNED = [
    GENE[:30] + "......" + GENE[36:],
    GENE[:141],
    "." * 12 + GENE[12:30] + "..." + GENE[33:100],
]


@pytest.fixture(params=["score", "add", "add, from Python"])
def read(request, tmp_path):
    """Gives the rows and the notes."""

    def rows_and_notes(rows):
        path = tmp_path / "reference.fa"
        path.write_text(fasta_text([f"s{k}" for k in range(len(rows))], rows))
        if request.param == "score":
            (reference,), notes = read_references(path)
            return [record.row for record in reference.records], notes
        trusted = Trusted.of(path if request.param == "add" else rows)
        return trusted.rows, trusted.notes

    return rows_and_notes


@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_rows_that_lack_their_last_gaps_are_padded(read, case):
    given = list(map(case, ALIGNED))
    rows, notes = read(given)
    assert rows == [given[0], given[1] + "-" * 9, given[2] + "-" * 50]
    assert ["padded" in note for note in notes] == [True]


RAGGED = {
    "no gaps": [GENE, GENE[:141]],
    "a stranger": [*ALIGNED, OTHER[:140]],
    "a sequence with an early deletion": [*ALIGNED, GENE[:10] + GENE[15:]],
    "a sequence with a late deletion": [*ALIGNED, GENE[:120] + GENE[125:]],
    "two alignments": [ALIGNED[0], GENE, *["-----" + GENE] * 2],
    "A3M": [GENE[:30] + "---" + GENE[33:], GENE[:140] + "acg" + GENE[140:]],
}


@pytest.mark.parametrize("case", RAGGED)
def test_other_ragged_rows_are_refused(read, case):
    with pytest.raises(mealign.MealignError, match=r"has \d+ columns and"):
        read(RAGGED[case])


UNALIGNED = {
    "segments": [GENE, OTHER, sequence(RNG, 150)],
    "two segments of three strains": [GENE, OTHER] * 3,
    "padded segments": [GENE, OTHER[:100] + "-" * 50],
    "long segments, rich in A and T": [sequence(RNG, 20_000, "AAAATTTTCG") for _ in range(2)],
    "overlapping reads": [GENE[:100], GENE[20:120], GENE[50:]],
}


@pytest.mark.parametrize("case", UNALIGNED)
def test_rows_that_are_only_of_one_length_are_refused(read, case):
    with pytest.raises(mealign.MealignError, match=r"not aligned: .* no better than chance"):
        read(UNALIGNED[case])


def test_an_alignment_needs_no_gaps(read):
    distant = "".join(RNG.choice(pair) for pair in zip(GENE, OTHER, strict=True))
    for rows in ([GENE, distant], ["A" * 80] * 2, [GENE] * 4 + [OTHER], ["GGAC", "CUUG"]):
        assert read(rows)[0] == rows


def test_curated_families_are_padded_to_what_they_were(families, read):
    for family in families:
        rows = [record.row.replace(".", "-") for record in family.records]
        assert read([row.rstrip("-") for row in rows])[0] == rows, family.family
