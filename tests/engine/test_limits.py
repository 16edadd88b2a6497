from itertools import count, islice

import mealign
import numpy as np
import pytest
from cases import mutated, peak_of, sequence
from mealign.alphabet import MAX_LENGTH
from mealign.engine.memory import memory_limit


@pytest.mark.long
@pytest.mark.parametrize(
    ("model", "decoder"), [("study", "viterbi"), ("rna", "viterbi"), ("study", "mea")]
)
def test_two_genomes_align_within_the_default_limit(model, decoder):
    rng = np.random.default_rng(0)
    x = sequence(rng, 30_000)
    a, peak = peak_of(lambda: mealign.align(x, x[:9000] + x[9500:], model, decoder, exact=True))
    i, j = a.pairs.T
    assert len(i) > 29_480
    assert np.isin(i - j, (0, 500)).mean() > 0.999
    assert peak < memory_limit()


@pytest.mark.parametrize("decoder", ["viterbi", "mea"])
def test_a_low_limit_is_kept_and_changes_no_result(decoder):
    rng = np.random.default_rng(0)
    x = sequence(rng, 2500)
    pairs = [(x, mutated(rng, x))] * 3
    roomy = list(mealign.align_many(pairs, 1, "study", decoder, exact=True))
    tight, peak = peak_of(
        lambda: list(mealign.align_many(pairs, 2, "study", decoder, max_memory="12M", exact=True))
    )
    assert tight == roomy
    assert peak < 14 * 2**20  # the limit is on work space; the sequences and results come on top


def test_settings_that_do_not_fit_together_take_turns():
    rng = np.random.default_rng(0)
    x = sequence(rng, 1500)
    pairs, gammas = (
        [(x, mutated(rng, x, 0.4))],
        {"threshold": np.linspace(0.05, 1, 20), "power": [2]},
    )
    assert list(mealign.align_grid(pairs, gammas, max_memory="14M", exact=True)) == list(
        mealign.align_grid(pairs, gammas, exact=True)
    )


def test_a_pair_beyond_the_limits_is_refused_with_its_need():
    with pytest.raises(
        mealign.TooLargeError, match=r"100,000 against 100,000 .* needs [\d.]+G .* 1.5G"
    ):
        mealign.align("A" * 100_000, "A" * 100_000)
    with pytest.raises(mealign.TooLargeError, match="100,000 against 100,000"):
        mealign.align(*(sequence(np.random.default_rng(seed), 100_000) for seed in range(2)))
    with pytest.raises(mealign.TooLargeError, match=r"pair 2: .* at most 500,000 residues"):
        list(mealign.align_many([("A", "A"), ("A" * (MAX_LENGTH + 1), "A")]))
    with pytest.raises(mealign.TooLargeError, match="the posterior of 30,000 against 30,000"):
        mealign.posterior("A" * 30_000, "A" * 30_000)


def test_the_limit_comes_from_the_environment(monkeypatch):
    monkeypatch.setenv("MEALIGN_MAX_MEMORY", "3g")
    assert memory_limit() == 3 * 2**30
    monkeypatch.setenv("MEALIGN_MAX_MEMORY", "plenty")
    with pytest.raises(mealign.MealignError, match="MEALIGN_MAX_MEMORY must be a size"):
        memory_limit()


@pytest.mark.parametrize("threads", [1, 2])
def test_align_many_reads_only_a_little_ahead(threads):
    read = count()
    endless = (("ACGUACGU", "ACGACGU") for _ in read)
    assert len(list(islice(mealign.align_many(endless, threads), 10_000))) == 10_000
    assert next(read) < 10_000 + 2 * 4096
