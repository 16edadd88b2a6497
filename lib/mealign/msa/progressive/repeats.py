"""Which residues of a sequence are copies of each other, in a tandem repeat."""

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Integers
from mealign.engine.jit import entry
from mealign.msa.words import words_in

NO_REPEAT = -1
_WORD = 11  # bases
_COMMONER = 3  # times; a word that the copy before outnumbers so is that one with a substitution
_MOST_CHANGED = 3 * _WORD  # residues on end, after which the repeat is over


def repeats_in(codes: Codes) -> Integers:
    """For each residue of a repeat, the word that its copies have round them."""
    centred = np.roll(words_in(codes, 4, _WORD), -(_WORD // 2))
    vocabulary, words, counts = np.unique(centred, return_inverse=True, return_counts=True)
    _see_through_substitutions(words, counts)
    return np.where(counts[words] > 1, vocabulary[words], NO_REPEAT)


@entry
def _see_through_substitutions(words: Integers, counts: Integers) -> None:
    last_seen = np.zeros(len(counts), np.int64)  # from 1
    period = 0  # while there is no repeat
    changed = 0
    for i in range(len(words)):
        if period and counts[words[i - period]] > _COMMONER * counts[words[i]]:
            words[i] = words[i - period]
            changed += 1
            if changed >= _MOST_CHANGED:
                period = 0
        else:
            period = i + 1 - last_seen[words[i]] if last_seen[words[i]] else 0
            changed = 0
        last_seen[words[i]] = i + 1
