"""What another sequence, aligned to this one, says about which of this one's bases pair.

Each base pair (i, k) gets a bonus: a weighted sum of `features.HINTS`. The last three need the
other's base pairs, and are sparse. The rest are sums of products, left[i] * right[k].
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import Codes
from mealign.engine.band import NO_BAND, Band, Integers, Singles, gathered
from mealign.engine.jit import entry, inner
from mealign.structure.folds import Folds, Sequences
from mealign.structure.grammar import OTHER, PAIR_OF

# A hint that adds something of i to something of k has two terms; one of bases has four.
HINT_OF_TERM = np.array([0, 1, 1, 2, 2, 3, 4, 5, 6, 6, 6, 6, 7, 7, 7, 7])
TERMS, SPARSE = len(HINT_OF_TERM), 3
_LINKED = 0.02  # a less likely aligned pair carries no support
_CAN_PAIR = (PAIR_OF[:4, :4] >= 0).astype(np.float32)


class Company(NamedTuple):
    """For sequences that are to be folded again: whom each is aligned to, and how."""

    sequences: Sequences
    folds: Folds  # of all the sequences
    pairs: Integers  # (pairs, 2): which sequences each posterior is of
    posteriors: Band
    start: Integers  # sequence s takes hints from `sides[start[s] : start[s + 1]]`
    sides: Integers  # twice the number of a pair, plus 1 where the sequence is its y

    @classmethod
    def of(cls, sequences: Sequences, folds: Folds, pairs: Integers, posteriors: Band) -> "Company":
        """Each sequence takes hints from every pair that it is in."""
        counts = np.bincount(pairs.ravel(), minlength=len(sequences.spans))
        sides = np.argsort(pairs.ravel(), kind="stable")
        return cls(sequences, folds, pairs, posteriors, np.append(0, counts.cumsum()), sides)

    @classmethod
    def alone(cls, sequences: Sequences) -> "Company":
        return cls.of(sequences, Folds.of([]), np.zeros((0, 2), np.int64), NO_BAND)


class Hints(NamedTuple):
    """For each of some sequences in turn, what each of its sides says.

    Side k has `factors[factor_start[k] : factor_start[k + 1]]` as (2, TERMS, n): left, and right.
    """

    start: Integers  # each sequence's first side
    closeness: Singles  # by side: 0 at 70% identity, and 1 at 95%; a hint's weight is linear in it
    factor_start: Integers
    factors: Singles
    cell_start: Integers  # each side's first supported pair
    cells: NDArray[np.int32]  # (supported pairs, 2)
    support: Singles  # (supported pairs, SPARSE)


def no_hints(count: int) -> Hints:
    none, empty = np.zeros(1, np.int64), np.zeros(0, np.float32)
    cells, support = np.zeros((0, 2), np.int32), empty.reshape(0, SPARSE)
    return Hints(np.zeros(count + 1, np.int64), empty, none, empty, none, cells, support)


def hints_for(company: Company, chosen: Integers) -> Hints:
    start, places = gathered(company.start, chosen)
    if not len(places):
        return no_hints(len(chosen))
    lengths = np.repeat(company.sequences.spans[chosen, 1], np.diff(start))
    factor_start, room = np.append(0, 2 * TERMS * lengths.cumsum()), 16 * int(lengths.sum())
    while True:
        hints = Hints(
            start,
            np.empty(len(places), np.float32),
            factor_start,
            np.zeros(factor_start[-1], np.float32),
            np.zeros(len(places) + 1, np.int64),
            np.empty((room, 2), np.int32),
            np.empty((room, SPARSE), np.float32),
        )
        _fill(company, company.sides[places], hints)
        if hints.cell_start[-1] <= room:
            return hints
        room = int(hints.cell_start[-1])


class _Links(NamedTuple):
    """The likely aligned pairs: those of position i are from `start[i]` up to `start[i + 1]`."""

    start: Integers
    facing: Integers
    p: Singles


@entry
def _fill(company: Company, sides: Integers, hints: Hints) -> None:
    """Supported pairs for which there is no room are counted, but not written."""
    for k in range(len(sides)):
        pair, is_y = sides[k] // 2, sides[k] % 2
        own, other = company.pairs[pair, is_y], company.pairs[pair, 1 - is_y]
        x, y = codes_of(company.sequences, own), codes_of(company.sequences, other)
        ours = _links(company.posteriors, pair, is_y, len(x))
        theirs = _links(company.posteriors, pair, 1 - is_y, len(y))
        factors = hints.factors[hints.factor_start[k] : hints.factor_start[k + 1]]
        hints.closeness[k] = _factors(x, y, ours, sides_of(company.folds, other, len(y)), factors)
        ends = by_end(company.folds, other, len(y), 0)
        hints.cell_start[k + 1] = _support(ours, ends, theirs, hints, hints.cell_start[k])


@inner
def codes_of(sequences: Sequences, index: int) -> Codes:
    start = sequences.spans[index, 0]
    return sequences.codes[start : start + sequences.spans[index, 1]]


@inner
def sides_of(folds: Folds, index: int, length: int) -> Singles:
    """(3, length): the chance that each residue pairs downstream, upstream, and not at all."""
    sides = np.zeros((3, length), np.float32)
    for k in range(folds.start[index], folds.start[index + 1]):
        sides[0, folds.pairs[k, 0]] += folds.p[k]
        sides[1, folds.pairs[k, 1]] += folds.p[k]
    for i in range(length):
        sides[2, i] = max(1 - sides[0, i] - sides[1, i], 0)
    return sides


class Ends(NamedTuple):
    """A fold's base pairs in the order of one end."""

    start: Integers  # by residue
    own: Integers
    partner: Integers
    p: Singles
    root: Singles


@inner
def by_end(folds: Folds, index: int, n: int, end: int) -> Ends:
    first, count = folds.start[index], folds.start[index + 1] - folds.start[index]
    start, own, partner = (
        np.zeros(n + 2, np.int64),
        np.zeros(count, np.int64),
        np.zeros(count, np.int64),
    )
    p, root = np.zeros(count, np.float32), np.zeros(count, np.float32)
    for k in range(first, first + count):
        start[folds.pairs[k, end] + 2] += 1
    for i in range(n):
        start[i + 2] += start[i + 1]
    for k in range(first, first + count):
        place = start[folds.pairs[k, end] + 1]
        start[folds.pairs[k, end] + 1] += 1
        own[place], partner[place] = folds.pairs[k, end], folds.pairs[k, 1 - end]
        p[place], root[place] = folds.p[k], math.sqrt(folds.p[k])
    return Ends(start, own, partner, p, root)


@inner
def _links(band: Band, pair: int, by_y: int, n: int) -> _Links:
    """By the positions of the pair's x, or of its y. The first pass counts, and the next places."""
    start, facing, p = np.zeros(n + 2, np.int64), np.zeros(0, np.int64), np.zeros(0, np.float32)
    for is_placing in range(2):
        for row in range(band.rows[pair], band.rows[pair + 1]):
            for cell in range(band.start[row], band.start[row + 1]):
                if band.values[np.uint64(cell)] > _LINKED:
                    i, j = row - band.rows[pair], band.low[row] + cell - band.start[row]
                    own = j if by_y else i
                    if is_placing:
                        facing[start[own + 1]], p[start[own + 1]] = i + j - own, band.values[cell]
                    start[own + 2 - is_placing] += 1
        if not is_placing:
            for i in range(n):
                start[i + 2] += start[i + 1]
            facing, p = np.zeros(start[n + 1], np.int64), np.zeros(start[n + 1], np.float32)
    return _Links(start, facing, p)


@inner
def _factors(x: Codes, y: Codes, links: _Links, sides: Singles, out: Singles) -> float:
    """Fill in the terms of `HINT_OF_TERM`. Gives the closeness."""
    n, same, aligned = len(x), 1.0, 2.0
    left, right = np.zeros(TERMS, np.float32), np.zeros(TERMS, np.float32)
    for i in range(n):
        for term in range(TERMS):
            left[term] = right[term] = 0
        for link in range(links.start[i], links.start[i + 1]):
            j, p = links.facing[link], links.p[link]
            left[1] += p
            left[3] += p * math.sqrt(sides[2, j])
            left[7] += p * math.sqrt(sides[0, j])
            right[7] += p * math.sqrt(sides[1, j])
            if y[j] < OTHER:
                left[8 + y[j]] += p
                left[6 if x[i] == y[j] else 12 + y[j]] += p
        left[0] = right[0] = right[1] = left[2] = right[3] = left[4] = 1
        right[2] = left[5] = right[5] = left[1]
        right[4], right[6] = left[3], left[6]
        for a in range(4):
            for b in range(4):
                right[8 + a] += _CAN_PAIR[a, b] * left[8 + b]
                right[12 + a] += _CAN_PAIR[a, b] * left[12 + b]
        for term in range(TERMS):
            out[term * n + i], out[(TERMS + term) * n + i] = left[term], right[term]
        same, aligned = same + left[6], aligned + left[1]
    return 4 * (same / aligned - 0.7)


@inner
def _support(ours: _Links, ends: Ends, theirs: _Links, hints: Hints, count: int) -> int:
    """√(P √B Pᵀ), P √B Pᵀ and P B Pᵀ, where B is the other's fold. Gives the new count."""
    n = len(ours.start) - 2
    row, touched = np.zeros((2, n), np.float32), np.zeros(n + 1, np.int64)
    for i in range(n):
        found = 0
        for link in range(ours.start[i], ours.start[i + 1]):
            j = ours.facing[link]
            for pair in range(ends.start[j], ends.start[j + 1]):
                q = ends.partner[pair]
                for back in range(np.uint64(theirs.start[q]), np.uint64(theirs.start[q + 1])):
                    k, both = np.uint64(theirs.facing[back]), ours.p[link] * theirs.p[back]
                    touched[np.uint64(found)] = k
                    found += row[0, k] == 0
                    row[0, k] += both * ends.root[pair]
                    row[1, k] += both * ends.p[pair]
        for place in range(found):
            k = touched[place]
            if k > i and count < len(hints.cells):
                hints.cells[count, 0], hints.cells[count, 1] = i, k
                hints.support[count, 0] = math.sqrt(row[0, k])
                hints.support[count, 1], hints.support[count, 2] = row[0, k], row[1, k]
            count += k > i
            row[0, k] = row[1, k] = 0
    return count
