"""What the rows of an alignment have in common: in a column, and in a pair of columns."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from mealign.alignment import tenths
from mealign.alphabet import GAPS, NO_RESIDUE, RNA
from mealign.arrays import Bytes, Floats, Integers

BROKEN_SHARE = 0.05  # of the rows; in a large family, nearly every pair fails in one or two
CODES = np.frombuffer(RNA.table, np.uint8)
_CANONICAL = ("AU", "UA", "CG", "GC", "GU", "UG")


class PairKind(IntEnum):
    COVARIES = 0  # two rows pair there with both bases different
    CONSERVED = 1
    BROKEN = 2


def commonest_letters(letters: Bytes, is_family: NDArray[np.bool_], is_nucleotide: bool) -> str:
    """From (rows, columns) of ASCII. An empty column gets "-"."""
    counts: dict[str, Integers] = {}
    present = [
        chr(byte) for byte in np.flatnonzero(np.bincount(letters.ravel())) if chr(byte) not in GAPS
    ]
    for letter in present:
        spelled = letter.upper()
        if is_nucleotide and spelled in "TU":
            spelled = "U" if {"U", "u"} & set(present) else "T"
        counts[spelled] = counts.get(spelled, 0) + (letters == ord(letter)).sum(axis=0)
    symbols = np.array(["-", *sorted(counts)])
    table = np.array([np.zeros(letters.shape[1]), *(counts[symbol] for symbol in symbols[1:])])
    is_vague = is_nucleotide & ~np.isin(symbols, list("ACGTU"))  # these win only where no base is
    best = symbols[np.where(is_vague[:, None], np.minimum(table, 0.5), table).argmax(axis=0)]
    return "".join(
        np.where(is_family & (2 * table.sum(axis=0) >= len(letters)), best, np.char.lower(best))
    )


def column_marks(confidence: Floats, depth: Floats) -> str:
    """Stockholm's PP_cons."""
    return "".join(np.where(depth > 0, list(tenths(confidence)), "."))


def pair_kinds(letters: Bytes, partners: Integers) -> Integers:
    """(pairs, 3): both columns, and the kind. A row counts if it has a base in either column, lacks
    neither end there, and has no ambiguity code."""
    first = np.flatnonzero(partners > np.arange(len(partners)))
    codes = CODES[letters]
    last = partners[first]
    is_filled = codes != NO_RESIDUE
    starts = is_filled.argmax(axis=1)[:, None]
    ends = codes.shape[1] - is_filled[:, ::-1].argmax(axis=1)[:, None]
    a = codes[:, first]
    b = codes[:, last]
    is_vague = ((a > 3) & (a != NO_RESIDUE)) | ((b > 3) & (b != NO_RESIDUE))
    counted = (
        (starts <= first) & (last < ends) & ~is_vague & (np.minimum(a, b) != NO_RESIDUE)
    ).sum(axis=0)
    seen = {
        pair: ((a == CODES[ord(pair[0])]) & (b == CODES[ord(pair[1])])).sum(axis=0)
        for pair in _CANONICAL
    }
    kinds = np.full(len(first), PairKind.CONSERVED)
    for one in _CANONICAL:
        for other in _CANONICAL:
            if one[0] != other[0] and one[1] != other[1]:
                kinds[(seen[one] > 0) & (seen[other] > 0)] = PairKind.COVARIES
    kinds[counted - sum(seen.values()) > BROKEN_SHARE * counted] = PairKind.BROKEN
    return np.stack([first, last, kinds], axis=1)
