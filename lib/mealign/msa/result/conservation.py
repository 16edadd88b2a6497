"""What the rows of an alignment have in common: in a column, and in a pair of columns."""

from enum import IntEnum
from itertools import product

import numpy as np

from mealign.alignment import tenths
from mealign.alphabet import GAPS, NO_RESIDUE, RNA
from mealign.arrays import Bytes, Floats, Integers, Truths

BROKEN_SHARE = 0.05  # of the rows; in a large family, nearly every pair fails in one or two
CODES = np.frombuffer(RNA.table, np.uint8)  # for each byte of ASCII
_CANONICAL = ("AU", "UA", "CG", "GC", "GU", "UG")


class PairKind(IntEnum):
    COVARIES = 0  # two rows pair there with both bases different
    CONSERVED = 1
    BROKEN = 2


def commonest_letters(letters: Bytes, is_family: Truths, is_nucleotide: bool) -> str:
    """From (rows, columns) of ASCII. An empty column gets "-"."""
    characters = map(chr, np.flatnonzero(np.bincount(letters.ravel())))
    present = [character for character in characters if character not in GAPS]
    t_or_u = "U" if {"U", "u"} & set(present) else "T"
    counts: dict[str, Integers] = {}
    for letter in present:
        symbol = letter.upper()
        if is_nucleotide and symbol in "TU":
            symbol = t_or_u
        counts[symbol] = counts.get(symbol, 0) + (letters == ord(letter)).sum(axis=0)

    symbols = np.array(["-", *sorted(counts)])
    table = np.array([np.zeros(letters.shape[1]), *(counts[symbol] for symbol in symbols[1:])])
    is_ambiguous = is_nucleotide & ~np.isin(symbols, list("ACGTU"))
    votes = np.where(is_ambiguous[:, None], np.minimum(table, 0.5), table)  # any base outvotes them
    commonest = symbols[votes.argmax(axis=0)]
    is_capital = is_family & (2 * table.sum(axis=0) >= len(letters))
    return "".join(np.where(is_capital, commonest, np.char.lower(commonest)))


def column_marks(confidence: Floats, depth: Floats) -> str:
    """Stockholm's PP_cons."""
    return "".join(np.where(depth > 0, list(tenths(confidence)), "."))


def pair_kinds(letters: Bytes, partners: Integers) -> Integers:
    """(pairs, 3): both columns, and the kind. A row counts if it has a base in either column, lacks
    neither end there, and has no ambiguity code."""
    left = np.flatnonzero(partners > np.arange(len(partners)))
    right = partners[left]
    codes = CODES[letters]
    is_filled = codes != NO_RESIDUE
    starts = is_filled.argmax(axis=1)[:, None]
    stops = codes.shape[1] - is_filled[:, ::-1].argmax(axis=1)[:, None]
    is_ambiguous = is_filled & (codes > 3)
    is_counted = (starts <= left) & (right < stops)
    is_counted &= is_filled[:, left] | is_filled[:, right]
    is_counted &= ~is_ambiguous[:, left] & ~is_ambiguous[:, right]
    counted = is_counted.sum(axis=0)

    left_bases = codes[:, left]
    right_bases = codes[:, right]
    rows_with = {}
    for pair in _CANONICAL:
        a, b = RNA.encode(pair)
        rows_with[pair] = ((left_bases == a) & (right_bases == b)).sum(axis=0)

    kinds = np.full(len(left), PairKind.CONSERVED)
    for pair, other in product(_CANONICAL, repeat=2):
        if pair[0] != other[0] and pair[1] != other[1]:
            kinds[(rows_with[pair] > 0) & (rows_with[other] > 0)] = PairKind.COVARIES
    broken = counted - sum(rows_with.values())
    kinds[broken > BROKEN_SHARE * counted] = PairKind.BROKEN
    return np.stack([left, right, kinds], axis=1)
