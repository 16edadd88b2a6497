"""Short words, by which sequences are compared and chosen without an alignment."""

import numpy as np

from mealign.alphabet import Codes, other_strand
from mealign.arrays import Floats, Integers, Sequences

_MOST_WORDS = 4**11  # in a table that has a place for each
_RARE = 16  # so many times more words are possible than occur, so that few are shared by chance
_COVERED = 0.2  # the share of its worth that a word keeps, each time that a chosen row has it
_MOST_COUNTED = 3  # copies of a word in one sequence


def word_size(letters: int, possible: float) -> int:
    """The least size at which there are so many words, or else the largest for a table."""
    base = max(letters, 2)
    largest = int(np.log(_MOST_WORDS) / np.log(base) + 1e-9)
    needed = np.ceil(np.log(max(possible, 2)) / np.log(base))
    return int(np.clip(needed, 1, largest))


def words_in(codes: Codes, letters: int, size: int) -> Integers:
    """For each residue, the word that ends there; -1 if there is none, or it is ambiguous.

    >>> words_in(np.array([0, 1, 2, 14, 3], np.uint8), 4, 2).tolist()
    [-1, 1, 6, -1, -1]
    """
    padded = np.concatenate([np.full(size - 1, letters), codes])
    digits = np.where(padded < letters, padded, -_MOST_WORDS).astype(float)
    words = np.convolve(digits, float(letters) ** np.arange(size), "valid")
    return np.maximum(words, -1).astype(np.int64)


def word_similarity(sequences: Sequences) -> Floats:
    """The cosine between the counts of words in each two nucleotide sequences."""
    size = word_size(4, 2 * float(np.median(sequences.lengths)))
    counts = np.zeros((len(sequences.spans), 4**size + 1), np.float32)
    for row, codes in zip(counts, sequences.unpacked(), strict=True):
        np.add.at(row, words_in(codes, 4, size), 1)
    counts = np.minimum(counts[:, :-1], _MOST_COUNTED)  # whole numbers, so the product is exact
    shared = (counts @ counts.T).astype(np.float64)
    return shared / np.sqrt(np.outer(shared.diagonal(), shared.diagonal()) + 1e-9)


def words_in_common(sequences: list[Codes]) -> Floats:
    """The long words that each two nucleotide sequences share, on their better strand. Chance
    shares as many with the worse one, so those are taken off."""
    size = word_size(4, _MOST_WORDS)
    strands = [*sequences, *map(other_strand, sequences)]
    vocabularies = [_vocabulary(codes, 4, size)[1:] for codes in strands]
    counts = np.array([len(vocabulary) for vocabulary in vocabularies])
    owners = np.repeat(np.arange(len(strands)), counts)
    every_word = np.concatenate(vocabularies)
    _, words, holders = np.unique(every_word, return_inverse=True, return_counts=True)

    is_shared = holders[words] > 1
    shared, ranks = np.unique(words[is_shared], return_inverse=True)
    has_word = np.zeros((len(strands), len(shared)), np.float32)
    has_word[owners[is_shared], ranks] = 1
    forward, reverse = np.split(has_word, 2)
    beyond_chance = abs(forward @ (forward - reverse).T).astype(float)
    np.fill_diagonal(beyond_chance, counts[: len(sequences)])
    return beyond_chance


def representatives(sequences: list[Codes], copies: Integers, letters: int, count: int) -> Integers:
    """Up to `count` sequences, each of which adds the most words that others share.

    So every clade gets its turn, and fragments and unrelated sequences come last.
    """
    size = word_size(letters, _RARE * sum(map(len, sequences)))
    vocabularies = [_vocabulary(codes, letters, size) for codes in sequences]
    counts = [len(vocabulary) for vocabulary in vocabularies]
    _, words = np.unique(np.concatenate(vocabularies), return_inverse=True)
    starts = np.cumsum([0, *counts[:-1]])
    words_by_row = np.split(words, starts[1:])
    worth = np.log(np.bincount(words, np.repeat(copies, counts)))
    worth[0] = 0  # of -1, which every sequence has

    chosen = list[int]()
    while len(chosen) < min(count, len(sequences)):
        gains = np.add.reduceat(worth[words], starts)
        gains[chosen] = -1
        best = int(gains.argmax())
        chosen.append(best)
        worth[words_by_row[best]] *= _COVERED
    return np.array(chosen, np.int64)


def sample_of(copies: Integers, most: int) -> tuple[Integers, Integers]:
    """At most so many rows, drawn by their copies, and the number that each then stands for."""
    if len(copies) <= most:
        return np.arange(len(copies)), copies
    order = np.random.default_rng(0).permutation(len(copies))
    even_steps = (np.arange(most) + 0.5) * copies.sum() / most
    drawn = order[np.searchsorted(copies[order].cumsum(), even_steps)]
    return np.unique(drawn, return_counts=True)


def _vocabulary(codes: Codes, letters: int, size: int) -> Integers:
    """Its different words in rising order, from -1. `np.unique` is far slower on short arrays."""
    words = np.sort(np.append(words_in(codes, letters, size), -1))
    return words[np.diff(words, prepend=-2) > 0]
