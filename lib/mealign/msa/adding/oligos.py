"""Primers and probes. They are too short for a profile to tell their site from chance, but they
are designed to fit one without a gap, so each row of the alignment is scanned for them."""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import NO_RESIDUE, RNA, Codes, other_strand
from mealign.arrays import Bytes, Integers
from mealign.engine.jit import entry

SHORTEST = 12
LONGEST = 40  # bases; a shorter one fits by chance, and a longer one is a read
_BY_CHANCE = 0.02  # the expected number of sites in random sequence, up to which mismatches pass
_BASES = ((RNA.shares > 0) @ (1, 2, 4, 8)).astype(np.uint8)  # each code's, as bits
_N = 15


class Sites(NamedTuple):
    """The places that an oligo fits best."""

    number: int
    mismatches: int
    is_reversed: bool  # of the first
    columns: Integers  # for each base, along the alignment


class Scanner:
    def __init__(self, table: Bytes) -> None:
        self._table = table
        parted = np.pad(table, ((0, 0), (0, 1)))  # a last column that no base fits
        self._columns = np.nonzero(parted != NO_RESIDUE)[1]
        self._bases = _BASES[parted[parted != NO_RESIDUE]]
        self._bases[self._bases == _N] = 0  # or every oligo would fit a run of N
        self._is_end = self._columns == table.shape[1]
        self._length = int((table != NO_RESIDUE).sum(axis=1).max())

    def takes(self, codes: Codes) -> bool:
        return SHORTEST <= len(codes) <= min(LONGEST, self._length // 2)

    def sites(self, codes: Codes) -> Sites | None:
        allowed = self._mismatches_allowed(codes)
        strands = codes, other_strand(codes)
        found = np.array(
            [_mismatches(_BASES[x], self._bases, self._is_end, allowed) for x in strands]
        )
        if found.min() > allowed:
            return None
        strand, starts = np.nonzero(found == found.min())
        # The rows' sites are one where they overlap, as are the two strands of a palindrome.
        order = np.argsort(self._columns[starts], kind="stable")
        firsts, lasts = (self._columns[starts[order] + k] for k in (0, len(codes) // 2))
        number = 1 + int((firsts[1:] > np.maximum.accumulate(lasts)[:-1]).sum())
        first = starts[order[0]]
        columns = self._columns[first : first + len(codes)]
        return Sites(number, int(found.min()), bool(strand[order[0]]), columns)

    def differences(self, codes: Codes, columns: Integers) -> int:
        """Of an oligo in those columns, from the nearest row: mismatches, gaps and insertions."""
        is_placed = columns >= 0
        if not is_placed.any():
            return len(codes)
        placed = columns[is_placed]
        table = self._table[:, placed[0] : placed[-1] + 1]
        own = np.zeros(table.shape[1], np.uint8)
        own[placed - placed[0]] = _BASES[codes[is_placed]]
        is_filled = table != NO_RESIDUE
        fits = (_BASES[table * is_filled] & own > 0) & is_filled
        is_lacked = is_filled & (own == 0)
        gaps = (is_lacked[:, 1:] & ~is_lacked[:, :-1]).sum(axis=1)
        return int((len(codes) - fits.sum(axis=1) + gaps).min())

    def _mismatches_allowed(self, codes: Codes) -> int:
        """The most that chance seldom does as well as. An exact site always counts."""
        chances = (RNA.shares[codes] > 0).mean(axis=1)
        by_mismatches = np.ones(1)
        for chance in chances.tolist():
            by_mismatches = np.convolve(by_mismatches, (chance, 1 - chance))
        expected = 2 * self._length * by_mismatches.cumsum()
        return max(int(np.searchsorted(expected, _BY_CHANCE)) - 1, 0)


@entry
def _mismatches(oligo: Bytes, bases: Bytes, is_end: np.ndarray, allowed: int) -> Integers:
    """From each base on; one more than `allowed` stands for any number above."""
    found = np.zeros(len(bases), np.int64)
    for start in range(len(bases)):
        for k in range(len(oligo)):
            if is_end[start + k]:
                found[start] = allowed + 1
            elif not oligo[k] & bases[start + k]:
                found[start] += 1
            if found[start] > allowed:
                break
    return found
