"""A family's sparse posteriors: for each residue, those of other sequences that it may face."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mealign.engine.band import Band, Integers, Singles
from mealign.engine.jit import entry
from mealign.model.machine import Floats
from mealign.structure.folds import Sequences

CUTOFF = 0.01  # a less likely aligned pair is left out
Residues = NDArray[np.int32]  # numbered through the whole family


class Found(NamedTuple):
    """The likely aligned pairs of some pairs of sequences."""

    residues: Residues  # (links, 2)
    p: Singles
    accuracy: Floats  # for each pair of sequences: its expected share of right pairs

    @classmethod
    def of(cls, band: Band, spans: Integers) -> "Found":
        return cls(*_sparse(band, spans))


class Links(NamedTuple):
    """Residue r is linked to `partner[start[r] : start[r + 1]]`, and each of those to it."""

    start: Integers
    partner: Residues
    p: Singles

    @classmethod
    def of(cls, parts: Sequence[Found], residues: int) -> "Links":
        start = np.zeros(residues + 2, np.int64)
        for part in parts:
            _count(part.residues, start)
        np.cumsum(start, out=start)
        links = cls(start[:-1], np.empty(start[-1], np.int32), np.empty(start[-1], np.float32))
        for part in parts:
            _place(part.residues, part.p, start[1:], links.partner, links.p)
        return links


def consistent(links: Links, sequences: Sequences, trust: Floats) -> Links:
    """Each P(x, y) as the mean of P(x, z) P(z, y) over every sequence z, as in ProbCons.

    z counts by trust[x, z] * trust[z, y], which is 1 on the diagonal; so a fragment follows the
    sequences that it surely matches. Only the links that there are get a new value.
    """
    owner = np.repeat(np.arange(len(trust), dtype=np.int32), sequences.spans[:, 1])
    pairs = np.repeat(owner, np.diff(links.start)), owner[links.partner]
    weighed = links._replace(p=links.p * trust.astype(np.float32)[pairs])
    totals = np.einsum("xz,zy->xy", trust, trust).astype(np.float32)
    return links._replace(p=(2 * weighed.p + _through_thirds(weighed)) / totals[pairs])


@entry
def _sparse(band: Band, spans: Integers) -> tuple[Residues, Singles, Floats]:
    count = 0
    for value in band.values:
        count += value >= CUTOFF
    residues, p = np.empty((count, 2), np.int32), np.empty(count, np.float32)
    accuracy, count = np.zeros(len(spans)), 0
    for pair in range(len(spans)):
        for i in range(spans[pair, 1]):
            row = band.rows[pair] + i
            for cell in range(band.start[row], band.start[row + 1]):
                if band.values[cell] >= CUTOFF:
                    j = band.low[row] + cell - band.start[row]
                    residues[count, 0], residues[count, 1] = spans[pair, 0] + i, spans[pair, 2] + j
                    p[count] = band.values[cell]
                    accuracy[pair] += p[count] ** 2 / min(spans[pair, 1], spans[pair, 3])
                    count += 1
    return residues, p, accuracy


@entry
def _count(residues: Residues, counts: Integers) -> None:
    for residue in residues.ravel():
        counts[residue + 2] += 1


@entry
def _place(residues: Residues, p: Singles, free: Integers, partner: Residues, out: Singles) -> None:
    for link in range(len(p)):
        for side in range(2):
            place = free[residues[link, side]]
            partner[place], out[place] = residues[link, 1 - side], p[link]
            free[residues[link, side]] += 1


@entry
def _through_thirds(links: Links) -> Singles:
    start, partner, p = links
    sums, found = np.zeros(len(start), np.float32), np.empty(len(p), np.float32)
    for residue in range(len(start) - 1):
        own = range(start[residue], start[residue + 1])
        for link in own:
            sums[partner[link]] = 0
        for link in own:
            for onward in range(
                np.uint64(start[partner[link]]), np.uint64(start[partner[link] + 1])
            ):
                sums[np.uint64(partner[onward])] += p[link] * p[onward]
        for link in own:
            found[link] = sums[partner[link]]
    return found
