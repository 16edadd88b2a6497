"""Where the kernels keep cell (i, j) of a pair's table."""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Integers
from mealign.engine.jit import inner
from mealign.engine.vector.values import LANES

# A strip is a row of `vector.pair_lanes`, or `LANES` rows of `vector.strips`. It is computed for
# the steps from FIRST up to STOP, and step t is vector ORIGIN + t.
FIRST, STOP, ORIGIN = range(3)
SKEWED = LANES - 1  # as `Layout.skew`: row i is in lane i % LANES, and trails by so many steps
_LANE_BITS = LANES.bit_length() - 1


class Layout(NamedTuple):
    """An array that holds some rows of one pair's table."""

    strips: Integers  # (strips, 3), of the whole table
    skew: int  # 0 where the pair has one lane to itself
    lane: int  # the pair's lane where it has one, and else 0
    first_row: int
    last_row: int
    first_vector: int  # the vector of the whole table that the array begins with


@inner
def locate(layout: Layout, i: int, j: int) -> tuple[int, int]:
    """The vector and the lane of cell (i, j)."""
    strip = np.uint64(i >> _LANE_BITS if layout.skew else i)
    trail = i & layout.skew
    vector = layout.strips[strip, ORIGIN] - layout.first_vector + j + trail
    return vector, layout.lane + trail


@inner
def columns_of(layout: Layout, i: int, m: int) -> tuple[int, int]:
    """Of the columns 0 to m, the first that row i holds, and the one after its last."""
    strip = np.uint64(i >> _LANE_BITS if layout.skew else i)
    trail = i & layout.skew
    first = layout.strips[strip, FIRST] - trail
    stop = layout.strips[strip, STOP] - trail
    return max(first, 0), min(stop, m + 1)


@inner
def fill_whole(strips: Integers, count: int, steps: int) -> None:
    """Make `count` strips of a whole table."""
    for strip in range(count):
        strips[strip, FIRST] = 0
        strips[strip, STOP] = steps
        strips[strip, ORIGIN] = strip * steps
