"""Primers and probes. They are too short for a profile to tell their site from chance, but they
are designed to fit one without a gap, so each row of the alignment is scanned for them."""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import NO_RESIDUE, RNA, Codes, N, other_strand
from mealign.arrays import Bytes, Integers, Truths
from mealign.engine.jit import entry
from mealign.msa.layout import NO_COLUMN, columns_in, lengths_in

_SHORTEST = 12  # bases; a shorter one fits by chance
_LONGEST = 40  # and a longer one is a read
_BY_CHANCE = 0.02  # the expected number of sites in random sequence, up to which mismatches pass
_BITS = ((RNA.shares > 0) @ (1, 2, 4, 8)).astype(np.uint8)  # for each code, a bit for each base


class Sites(NamedTuple):
    """The places that an oligo fits best."""

    number: int
    mismatches: int
    is_reversed: bool  # at the first
    columns: Integers  # of the first: for each base, along the alignment


class Scanner:
    def __init__(self, table: Bytes) -> None:
        self._table = table
        parted = np.pad(table, ((0, 0), (0, 1)))  # a last column that no base fits
        self._columns = columns_in(parted)
        self._bits = _BITS[parted[parted != NO_RESIDUE]]
        self._bits[self._bits == _BITS[N]] = 0  # or every oligo would fit a run of N
        self._is_end = self._columns == table.shape[1]
        self._length = int(lengths_in(table).max())

    def takes(self, codes: Codes) -> bool:
        return _SHORTEST <= len(codes) <= min(_LONGEST, self._length // 2)

    def sites(self, codes: Codes) -> Sites | None:
        """None if it is no oligo, or fits nowhere better than by chance."""
        if not self.takes(codes):
            return None
        allowed = self._mismatches_allowed(codes)
        forward = _mismatches(_BITS[codes], self._bits, self._is_end, allowed)
        reverse = _mismatches(_BITS[other_strand(codes)], self._bits, self._is_end, allowed)
        mismatches = np.array([forward, reverse])
        fewest = int(mismatches.min())
        if fewest > allowed:
            return None

        strands, starts = np.nonzero(mismatches == fewest)
        order = np.argsort(self._columns[starts], kind="stable")
        starts = starts[order]
        # The rows' sites are one where they overlap, as are the two strands of a palindrome.
        firsts = self._columns[starts]
        middles = self._columns[starts + len(codes) // 2]
        is_new_site = firsts[1:] > np.maximum.accumulate(middles)[:-1]
        return Sites(
            number=1 + int(is_new_site.sum()),
            mismatches=fewest,
            is_reversed=bool(strands[order[0]]),
            columns=self._columns[starts[0] : starts[0] + len(codes)],
        )

    def differences(self, codes: Codes, columns: Integers) -> int:
        """Of an oligo in those columns, from the nearest row: mismatches, gaps and insertions."""
        is_matched = columns != NO_COLUMN
        if not is_matched.any():
            return len(codes)
        matched = columns[is_matched]
        table = self._table[:, matched[0] : matched[-1] + 1]
        oligo = np.zeros(table.shape[1], np.uint8)
        oligo[matched - matched[0]] = _BITS[codes[is_matched]]
        is_filled = table != NO_RESIDUE
        fits = is_filled & ((_BITS[table * is_filled] & oligo) > 0)
        is_deleted = is_filled & (oligo == 0)
        gaps = (is_deleted[:, 1:] & ~is_deleted[:, :-1]).sum(axis=1)
        return int((len(codes) - fits.sum(axis=1) + gaps).min())

    def _mismatches_allowed(self, codes: Codes) -> int:
        """The most that chance seldom does as well as. An exact site always counts."""
        chances = (RNA.shares[codes] > 0).mean(axis=1)
        by_mismatches = np.ones(1)
        for chance in chances.tolist():
            by_mismatches = np.convolve(by_mismatches, (chance, 1 - chance))
        expected_sites = 2 * self._length * by_mismatches.cumsum()
        return max(int(np.searchsorted(expected_sites, _BY_CHANCE)) - 1, 0)


@entry
def _mismatches(oligo: Bytes, bits: Bytes, is_end: Truths, allowed: int) -> Integers:
    """From each base on; one more than `allowed` stands for any number above."""
    mismatches = np.zeros(len(bits), np.int64)
    for start in range(len(bits)):
        for k in range(len(oligo)):
            if is_end[start + k]:
                mismatches[start] = allowed + 1
            elif not oligo[k] & bits[start + k]:
                mismatches[start] += 1
            if mismatches[start] > allowed:
                break
    return mismatches
