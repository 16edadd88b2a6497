"""What an alignment says of its columns, whatever is compared with it."""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import NO_RESIDUE, Alphabet
from mealign.arrays import Bytes, Floats, Integers, Truths, Words
from mealign.auto.reading_frames import NOT_CODING, Frames
from mealign.msa.mea import Side
from mealign.msa.words import word_size, words_in
from mealign.structure.fold.grammar import PAIR_OF
from mealign.structure.notation import projected

# A row's state in a column: beyond its ends, a gap, an ambiguous residue, or `LETTER` plus a code.
MISSING, GAP, AMBIGUOUS, LETTER = range(4)
_NEARBY = np.array([0.25, 0.5, 1, 1, 1, 0.5, 0.25])
_INWARD = 0.5 ** np.arange(8)  # a row may end a little short of where others do
_RARE = 200  # so many times more words are possible than occur
_SAME_PLACE = 8  # residues; a word that rows have further apart is a repeat


class WordIndex(NamedTuple):
    columns: Words  # for each word: one more than the column where it ends, 0, or for a repeat -k
    copies: Words  # from place k on: the columns where that repeat ends, and then -1
    size: int
    surprise: float  # minus the log of the chance that a random word is there


class Columns(NamedTuple):
    """Without the alignment's empty columns; `places` has where the others are in it."""

    places: Integers
    states: Bytes  # (columns, rows)
    row_weights: Floats
    counts: Floats  # (columns, 2, states): the rows' weight, by whether a gap came before
    side: Side
    filled: Floats  # the share of the rows that reach a column and have a residue there
    position: Floats  # how many residues a usual row has up to there
    gappiness: Floats  # how often a gap begins or ends nearby
    ends: Floats  # (columns, 2): the share of the rows that begin about there, and that end
    partners: Integers  # in the consensus structure, or -1
    phases: Integers  # as in `Frames`
    has_genes: bool
    pairing: Floats  # the share of the rows whose two bases there can pair
    background: Floats  # for each letter
    meanings: Floats  # (symbols, letters): what each code stands for
    words: WordIndex


def columns_of(
    table: Bytes, alphabet: Alphabet, partners: Integers, frames: Frames | None = None
) -> Columns:
    """`table` is (rows, columns) of codes, with `NO_RESIDUE` for a gap. No row is empty."""
    letters = len(alphabet.letters)
    places = np.flatnonzero((table != NO_RESIDUE).any(axis=0))
    table = table[:, places]
    width = len(places)
    is_filled = table != NO_RESIDUE
    firsts = is_filled.argmax(axis=1)
    lasts = width - 1 - is_filled[:, ::-1].argmax(axis=1)
    is_within = (firsts[:, None] <= np.arange(width)) & (np.arange(width) <= lasts[:, None])
    states = np.where(is_within, GAP, MISSING).astype(np.uint8)
    states[is_filled] = np.where(table < letters, table + LETTER, AMBIGUOUS)[is_filled]

    weights = _row_weights(states, is_filled)
    counts = _counts(states, weights, LETTER + letters)
    depth = counts[:, :, AMBIGUOUS:].sum(axis=(1, 2))
    filled = depth / counts[:, :, GAP:].sum(axis=(1, 2))
    side = Side.of_rows(depth, firsts, lasts, weights)
    position = filled.cumsum()
    changes = weights @ np.diff(states == GAP, axis=1, prepend=False)
    ends = _ends(firsts, weights, width), _ends(width - 1 - lasts, weights, width)[::-1]
    partners = projected(partners, places)
    seen = np.bincount(table[table < letters], minlength=letters) + 1
    background = (seen / seen.sum() + 1 / letters) / 2
    meanings = alphabet.shares * background
    return Columns(
        places=places,
        states=np.ascontiguousarray(states.T),
        row_weights=weights,
        counts=counts,
        side=side,
        filled=filled,
        position=position,
        gappiness=np.minimum(np.convolve(changes, _NEARBY)[3:-3], 1),
        ends=np.stack(ends, axis=1),
        partners=partners,
        phases=frames.phases[places] if frames else np.full(width, NOT_CODING),
        has_genes=frames is not None,
        pairing=_pairing(table, weights, partners),
        background=background,
        meanings=meanings / meanings.sum(axis=1, keepdims=True),
        words=_word_index(table, letters, position),
    )


def _row_weights(states: Bytes, is_filled: Truths) -> Floats:
    """Henikoff and Henikoff's: a row that has many close relatives counts for less."""
    kinds = int(states.max()) + 1
    cells = states + kinds * np.arange(states.shape[1])
    counts = np.bincount(cells.ravel(), minlength=kinds * states.shape[1])
    shares = 1 / (counts[cells] * np.count_nonzero(counts.reshape(-1, kinds), axis=1))
    counted = is_filled * is_filled.mean(axis=0)
    weights = (shares * counted).sum(axis=1) / counted.sum(axis=1)
    return weights / weights.sum()


def _counts(states: Bytes, weights: Floats, kinds: int) -> Floats:
    width = states.shape[1]
    is_after_gap = np.roll(states == GAP, 1, axis=1)  # no row has a gap in the last column
    cells = (2 * np.arange(width) + is_after_gap) * kinds + states
    counts = np.bincount(cells.ravel(), np.repeat(weights, width), width * 2 * kinds)
    return counts.reshape(width, 2, kinds).astype(float)


def _ends(firsts: Integers, weights: Floats, width: int) -> Floats:
    return np.convolve(np.bincount(firsts, weights, width), _INWARD)[:width]


def _pairing(table: Bytes, weights: Floats, partners: Integers) -> Floats:
    pairing = np.zeros(len(partners))
    paired = np.flatnonzero(partners >= 0)
    here = table[:, paired]
    there = table[:, partners[paired]]
    can_pair = PAIR_OF[np.minimum(here, 4), np.minimum(there, 4)] >= 0
    pairing[paired] = (
        weights @ can_pair / (weights @ ((here != NO_RESIDUE) & (there != NO_RESIDUE)) + 1e-9)
    )
    return pairing


def _word_index(table: Bytes, letters: int, position: Floats) -> WordIndex:
    """A word that rows have in several columns points to one of those, if they are close."""
    parted = np.pad(table, ((0, 0), (0, 1)), constant_values=letters)  # no word spans two rows
    columns = np.nonzero(parted != NO_RESIDUE)[1]
    size = word_size(letters, _RARE * len(columns))
    words = words_in(parted[parted != NO_RESIDUE], letters, size)
    columns = columns[words >= 0]
    words = words[words >= 0]
    index = np.zeros(letters**size, np.int32)
    index[words] = columns + 1
    is_apart = abs(position[columns] - position[index[words] - 1]) > _SAME_PLACE
    index[words[is_apart]] = 0
    is_repeat = index[words] == 0
    surprise = float(np.log(len(index) / (len(np.unique(words[~is_repeat])) + 1)))

    repeats, ends = np.divmod(np.unique(words[is_repeat] << 32 | columns[is_repeat]), 2**32)
    firsts = np.flatnonzero(np.diff(repeats, prepend=-1))
    index[repeats[firsts]] = -1 - firsts - np.arange(len(firsts))
    copies = np.append(np.insert(ends, firsts, -1), -1).astype(np.int32)
    return WordIndex(index, copies, size, surprise)
