"""A family's sparse posteriors: for each residue, those of other sequences that it may face."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mealign.arrays import Floats, Integers, Sequences, Singles, Words
from mealign.engine.band.values import Band
from mealign.engine.jit import entry

CUTOFF = 0.01  # a less likely aligned pair is left out


class PairLinks(NamedTuple):
    """The links of a batch of pairs of sequences. Residues count through the family."""

    residues: Words  # (links, 2)
    posterior: Singles
    pairs: Integers  # (pairs, 2): which sequences
    accuracy: Floats  # for each pair of sequences: its expected share of right pairs
    identical: Floats  # and how many aligned pairs are expected to be of one letter
    different: Floats  # and of two

    @classmethod
    def of(cls, band: Band, sequences: Sequences, pairs: Integers, letters: int) -> "PairLinks":
        """A code from `letters` up is ambiguous."""
        count = np.count_nonzero(band.values >= np.float32(CUTOFF))
        batch = cls(
            residues=np.empty((count, 2), np.int32),
            posterior=np.empty(count, np.float32),
            pairs=pairs,
            accuracy=np.zeros(len(pairs)),
            identical=np.zeros(len(pairs)),
            different=np.zeros(len(pairs)),
        )
        _fill(batch, band, sequences, letters)
        return batch


class Links(NamedTuple):
    """Residue r is linked to `partner[start[r] : start[r + 1]]`, and each of those to it."""

    start: Integers
    partner: Words
    posterior: Singles

    @classmethod
    def of(cls, batches: Sequence[PairLinks], residues: int) -> "Links":
        counts = np.zeros(residues + 1, np.int64)
        for batch in batches:
            np.add.at(counts[1:], batch.residues.ravel(), 1)
        start = counts.cumsum()
        links = cls(start, np.empty(start[-1], np.int32), np.empty(start[-1], np.float32))
        next_free = start.copy()
        for batch in batches:
            _insert(batch.residues, batch.posterior, next_free, links)
        return links

    @property
    def nbytes(self) -> int:
        return self.partner.nbytes + self.posterior.nbytes


@entry
def _fill(batch: PairLinks, band: Band, sequences: Sequences, letters: int) -> None:
    codes, spans = sequences
    low, start = band.cells
    link = 0
    for pair in range(len(batch.pairs)):
        x = batch.pairs[pair, 0]
        y = batch.pairs[pair, 1]
        shorter = min(spans[x, 1], spans[y, 1])
        for i in range(spans[x, 1]):
            row = band.rows[pair] + i
            residue = spans[x, 0] + i
            for cell in range(start[row], start[row + 1]):
                p = band.values[cell]
                if p < np.float32(CUTOFF):
                    continue
                partner = spans[y, 0] + low[row] + cell - start[row]
                batch.residues[link, 0] = residue
                batch.residues[link, 1] = partner
                batch.posterior[link] = p
                link += 1
                batch.accuracy[pair] += p * p / shorter
                if codes[residue] < letters and codes[partner] < letters:
                    is_same = codes[residue] == codes[partner]
                    batch.identical[pair] += p * is_same
                    batch.different[pair] += p * (not is_same)


@entry
def _insert(residues: Words, posteriors: Singles, next_free: Integers, links: Links) -> None:
    """`next_free` has each residue's next unused link."""
    for link in range(len(posteriors)):
        for end in range(2):
            residue = residues[link, end]
            links.partner[next_free[residue]] = residues[link, 1 - end]
            links.posterior[next_free[residue]] = posteriors[link]
            next_free[residue] += 1
