"""Short words, by which sequences are compared and chosen without an alignment."""

import numpy as np

from mealign.alphabet import Codes, other_strand
from mealign.arrays import Floats, Integers, Sequences

_MOST_WORDS = 4**11  # in a table that has a place for each
_RARE = 16  # so many times more words are possible than occur, so that few are shared by chance
_COVERED = 0.2  # the share of its worth that a word keeps, each time that a chosen row has it


def word_size(letters: int, possible: float) -> int:
    """The least size at which there are so many words, or else the largest for a table."""
    base = max(letters, 2)
    most = int(np.log(_MOST_WORDS) / np.log(base) + 1e-9)
    return int(np.clip(np.ceil(np.log(max(possible, 2)) / np.log(base)), 1, most))


def words_in(codes: Codes, letters: int, size: int) -> Integers:
    """For each residue, the word that ends there; -1 if there is none, or it is ambiguous.

    >>> words_in(np.array([0, 1, 2, 14, 3], np.uint8), 4, 2).tolist()
    [-1, 1, 6, -1, -1]
    """
    padded = np.concatenate([np.full(size - 1, letters), codes])
    digits = np.where(padded < letters, padded, -_MOST_WORDS).astype(float)
    words = np.convolve(digits, float(letters) ** np.arange(size), "valid")
    return np.maximum(words, -1).astype(np.int64)


def shared_words(sequences: Sequences) -> Floats:
    """The cosine between the counts of words in each two nucleotide sequences."""
    size = word_size(4, 2 * float(np.median(sequences.lengths)))
    counts = np.zeros((len(sequences.spans), 4**size + 1), np.float32)
    for row, codes in zip(counts, sequences.unpacked(), strict=True):
        np.add.at(row, words_in(codes, 4, size), 1)
    counts = np.minimum(counts[:, :-1], 3)  # whole numbers, so that the product is exact
    shared = (counts @ counts.T).astype(np.float64)
    return shared / np.sqrt(np.outer(shared.diagonal(), shared.diagonal()) + 1e-9)


def words_in_common(each: list[Codes]) -> Floats:
    """The long words that each two nucleotide sequences share, on their better strand. Chance
    shares as many with the worse one, so those are taken off."""
    size = word_size(4, _MOST_WORDS)
    both = [*each, *map(other_strand, each)]
    found = [_distinct(words_in(codes, 4, size))[1:] for codes in both]
    counts = np.array([len(own) for own in found])
    _, words, holders = np.unique(np.concatenate(found), return_inverse=True, return_counts=True)
    is_shared = holders[words] > 1
    shared, places = np.unique(words[is_shared], return_inverse=True)
    has_word = np.zeros((len(both), len(shared)), np.float32)
    has_word[np.repeat(np.arange(len(both)), counts)[is_shared], places] = 1
    given, opposite = np.split(has_word, 2)
    beyond_chance = abs(given @ (given - opposite).T).astype(float)
    np.fill_diagonal(beyond_chance, counts[: len(each)])
    return beyond_chance


def representatives(each: list[Codes], copies: Integers, letters: int, count: int) -> Integers:
    """Up to `count` sequences, each of which adds the most words that others share.

    So every clade gets its turn, and fragments and unrelated sequences come last.
    """
    size = word_size(letters, _RARE * sum(map(len, each)))
    found = [_distinct(words_in(codes, letters, size)) for codes in each]
    counts = [len(own) for own in found]
    pooled = np.unique(np.concatenate(found), return_inverse=True)[1]
    starts = np.cumsum([0, *counts[:-1]])
    words = np.split(pooled, np.cumsum(counts)[:-1])
    worth = np.log(np.bincount(pooled, np.repeat(copies, counts)))
    worth[0] = 0  # of -1, which every sequence has
    chosen = list[int]()
    while len(chosen) < min(count, len(each)):
        gains = np.add.reduceat(worth[pooled], starts)
        gains[chosen] = -1
        chosen.append(int(gains.argmax()))
        worth[words[chosen[-1]]] *= _COVERED
    return np.array(chosen, np.int64)


def sample_of(copies: Integers, most: int) -> tuple[Integers, Integers]:
    """At most so many rows, drawn by their copies, and the number that each then stands for."""
    if len(copies) <= most:
        return np.arange(len(copies)), copies
    order = np.random.default_rng(0).permutation(len(copies))
    marks = (np.arange(most) + 0.5) * copies.sum() / most
    return np.unique(order[np.searchsorted(copies[order].cumsum(), marks)], return_counts=True)


def _distinct(values: Integers) -> Integers:
    """With -1. It is far quicker than `np.unique` on short arrays."""
    values = np.sort(np.append(values, -1))
    return values[np.diff(values, prepend=-2) > 0]
