import numpy as np
import pytest
from Bio import motifs
from cases import sequence
from mealign import MealignError, Profile


def test_scores_equal_biopythons():
    rng = np.random.default_rng(0)
    rows, target = [sequence(rng, 8, "ACGT") for _ in range(12)], sequence(rng, 50, "ACGT")
    background = [0.3, 0.2, 0.1, 0.4]
    counts = motifs.create(rows).counts.normalize(pseudocounts=0.7)
    peer = counts.log_odds(dict(zip("ACGT", background, strict=True)))
    profile = Profile.from_alignment(rows, 0.7, background)
    np.testing.assert_allclose(
        profile.scan(target), peer.calculate(target), atol=1e-5
    )  # its float32
    assert profile.score(target[:8]) == profile.scan(target)[0]


def test_gaps_ambiguity_and_short_sequences():
    profile = Profile.from_alignment(["A-C", "A-C", "AGC"])
    assert profile.columns == (0, 2)
    assert profile.score("NN") == pytest.approx(0)
    assert len(profile.scan("A")) == 0
    with pytest.raises(MealignError, match="has 3 residues and the profile 2"):
        profile.score("ACG")
    with pytest.raises(MealignError, match="equally long"):
        Profile.from_alignment(["AC", "A"])


def test_protein():
    profile = Profile.from_alignment(["MKW", "MRW", "MKF"], pseudocount=1)
    assert profile.score("MKW") == pytest.approx(np.log2(4 * 3 * 3 * (20 / 23) ** 3))
    assert profile.scan("AAMKWA").argmax() == 2
    assert profile.score("XXX") == pytest.approx(0)
    assert Profile.from_alignment(["ACG"], alphabet="protein").scores.shape == (3, 20)


def test_a_stray_letter_is_blamed_and_does_not_change_the_alphabet():
    with pytest.raises(MealignError, match="'U' at position 10"):
        Profile.from_alignment(["MKVLEEFPQU", "MKILEEFPQC"])
    with pytest.raises(MealignError, match="'E' at position 8 is not a nucleotide"):
        Profile.from_alignment(["ACGTACGT", "ACGTACGE"])
