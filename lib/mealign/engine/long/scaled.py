"""A corridor's posterior in the short form's arithmetic, which is several times faster.

float32 holds a narrow corridor, but not always a long gap. As in `short.exactness`, a result stands
only where the two passes bound Z closely.
"""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Integers, Singles, Words
from mealign.engine.jit import entry, inner
from mealign.engine.short.exactness import LowerBound, log_upper_bound, lower_bound
from mealign.engine.short.rescaling import ShortWeights
from mealign.engine.vector import scaled_strips
from mealign.engine.vector.code import address_of, call
from mealign.engine.vector.pair_lanes import WIDEST_SHIFT
from mealign.engine.vector.strips import PAD
from mealign.engine.vector.values import LANES

_TOLERANCE = 1e-3  # between the bounds on log Z; the rounding in a genome is about a tenth of it


class PaddedPair(NamedTuple):
    """A pair as the kernels of `vector.strips` take it."""

    strips: Integers
    n: int
    m: int
    x: Words
    y: Words


def scaled_posterior(
    short: ShortWeights, carried: int, pair: PaddedPair, evidence: list[Singles], table: Singles
) -> bool:
    """Whether the start of `table` now holds the posterior. `evidence` is empty, or laid out for
    the backward and for the forward pass."""
    backward = address_of(scaled_strips.backward, short.topology, bool(evidence))
    forward = address_of(scaled_strips.forward, short.topology, bool(evidence))
    sizes = len(short.topology.moves), carried
    # Kernels without evidence do not read it, so any array will do.
    by_pass = (evidence[0], evidence[1]) if evidence else (table, table)
    return _fill_posterior((backward, forward), sizes, short.weights, pair, by_pass, table)


@entry
def _fill_posterior(
    kernels: tuple[int, int],
    sizes: tuple[int, int],
    weights: Singles,
    pair: PaddedPair,
    evidence: tuple[Singles, Singles],
    table: Singles,
) -> bool:
    """Run both passes, and return whether their result stands."""
    backward, forward = kernels
    size, carried = sizes
    strips, n, m, x, y = pair
    count = len(strips)
    lower, backward_scales = backward_pass(backward, sizes, weights, pair, evidence[0], table, 1)
    if not -np.inf < lower.log < np.inf:
        return False

    last = np.zeros(size * LANES, np.float32)
    border = np.zeros((m + 3 * PAD) * carried, np.float32)
    forward_scales = np.zeros(count, np.int32)
    reciprocal = np.zeros(1, np.float32)
    reciprocal[0] = lower.reciprocal
    sweep = (0, count, strips, n, m, x, y, weights, border, last, evidence[1])
    call(forward, (*sweep, forward_scales, table, backward_scales, lower.exponent, reciprocal))

    for strip in range(count):
        if abs(lower.exponent + backward_scales[strip] + forward_scales[strip]) > WIDEST_SHIFT:
            return False
    log_upper = log_upper_bound(last, weights, size, n % LANES, forward_scales[-1])
    return abs(log_upper - lower.log) < _TOLERANCE


@inner
def backward_pass(
    kernel: int,
    sizes: tuple[int, int],
    weights: Singles,
    pair: PaddedPair,
    evidence: Singles,
    table: Singles,
    fills_table: int,
) -> tuple[LowerBound, Words]:
    """The lower bound on Z, and each strip's exponent.

    `sizes` has the number of states, and of those that a border carries.
    """
    size, carried = sizes
    strips, n, m, x, y = pair
    last = np.zeros(size * LANES, np.float32)
    border = np.zeros((m + 3 * PAD) * carried, np.float32)
    scales = np.zeros(len(strips), np.int32)
    sweep = (0, len(strips), strips, n, m, x, y, weights, border, last, evidence)
    call(kernel, (*sweep, scales, table, np.int64(fills_table)))
    return lower_bound(last, weights, size, 0, scales[0]), scales
