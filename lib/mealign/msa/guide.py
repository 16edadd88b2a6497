"""Which pairs of a family to align, and the order in which to merge its sequences."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from mealign.arrays import Floats, Integers, Sequences
from mealign.structure.model import LONGEST_GENE


class Sampling(NamedTuple):
    every_pair_up_to: int  # sequences
    nearest: int  # past that, the partners that each picks
    random: int
    across: int  # and the pairs for each merge


def sampling_for(longest: int) -> Sampling:
    return Sampling(60, 10, 20, 12) if longest <= LONGEST_GENE else Sampling(20, 3, 4, 3)


Merge = tuple[Integers, Integers]  # the members of two groups


def word_distances(sequences: Sequences) -> Floats:
    """One less the cosine between counts of short words: rough, but it needs no alignment."""
    usual = np.median(sequences.lengths)
    size = 4 if usual < 200 else 6 if usual <= LONGEST_GENE else 8
    counts = np.zeros((len(sequences.spans), 4**size), np.float32)
    for row, index in zip(counts, range(len(counts)), strict=True):
        codes = np.pad(sequences.one(index).astype(np.int64) % 4, (size - 1, 0))
        np.add.at(row, np.convolve(codes, 4 ** np.arange(size), "valid"), 1)
    counts = np.minimum(counts, 3)  # whole numbers, so that the product is exact
    shared = (counts @ counts.T).astype(np.float64)
    return 1 - shared / np.sqrt(np.outer(shared.diagonal(), shared.diagonal()))


def merges_for(distances: Floats) -> list[Merge]:
    """Average linkage, from the closest two to the last."""
    from Bio.Cluster import treecluster

    groups = {k: np.array([k]) for k in range(len(distances))}
    if len(groups) == 1:
        return []
    tree, merges = treecluster(None, distancematrix=distances.copy(), method="a"), []
    for step in range(len(tree)):
        merges.append((groups.pop(tree[step].left), groups.pop(tree[step].right)))
        groups[-step - 1] = np.concatenate(merges[-1])
    return merges


def every_pair(count: int) -> Integers:
    return np.array(list(combinations(range(count), 2)), np.int64).reshape(-1, 2)


def some_pairs(distances: Floats, nearest: int, random: int) -> Integers:
    """Each sequence with its nearest, and with twice `random` others; or all, if they are few."""
    count = len(distances)
    if count <= nearest + 2 * random + 1:
        return every_pair(count)
    everyone, order = np.arange(count), np.random.default_rng(0).permutation(count)
    closest = np.argsort(distances, axis=1, kind="stable")[:, : nearest + 1]
    pairs = [np.stack([everyone, column], axis=1) for column in closest.T]
    pairs += [np.stack([order, np.roll(order, step)], axis=1) for step in range(1, random + 1)]
    return _distinct(pairs)


def pairs_for(distances: Floats, merges: list[Merge], sampling: Sampling) -> Integers:
    """A number of pairs that grows as the family does, with some across every merge."""
    pairs, rng = (
        [some_pairs(distances, sampling.nearest, sampling.random)],
        np.random.default_rng(0),
    )
    for merge in merges:
        pairs.append(np.stack([rng.choice(side, sampling.across) for side in merge], axis=1))
    return _distinct(pairs)


def most_pairs(count: int, sampling: Sampling) -> int:
    """A bound that needs no distances."""
    if count <= sampling.every_pair_up_to:
        return count * (count - 1) // 2
    return count * (sampling.nearest + sampling.random + sampling.across)


def _distinct(parts: list[Integers]) -> Integers:
    pairs = np.sort(np.concatenate(parts), axis=1)
    return np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)
