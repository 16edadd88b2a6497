"""The guide tree: the order in which a family's sequences are joined."""

import numpy as np

from mealign.arrays import Floats, Integers

Merge = tuple[Integers, Integers]  # the members of two groups


def merges_for(similarity: Floats) -> list[Merge]:
    """Average linkage, from the closest two to the last.

    >>> merges = merges_for(np.array([[1, 0, 2], [0, 1, 1], [2, 1, 1]]))
    >>> [(left.tolist(), right.tolist()) for left, right in merges]
    [([0], [2]), ([0, 2], [1])]
    """
    count = len(similarity)
    groups = [np.array([k]) for k in range(count)]
    means = np.where(np.eye(count, dtype=bool), -np.inf, similarity)
    merges = []
    for _ in range(count - 1):
        kept, absorbed = divmod(int(means.argmax()), count)
        left = groups[kept]
        right = groups[absorbed]
        merges.append((left, right))
        groups[kept] = np.concatenate([left, right])
        mean = (len(left) * means[kept] + len(right) * means[absorbed]) / len(groups[kept])
        means[kept] = means[:, kept] = mean
        means[absorbed] = means[:, absorbed] = -np.inf
    return merges


def cuts_of(merges: list[Merge]) -> list[Merge]:
    """The two sides of each branch, which refinement joins once more."""
    every_row = np.arange(len(merges) + 1)
    branches = [group for merge in merges for group in merge][:-1]
    return [(group, np.delete(every_row, group)) for group in branches]
