"""A corridor cut into blocks of strips, so that only one block need be in memory at a time."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mealign.arrays import Integers
from mealign.engine.vector.layout import FIRST, ORIGIN, SKEWED, STOP, Layout
from mealign.engine.vector.values import LANES

_ONE_BLOCK = 100 * 2**20  # a table up to this many bytes is kept whole, and computed once


class Block(NamedTuple):
    first: int  # the number of its first strip
    strips: int  # how many it has
    vectors: int
    layout: Layout

    @classmethod
    def of(cls, strips: Integers, first: int, stop: int) -> "Block":
        start = int(strips[first, ORIGIN] + strips[first, FIRST])
        end = int(strips[stop - 1, ORIGIN] + strips[stop - 1, STOP])
        first_row = first * LANES
        last_row = stop * LANES - 1
        layout = Layout(strips, SKEWED, 0, first_row, last_row, first_vector=start)
        return cls(first, stop - first, end - start, layout)

    @classmethod
    def whole(cls, strips: Integers) -> "Block":
        return cls.of(strips, 0, len(strips))


def fits_whole(size: int, limit: int) -> bool:
    return size <= min(_ONE_BLOCK, limit // 4)


def blocks_of(whole: Block, vector_size: int, border_size: int, limit: int) -> list[Block]:
    """One block if it fits. Else so many that their borders take about as much as one of them."""
    if fits_whole(whole.vectors * vector_size, limit):
        return [whole]

    strips = whole.layout.strips
    vectors_a_block = math.sqrt(whole.vectors * border_size / vector_size)
    first_vectors = strips[:, ORIGIN] + strips[:, FIRST]
    block_numbers = first_vectors // max(1, int(vectors_a_block))
    later_starts = np.flatnonzero(np.diff(block_numbers)) + 1
    cuts = [0, *later_starts.tolist(), len(strips)]
    return [Block.of(strips, first, stop) for first, stop in pairwise(cuts)]
