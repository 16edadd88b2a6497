"""A stable counting sort for compiled code, whole or a part of the keys at a time."""

import numpy as np
from numpy.typing import NDArray

from mealign.arrays import Integers
from mealign.engine.jit import inner

Keys = NDArray[np.integer]


@inner
def tally(keys: Keys, counts: Integers) -> None:
    for key in keys:
        counts[np.uint64(key)] += 1


@inner
def starts_of(counts: Integers) -> Integers:
    """Where each key's run starts, and last the total."""
    start = np.zeros(len(counts) + 1, np.int64)
    for key in range(len(counts)):
        start[key + 1] = start[key] + counts[key]
    return start


@inner
def next_places(keys: Keys, start: Integers, placed: Integers) -> Integers:
    """Each key's place in sorted order. `placed` counts those of each key that came before."""
    places = np.zeros(len(keys), np.int64)
    for k in range(len(keys)):
        key = np.uint64(keys[k])
        places[k] = start[key] + placed[key]
        placed[key] += 1
    return places


@inner
def counting_sort(keys: Keys, count: int) -> tuple[Integers, Integers]:
    """For keys below `count`: where each key's run starts, and each key's place."""
    counts = np.zeros(count, np.int64)
    tally(keys, counts)
    start = starts_of(counts)
    return start, next_places(keys, start, np.zeros(count, np.int64))
