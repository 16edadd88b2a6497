"""Intervals for means over pairs, where the pairs of one group are not independent."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, stdtrit

from mealign.model.machine import Floats


@dataclass(frozen=True)
class Bootstrap:
    seed: int = 1
    replicates: int = 2000

    def interval(self, values: Floats, groups: Sequence[str]) -> tuple[Floats, Floats]:
        """The 95% interval of the mean of each column of (pairs, columns). NaN is left out."""
        names, member = np.unique(np.asarray(groups, str), return_inverse=True)
        sums, counts = np.zeros((2, len(names), values.shape[1]))
        np.add.at(sums, member, np.nan_to_num(values))
        np.add.at(counts, member, ~np.isnan(values))
        return self.interval_of_sums(sums, counts)

    def interval_of_sums(self, sums: Floats, counts: Floats) -> tuple[Floats, Floats]:
        """The same, from each group's (groups, columns) sums and counts.

        Whole groups are drawn with replacement. Plain percentiles are too narrow when groups are
        few, so they are widened to match Student's t. One group gives no interval.
        """
        size = len(sums)
        if size < 2:
            return np.full(sums.shape[1], np.nan), np.full(sums.shape[1], np.nan)
        rng = np.random.default_rng(self.seed)
        draws = rng.multinomial(size, np.full(size, 1 / size), self.replicates).astype(float)
        with np.errstate(invalid="ignore"):
            means = (draws @ sums) / (draws @ counts)
        tail = ndtr(np.sqrt(size / (size - 1)) * stdtrit(size - 1, 0.025))
        bounds = np.full((2, sums.shape[1]), np.nan)
        for column in np.flatnonzero((counts > 0).sum(axis=0) > 1):
            bounds[:, column] = np.nanquantile(means[:, column], [tail, 1 - tail])
        return bounds[0], bounds[1]

    def mean(self, values: Floats, groups: Sequence[str]) -> tuple[float, float, float]:
        """The mean of one column, and its interval."""
        values = np.asarray(values, float)
        if np.isnan(values).all():
            return np.nan, np.nan, np.nan
        low, high = self.interval(values[:, None], groups)
        return float(np.nanmean(values)), float(low[0]), float(high[0])


def jackknife_error(estimates: Floats) -> float:
    """The standard error, from the estimates with each family left out."""
    return float(np.sqrt((len(estimates) - 1) * np.var(estimates)))
