"""The short form's guarantee: a result stands only if underflow cannot have changed it.

The backward pass flushes tiny values to zero, so its total is a lower bound on Z. The forward pass
adds a floor to every cell, so its total is an upper bound. Where the two bounds agree, underflow
did not matter.
"""

import math
from typing import NamedTuple

import numpy as np

from mealign.arrays import Singles
from mealign.engine.batch import Basis, Weighting
from mealign.engine.jit import inner
from mealign.engine.vector.pair_lanes import FLOOR
from mealign.engine.vector.values import LANES

# The bounds on log Z may differ by this much, which also bounds the error that underflow can cause
# in a posterior. Rounding alone is about a tenth of it.
TOLERANCE = 2e-5
_NEGLIGIBLE_WEIGHT = 1e-4  # in MEA
_LEAST_EXPONENT = -126  # of a float32


class LowerBound(NamedTuple):
    """Z from the backward pass: its logarithm, and 2**exponent / reciprocal."""

    log: float
    exponent: int
    reciprocal: float


@inner
def lower_bound(last: Singles, weights: Singles, size: int, lane: int, scale: int) -> LowerBound:
    """`scale` is the exponent of the pass's last row."""
    total = _weighed_total(last, weights, 0, size, lane)
    power = int(np.log2(total)) if 1e-300 < total < 1e300 else 0
    log_total = np.log(total) - scale * np.log(2)
    return LowerBound(log_total, power - scale, 2.0**power / total)


@inner
def log_upper_bound(last: Singles, weights: Singles, size: int, lane: int, scale: int) -> float:
    total = _weighed_total(last, weights, size, size, lane)
    return np.log(total) - scale * np.log(2)


@inner
def underflow_noise(
    log_lower: float, log_upper: float, exponent: int, least_scale: int, largest_value: int
) -> float:
    """log2 of the posterior that a floor may have added to a cell; NaN if the bounds disagree.

    That is the heaviest path which starts at a floor, over Z. `least_scale` is the least sum of
    the two passes' exponents in any row, and no scaled value is above 2**`largest_value`.
    """
    if not abs(log_upper - log_lower) < TOLERANCE:
        return math.nan
    return np.log2(FLOOR) + largest_value - least_scale - exponent


def noise_allowed(weighting: Weighting) -> float:
    """log2 of a posterior that is as good as 0. A small power gives even 1e-30 a large weight."""
    if weighting.basis != Basis.LOG:
        return np.inf
    return max(np.log2(_NEGLIGIBLE_WEIGHT) / weighting.slope, _LEAST_EXPONENT)


@inner
def _weighed_total(last: Singles, weights: Singles, first: int, size: int, lane: int) -> float:
    """The last cell's values times the weights from `first` on: the start's, or the end's."""
    total = 0.0
    for state in range(size):
        total += np.float64(last[state * LANES + lane]) * weights[first + state]
    return total
