from dataclasses import replace

import numpy as np
import pytest
from mealign.benchmark.analysis import jackknife
from mealign.benchmark.analysis.intervals import Bootstrap, jackknife_error, student_t
from mealign.benchmark.data.sampling import Request, sample
from mealign.decoding import Setting


def coverage(groups, by_group=True, trials=600):
    """Groups of one to nine pairs share a skewed effect; the true mean is 0.01."""
    rng, hits = np.random.default_rng(groups), 0
    for trial in range(trials):
        member = np.repeat(np.arange(groups), rng.integers(1, 10, groups))
        gains = rng.gamma(4, 0.01, groups)[member] - 0.03 + rng.laplace(0, 0.015, len(member))
        units = member if by_group else np.arange(len(member))
        _, low, high = Bootstrap(trial, 400).mean(gains, units)
        hits += low <= 0.01 <= high
    return hits / trials


@pytest.mark.parametrize("groups", [5, 20, 250])
@pytest.mark.long
def test_intervals_cover_at_about_95_percent(groups):
    assert 0.91 < coverage(groups) < 0.98  # 600 trials have a standard error of 0.009


@pytest.mark.long
def test_resampling_pairs_instead_of_groups_would_not():
    assert coverage(20, by_group=False) < 0.8


def test_one_group_has_no_interval_and_failures_are_left_out():
    assert np.isnan(Bootstrap().mean([0.1, 0.2], ["a", "a"])[1:]).all()
    assert Bootstrap().mean([0.1, np.nan, 0.1], list("abc")) == pytest.approx((0.1, 0.1, 0.1))


def test_students_t_against_tables():
    assert [student_t(k) for k in (5, 9, 30, 1000)] == pytest.approx(
        [2.571, 2.262, 2.042, 1.962], abs=2e-3
    )


def test_the_jackknife_of_a_mean_is_its_standard_error():
    values = np.random.default_rng(0).normal(size=30)
    assert jackknife_error((values.sum() - values) / 29) == pytest.approx(
        values.std(ddof=1) / 30**0.5
    )


def test_past_some_size_the_jackknife_refits_a_fixed_number_of_times(families, monkeypatch):
    drawn = sample(families, Request(None, 3, max_length=200), 1)
    names = sorted({pair.family for pair in drawn})
    pairs = [replace(p, split="test" if p.family in names[:2] else "train") for p in drawn]

    def refitted():
        rows = jackknife.folds(pairs, "conditional", 0.5, Setting("mea", "threshold", 0.5))
        return [fold for _, fold, is_refitted, *_ in rows if is_refitted]

    assert refitted() == names[2:]
    monkeypatch.setattr(jackknife, "MOST_FAMILIES", 2)
    monkeypatch.setattr(jackknife, "BLOCKS", 2)
    assert refitted() == ["block 001 of 2", "block 002 of 2"]
