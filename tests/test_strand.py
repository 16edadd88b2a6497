from pathlib import Path

import mealign
import numpy as np
import pytest
from cases import mutated, sequence
from mealign.aligner.strand import other_strand_fits
from mealign.alphabet import reverse_complement
from mealign.io.sequences import read_sequences

rng = np.random.default_rng(0)
X = sequence(rng, 90)
Y = mutated(rng, X)


@pytest.mark.parametrize("model", ["rna", "rna-structure", "affine", mealign.classic(mode="local")])
def test_both_strands_give_one_alignment(model):
    given = mealign.align(X, Y, model)
    pairs = [(X, Y), (X, reverse_complement(Y))]
    found = list(mealign.align_many(pairs, 2, model, strand="both"))
    assert [(a, a.strand) for a in found] == [(given, "+"), (given, "-")]
    assert given.strand == mealign.align(*pairs[1], model).strand == "+"


def test_a_palindrome_keeps_its_strand_and_dna_its_letters():
    assert mealign.align(X, Y + reverse_complement(Y), strand="both").strand == "+"
    dna = X.replace("U", "t")
    assert mealign.align(X, reverse_complement(dna), strand="both").y.upper() == dna.upper()


@pytest.mark.parametrize("length", [90, 4000])
def test_the_other_strand_is_noticed(length):
    x = sequence(rng, length)
    y = mutated(rng, x)
    assert other_strand_fits(x, reverse_complement(y))
    assert not other_strand_fits(x, y)


def test_bad_strands():
    with pytest.raises(mealign.MealignError, match="'minus' is not one of auto, forward, both"):
        mealign.align(X, Y, strand="minus")
    with pytest.raises(mealign.MealignError, match="only nucleotides"):
        mealign.align("MKV", "MKV", mealign.classic(matrix="BLOSUM62"), strand="both")


def test_structure_tells_the_strand_of_distant_trnas():
    """Their best paths alone favour the wrong strand."""
    family = Path(__file__).parents[1] / "resources/families/RF00005.sto"
    rows = {record.name: record.residues for record in read_sequences(family)}
    x, y = rows["CP001399.1/1433538-1433611"], rows["X03715.1/779-868"]
    best = [mealign.align(x, own, decoder="viterbi").score for own in (y, reverse_complement(y))]
    assert best[1] > best[0]
    found = mealign.align_many(
        [(x, y), (x, reverse_complement(y))], 1, "rna-structure", strand="both"
    )
    assert [a.strand for a in found] == ["+", "-"]
