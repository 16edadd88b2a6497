"""What an alignment says of its columns, whatever is compared with it."""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import NO_RESIDUE, Alphabet
from mealign.arrays import Bytes, Floats, Integers, Truths
from mealign.auto.reading_frames import NOT_CODING, Frames
from mealign.msa.layout import NO_COLUMN
from mealign.msa.mea import Side
from mealign.msa.profile.word_index import WordIndex, word_index
from mealign.structure.fold.grammar import PAIR_OF
from mealign.structure.notation import projected

# A row's state in a column: beyond its ends, a gap, an ambiguous residue, or `LETTER` plus a code.
MISSING, GAP, AMBIGUOUS, LETTER = range(4)
_NEARBY = np.array([0.25, 0.5, 1, 1, 1, 0.5, 0.25])
_INWARD = 0.5 ** np.arange(8)  # a row may end a little short of where others do


class FamilyProfile(NamedTuple):
    """It lacks the alignment's empty columns."""

    alignment_columns: Integers  # where each of its own is in the alignment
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


def profile_of(
    table: Bytes, alphabet: Alphabet, partners: Integers, frames: Frames | None = None
) -> FamilyProfile:
    """`table` is (rows, columns) of codes, with `NO_RESIDUE` for a gap. No row is empty."""
    letters = len(alphabet.letters)
    kept = np.flatnonzero((table != NO_RESIDUE).any(axis=0))
    table = table[:, kept]
    partners = projected(partners, kept)
    width = len(kept)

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
    position = filled.cumsum()
    gap_edges = weights @ np.diff(states == GAP, axis=1, prepend=False)
    beginnings = _spread_inward(firsts, weights, width)
    endings = _spread_inward(width - 1 - lasts, weights, width)[::-1]

    letter_counts = np.bincount(table[table < letters], minlength=letters) + 1
    background = (letter_counts / letter_counts.sum() + 1 / letters) / 2
    meanings = alphabet.shares * background
    return FamilyProfile(
        alignment_columns=kept,
        states=np.ascontiguousarray(states.T),
        row_weights=weights,
        counts=counts,
        side=Side.of_rows(depth, firsts, lasts, weights),
        filled=filled,
        position=position,
        gappiness=np.minimum(np.convolve(gap_edges, _NEARBY)[3:-3], 1),
        ends=np.stack([beginnings, endings], axis=1),
        partners=partners,
        phases=frames.phases[kept] if frames else np.full(width, NOT_CODING),
        has_genes=frames is not None,
        pairing=_pairing(table, weights, partners),
        background=background,
        meanings=meanings / meanings.sum(axis=1, keepdims=True),
        words=word_index(table, letters, position),
    )


def in_alignment(columns: Integers, profile: FamilyProfile) -> Integers:
    """From some of the profile's columns to those of the alignment that it was made from."""
    return np.where(columns == NO_COLUMN, NO_COLUMN, profile.alignment_columns[columns])


def in_profile(columns: Integers, profile: FamilyProfile) -> Integers:
    """The other way. A column that is empty in the profile's rows holds insertions."""
    kept = profile.alignment_columns
    ranks = np.searchsorted(kept, columns).clip(max=len(kept) - 1)
    return np.where(kept[ranks] == columns, ranks, NO_COLUMN)


def _row_weights(states: Bytes, is_filled: Truths) -> Floats:
    """Henikoff and Henikoff's: a row that has many close relatives counts for less."""
    kinds = int(states.max()) + 1
    width = states.shape[1]
    bins = states + kinds * np.arange(width)
    counts = np.bincount(bins.ravel(), minlength=kinds * width)
    kinds_present = np.count_nonzero(counts.reshape(-1, kinds), axis=1)
    shares = 1 / (counts[bins] * kinds_present)
    counted = is_filled * is_filled.mean(axis=0)
    weights = (shares * counted).sum(axis=1) / counted.sum(axis=1)
    return weights / weights.sum()


def _counts(states: Bytes, weights: Floats, kinds: int) -> Floats:
    width = states.shape[1]
    is_after_gap = np.roll(states == GAP, 1, axis=1)  # no row has a gap in the last column
    bins = (2 * np.arange(width) + is_after_gap) * kinds + states
    counts = np.bincount(bins.ravel(), np.repeat(weights, width), width * 2 * kinds)
    return counts.reshape(width, 2, kinds).astype(float)


def _spread_inward(firsts: Integers, weights: Floats, width: int) -> Floats:
    return np.convolve(np.bincount(firsts, weights, width), _INWARD)[:width]


def _pairing(table: Bytes, weights: Floats, partners: Integers) -> Floats:
    paired = np.flatnonzero(partners >= 0)
    bases = table[:, paired]
    opposite = table[:, partners[paired]]
    can_pair = PAIR_OF[np.minimum(bases, 4), np.minimum(opposite, 4)] >= 0
    has_both = (bases != NO_RESIDUE) & (opposite != NO_RESIDUE)
    pairing = np.zeros(len(partners))
    pairing[paired] = weights @ can_pair / (weights @ has_both + 1e-9)
    return pairing
