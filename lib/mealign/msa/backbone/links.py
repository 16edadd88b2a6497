"""A family's sparse posteriors: for each residue, those of other sequences that it may face."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mealign.arrays import Floats, Integers, Sequences, Singles, Words
from mealign.engine.band.values import Band
from mealign.engine.jit import entry

CUTOFF = 0.01  # a less likely aligned pair is left out


class Found(NamedTuple):
    """The likely aligned pairs of some pairs of sequences. Residues count through the family."""

    residues: Words  # (links, 2)
    p: Singles
    pairs: Integers  # (pairs, 2): which sequences
    accuracy: Floats  # for each pair of sequences: its expected share of right pairs
    identical: Floats  # and how many aligned pairs are expected to be of one letter
    different: Floats  # and of two

    @classmethod
    def of(cls, band: Band, sequences: Sequences, pairs: Integers, letters: int) -> "Found":
        """A code from `letters` up is ambiguous."""
        count = np.count_nonzero(band.values >= np.float32(CUTOFF))
        links = np.empty((count, 2), np.int32), np.empty(count, np.float32)
        found = cls(*links, pairs, *np.zeros((3, len(pairs))))
        _fill(found, band, sequences, letters)
        return found


class Links(NamedTuple):
    """Residue r is linked to `partner[start[r] : start[r + 1]]`, and each of those to it."""

    start: Integers
    partner: Words
    p: Singles

    @classmethod
    def of(cls, parts: Sequence[Found], residues: int) -> "Links":
        start = np.zeros(residues + 1, np.int64)
        for part in parts:
            np.add.at(start[1:], part.residues.ravel(), 1)
        start = start.cumsum()
        links = cls(start, np.empty(start[-1], np.int32), np.empty(start[-1], np.float32))
        free = start.copy()
        for part in parts:
            _insert(part.residues, part.p, free, links)
        return links


@entry
def _fill(found: Found, band: Band, sequences: Sequences, letters: int) -> None:
    codes, spans = sequences
    link = 0
    for pair in range(len(found.pairs)):
        x = found.pairs[pair, 0]
        y = found.pairs[pair, 1]
        for i in range(spans[x, 1]):
            row = band.rows[pair] + i
            residue = spans[x, 0] + i
            for cell in range(band.cells.start[row], band.cells.start[row + 1]):
                p = band.values[cell]
                if p < np.float32(CUTOFF):
                    continue
                partner = spans[y, 0] + band.cells.low[row] + cell - band.cells.start[row]
                found.residues[link, 0] = residue
                found.residues[link, 1] = partner
                found.p[link] = p
                link += 1
                found.accuracy[pair] += p * p / min(spans[x, 1], spans[y, 1])
                if codes[residue] < letters and codes[partner] < letters:
                    is_same = codes[residue] == codes[partner]
                    found.identical[pair] += p * is_same
                    found.different[pair] += p * (not is_same)


@entry
def _insert(residues: Words, p: Singles, free: Integers, links: Links) -> None:
    """`free` has each residue's next unused link."""
    for link in range(len(p)):
        for end in range(2):
            residue = residues[link, end]
            links.partner[free[residue]] = residues[link, 1 - end]
            links.p[free[residue]] = p[link]
            free[residue] += 1
