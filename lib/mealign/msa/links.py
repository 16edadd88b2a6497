"""A family's sparse posteriors: for each residue, those of other sequences that it may face."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mealign.arrays import Floats, Integers, Sequences, Singles, grouped
from mealign.engine.band.values import Band
from mealign.engine.batch import X_LENGTH, X_START, Y_LENGTH, Y_START
from mealign.engine.counting_sort import next_places, tally
from mealign.engine.jit import entry, inner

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
        counts = np.zeros(residues, np.int64)
        for part in parts:
            _tally(part.residues.ravel(), counts)
        start = np.append(0, counts.cumsum())
        links = cls(start, np.empty(start[-1], np.int32), np.empty(start[-1], np.float32))
        placed = np.zeros(residues, np.int64)
        for part in parts:
            _place(part.residues.ravel(), part.p, placed, links)
        return links


class Family(NamedTuple):
    """Sequence s was compared with `compared[start[s] : start[s + 1]]`."""

    spans: Integers  # as in `Sequences`
    links: Links
    start: Integers
    compared: Integers

    @classmethod
    def of(cls, sequences: Sequences, pairs: Integers, links: Links) -> "Family":
        start, order = grouped(pairs.ravel(), len(sequences.spans))
        return cls(sequences.spans, links, start, pairs.ravel()[order ^ 1])

    @property
    def is_sampled(self) -> bool:
        """Whether some pairs of sequences were never compared."""
        return len(self.compared) < len(self.spans) * (len(self.spans) - 1)


@inner
def residues_of(family: Family, sequence: int) -> range:
    first = family.spans[sequence, 0]
    return range(np.uint64(first), np.uint64(first + family.spans[sequence, 1]))


def consistent(
    links: Links, sequences: Sequences, trust: Floats, reach: Integers | None = None
) -> Links:
    """Each P(x, y) as the mean of P(x, z) P(z, y) over every sequence z, as in ProbCons.

    z counts by trust[x, z] * trust[z, y], which is 1 on the diagonal; so a fragment follows the
    sequences that it surely matches. Only the links that there are get a new value. Where z is
    given a `reach[x, z]`, the start and the end of the residues of x that it lies along, it does
    not count beyond them: a missing end is no evidence against a match.
    """
    owner = np.repeat(np.arange(len(trust), dtype=np.int32), sequences.lengths)
    totals = np.einsum("xz,zy->xy", trust, trust).astype(np.float32)
    p = _through_thirds(links, owner, trust.astype(np.float32), totals)
    for x, (first, length) in enumerate(sequences.spans.tolist()):
        if reach is None or (reach[x] == (0, length)).all():
            continue
        places, starts = np.arange(length)[:, None], links.start[first : first + length + 1]
        is_absent = (places < reach[x, :, 0]) | (places >= reach[x, :, 1])
        # The partner of a link is present, wherever it was thought to lie.
        absent = (is_absent * trust[x]) @ (trust - np.eye(len(trust)))
        own = slice(starts[0], starts[-1])
        factors = totals[x] / (totals[x] - absent)
        residues = np.repeat(np.arange(length), np.diff(starts))
        p[own] = np.minimum(p[own] * factors[residues, owner[links.partner[own]]], 1)
    return links._replace(p=p)


@entry
def _sparse(band: Band, spans: Integers) -> tuple[Residues, Singles, Floats]:
    count = 0
    for value in band.values:
        count += value >= CUTOFF
    residues, p = np.empty((count, 2), np.int32), np.empty(count, np.float32)
    accuracy, count = np.zeros(len(spans)), 0
    for pair in range(len(spans)):
        for i in range(spans[pair, X_LENGTH]):
            row = band.rows[pair] + i
            for cell in range(band.start[row], band.start[row + 1]):
                if band.values[cell] >= CUTOFF:
                    j = band.low[row] + cell - band.start[row]
                    residues[count, 0], residues[count, 1] = (
                        spans[pair, X_START] + i,
                        spans[pair, Y_START] + j,
                    )
                    p[count] = band.values[cell]
                    accuracy[pair] += p[count] ** 2 / min(
                        spans[pair, X_LENGTH], spans[pair, Y_LENGTH]
                    )
                    count += 1
    return residues, p, accuracy


@entry
def _tally(residues: Residues, counts: Integers) -> None:
    tally(residues, counts)


@entry
def _place(ends: Residues, p: Singles, placed: Integers, links: Links) -> None:
    """`ends` has each link's two residues in turn."""
    places = next_places(ends, links.start, placed)
    for end in range(len(ends)):
        links.partner[places[end]], links.p[places[end]] = ends[end ^ 1], p[end // 2]


@entry
def _through_thirds(links: Links, owner: Residues, trust: Singles, totals: Singles) -> Singles:
    start, partner = links.start, links.partner
    p, found = np.zeros(len(partner), np.float32), np.zeros(len(partner), np.float32)
    for residue in range(len(owner)):
        for link in range(start[residue], start[residue + 1]):
            p[link] = links.p[link] * trust[owner[residue], owner[partner[link]]]
    sums = np.zeros(len(owner), np.float32)
    for residue in range(len(owner)):
        first, stop = start[residue], start[residue + 1]
        for link in range(first, stop):
            sums[partner[link]] = 0
        for link in range(first, stop):
            third = partner[link]
            for onward in range(np.uint64(start[third]), np.uint64(start[third + 1])):
                sums[np.uint64(partner[onward])] += p[link] * p[onward]
        for link in range(first, stop):
            through_either = p[link] + p[link]  # z is x, or z is y
            total = totals[owner[residue], owner[partner[link]]]
            found[link] = (through_either + sums[partner[link]]) / total
    return found
