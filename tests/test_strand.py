import mealign
import numpy as np
import pytest
from cases import mutated, sequence
from mealign.alphabet import reverse_complement
from mealign.strand import other_strand_fits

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
    with pytest.raises(mealign.MealignError, match="strand 'minus' is not one of forward, both"):
        mealign.align(X, Y, strand="minus")
    with pytest.raises(mealign.MealignError, match="only nucleotides"):
        mealign.align("MKV", "MKV", mealign.classic(matrix="BLOSUM62"), strand="both")
