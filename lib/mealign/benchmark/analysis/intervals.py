"""Intervals for mean differences in a score, where the pairs of one group are not independent."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mealign.arrays import Floats

_NORMAL = 1.959964  # the normal distribution's 97.5% point


def student_t(freedom: int) -> float:
    """The 97.5% point of Student's t, to 0.002.

    >>> round(student_t(10), 2)
    2.23
    """
    if freedom < 5:
        return (12.706, 4.303, 3.182, 2.776)[freedom - 1]
    terms = (_NORMAL, 2.372272, 2.822499, 2.555850, 1.589534)  # Cornish-Fisher, in 1 / freedom
    return sum(term / freedom**power for power, term in enumerate(terms))


@dataclass(frozen=True)
class Bootstrap:
    seed: int = 1
    replicates: int = 2000
    largest: float = 1.0  # the largest that a mean can be, of either sign

    def interval(self, values: Floats, groups: Sequence[str]) -> tuple[Floats, Floats]:
        """The 95% interval of the mean of each column of (pairs, columns). NaN is left out."""
        names, group_of = np.unique(np.asarray(groups, str), return_inverse=True)
        sums, counts = np.zeros((2, len(names), values.shape[1]))
        np.add.at(sums, group_of, np.nan_to_num(values))
        np.add.at(counts, group_of, ~np.isnan(values))
        return self.interval_of_sums(sums, counts)

    def interval_of_sums(self, sums: Floats, counts: Floats) -> tuple[Floats, Floats]:
        """The 95% interval of each column's mean, from (groups, columns) sums and counts.

        Whole groups are drawn with replacement. Plain percentiles are too narrow when groups are
        few, so they are stretched about the mean to match Student's t. One group gives none.
        """
        group_count, column_count = sums.shape
        if group_count < 2:
            return np.full(column_count, np.nan), np.full(column_count, np.nan)
        draws = _draws(self.seed, group_count, self.replicates)
        with np.errstate(invalid="ignore"):
            means = (draws @ sums) / (draws @ counts)

        bounds = np.full((2, column_count), np.nan)
        groups_with_values = (counts > 0).sum(axis=0).tolist()
        for column, groups in enumerate(groups_with_values):
            if groups > 1:
                mean = sums[:, column].sum() / counts[:, column].sum()
                stretch = np.sqrt(groups / (groups - 1)) * student_t(groups - 1) / _NORMAL
                percentiles = np.nanquantile(means[:, column], [0.025, 0.975])
                stretched = mean + stretch * (percentiles - mean)
                bounds[:, column] = stretched.clip(-self.largest, self.largest)
        return bounds[0], bounds[1]

    def mean(self, values: Floats, groups: Sequence[str]) -> tuple[float, float, float]:
        """The mean of one column, and its interval."""
        values = np.asarray(values, float)
        if np.isnan(values).all():
            return np.nan, np.nan, np.nan
        low, high = self.interval(values[:, None], groups)
        return float(np.nanmean(values)), float(low[0]), float(high[0])


@lru_cache(2)
def _draws(seed: int, groups: int, replicates: int) -> Floats:
    """How often each replicate draws each group."""
    rng = np.random.default_rng(seed)
    return rng.multinomial(groups, np.full(groups, 1 / groups), replicates).astype(float)


def jackknife_error(estimates: Floats) -> float:
    """The standard error, from the estimates with each family left out."""
    if len(estimates) < 2:
        return np.nan
    return float(np.sqrt((len(estimates) - 1) * np.var(estimates)))
