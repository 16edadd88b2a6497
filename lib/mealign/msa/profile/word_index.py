"""In which column each word of an alignment's rows ends.

A word's entry is 0 if no row has it, and one more than its column if the rows agree on that. For a
repeat it is -k, and its columns are listed from `copies[k]` on.
"""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import NO_RESIDUE, Codes
from mealign.arrays import Bytes, Floats, Integers, Words
from mealign.engine.jit import inner
from mealign.msa.layout import columns_in
from mealign.msa.words import word_size, words_in

END_OF_COPIES = -1
_RARE = 200  # so many times more words are possible than occur
_SAME_PLACE = 8  # residues; a word that rows have further apart is a repeat


class WordIndex(NamedTuple):
    entries: Words  # for each possible word
    copies: Words  # each repeat's columns, and then `END_OF_COPIES`
    size: int  # of a word
    surprise: float  # minus the log of the chance that a random word is there


def word_index(table: Bytes, letters: int, position: Floats) -> WordIndex:
    """A word that rows have in several columns points to one of those, if they are close."""
    parted = np.pad(table, ((0, 0), (0, 1)), constant_values=letters)  # no word spans two rows
    columns = columns_in(parted)
    size = word_size(letters, _RARE * len(columns))
    words = words_in(parted[parted != NO_RESIDUE], letters, size)
    columns = columns[words >= 0]
    words = words[words >= 0]

    entries = np.zeros(letters**size, np.int32)
    entries[words] = columns + 1
    is_apart = abs(position[columns] - position[entries[words] - 1]) > _SAME_PLACE
    entries[words[is_apart]] = 0
    in_repeat = entries[words] == 0
    unique_words = len(np.unique(words[~in_repeat]))
    surprise = float(np.log(len(entries) / (unique_words + 1)))

    by_word_and_column = np.unique(words[in_repeat] << 32 | columns[in_repeat])
    repeats, their_columns = np.divmod(by_word_and_column, 2**32)
    firsts = np.flatnonzero(np.diff(repeats, prepend=-1))
    entries[repeats[firsts]] = -1 - firsts - np.arange(len(firsts))
    copies = np.append(np.insert(their_columns, firsts, END_OF_COPIES), END_OF_COPIES)
    return WordIndex(entries, copies.astype(np.int32), size, surprise)


@inner
def entries_of(x: Codes, index: WordIndex, letters: int) -> Integers:
    """For each residue, the entry of the word that ends there."""
    entries = np.zeros(len(x), np.int64)
    leading_digit = len(index.entries) // letters
    word = 0
    known = 0  # letters on end, without an ambiguity code
    for i in range(len(x)):
        if x[i] >= letters:
            word = known = 0
            continue
        if known >= index.size:
            word -= leading_digit * x[i - index.size]
        word = word * letters + x[i]
        known += 1
        if known >= index.size:
            entries[i] = index.entries[word]
    return entries


@inner
def is_repeat(entry: int) -> bool:
    return entry < 0


@inner
def only_column(entry: int) -> int:
    """Of a word that is no repeat: `NO_COLUMN` if no row has it."""
    return entry - 1


@inner
def first_copy(entry: int) -> int:
    """Of a repeat: where its columns begin in `copies`."""
    return -entry
