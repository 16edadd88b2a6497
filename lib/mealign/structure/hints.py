"""What another sequence, aligned to this one, says about which of this one's bases pair.

Each base pair (i, k) gets a bonus: a weighted sum of `features.HINTS`. The last three need the
other's base pairs, and are sparse. The rest are sums of products, left[i] * right[k].
"""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.engine.band import Band, Integers, Singles
from mealign.engine.jit import inner
from mealign.structure.folds import Folds, Sequences
from mealign.structure.grammar import OTHER, PAIR_OF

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
        none = np.zeros(1, np.int64)
        band = Band(none, none, none, np.zeros(0, np.float32))
        return cls.of(sequences, Folds.of([]), np.zeros((0, 2), np.int64), band)


class Hints(NamedTuple):
    left: Singles  # (TERMS, n)
    right: Singles
    cells: Integers  # (supported pairs, 2)
    support: Singles  # (supported pairs, SPARSE)
    closeness: float  # 0 at 70% identity, and 1 at 95%; each hint's weight is linear in it


@inner
def hints_from(company: Company, side: int) -> Hints:
    pair, is_y = divmod(side, 2)
    own, other = company.pairs[pair, is_y], company.pairs[pair, 1 - is_y]
    x, y = codes_of(company.sequences, own), codes_of(company.sequences, other)
    sides = np.sqrt(sides_of(company.folds, other, len(y)))
    ours, theirs, p = _links(company.posteriors, pair, is_y == 1, len(y))
    left, right = np.zeros((2, TERMS, len(x)), np.float32)
    left[0] = right[0] = right[1] = left[2] = right[3] = left[4] = 1
    for link in range(len(p)):
        i, j = ours[link], theirs[link]
        left[1, i] += p[link]
        left[3, i] += p[link] * sides[2, j]
        left[7, i] += p[link] * sides[0, j]
        right[7, i] += p[link] * sides[1, j]
        if y[j] < OTHER:
            left[8 + y[j], i] += p[link]
            left[6 if x[i] == y[j] else 12 + y[j], i] += p[link]
    for i in range(len(x)):
        right[2, i] = left[5, i] = right[5, i] = left[1, i]
        right[4, i], right[6, i] = left[3, i], left[6, i]
        for a in range(4):
            for b in range(4):
                right[8 + a, i] += _CAN_PAIR[a, b] * left[8 + b, i]
                right[12 + a, i] += _CAN_PAIR[a, b] * left[12 + b, i]
    identity = (left[6].sum() + 1) / (left[1].sum() + 2)
    cells, support = _support(company.folds, other, len(x), len(y), ours, theirs, p)
    return Hints(left, right, cells, support, 4 * (identity - 0.7))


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


@inner
def _links(band: Band, pair: int, is_y: bool, others: int) -> tuple[Integers, Integers, Singles]:
    """The likely aligned pairs, in the order of the other sequence's positions."""
    first, last = band.rows[pair], band.rows[pair + 1]
    most = min(band.start[last] - band.start[first], int((last - first) / _LINKED))
    found, values, count = np.empty((2, most), np.int64), np.empty(most, np.float32), 0
    for row in range(first, last):
        for cell in range(band.start[row], band.start[row + 1]):
            if band.values[cell] > _LINKED and count < most:
                found[0, count], found[1, count] = (
                    row - first,
                    band.low[row] + cell - band.start[row],
                )
                values[count] = band.values[cell]
                count += 1
    if is_y:
        return found[1, :count].copy(), found[0, :count].copy(), values[:count]
    places = starts_of(found[1, :count], others)
    ours, theirs, p = np.empty(count, np.int64), np.empty(count, np.int64), values[:count].copy()
    for link in range(count):
        j = found[1, link]
        ours[places[j]], theirs[places[j]], p[places[j]] = found[0, link], j, values[link]
        places[j] += 1
    return ours, theirs, p


@inner
def starts_of(keys: Integers, count: int) -> Integers:
    """(count + 1,): where each key would start, if they were sorted."""
    starts = np.zeros(count + 1, np.int64)
    for key in keys:
        starts[key + 1] += 1
    for key in range(count):
        starts[key + 1] += starts[key]
    return starts


@inner
def _support(
    folds: Folds, other: int, n: int, m: int, ours: Integers, theirs: Integers, p: Singles
) -> tuple[Integers, Singles]:
    """P √B Pᵀ, its root, and P B Pᵀ, where B is the other's fold."""
    links, first = starts_of(theirs, m), folds.start[other]
    ends = folds.pairs[first : folds.start[other + 1]]
    by_first = np.argsort(ends[:, 0], kind="mergesort")
    opening = starts_of(ends[:, 0].astype(np.int64), m)
    cells, support = [(0, 0)][:0], [(np.float32(0), np.float32(0))][:0]
    row, touched = np.zeros((2, n), np.float32), np.empty(n, np.int64)
    order = np.argsort(ours, kind="mergesort")
    count = 0
    for place, link in enumerate(order):
        i, j = ours[link], theirs[link]
        for base_pair in by_first[opening[j] : opening[j + 1]]:
            q, paired = ends[base_pair, 1], folds.p[first + base_pair]
            weight = p[link] * np.sqrt(paired)
            for partner in range(links[q], links[q + 1]):
                k = ours[partner]
                if row[0, k] == 0:
                    touched[count] = k
                    count += 1
                row[0, k] += weight * p[partner]
                row[1, k] += p[link] * paired * p[partner]
        if place + 1 == len(order) or ours[order[place + 1]] != i:
            for k in touched[:count]:
                if k > i:
                    cells.append((i, k))
                    support.append((row[0, k], row[1, k]))
                row[0, k] = row[1, k] = 0
            count = 0
    where, values = np.empty((len(cells), 2), np.int64), np.empty((len(cells), SPARSE), np.float32)
    for k in range(len(cells)):
        where[k, 0], where[k, 1] = cells[k]
        values[k, 1], values[k, 2] = support[k]
        values[k, 0] = np.sqrt(values[k, 1])
    return where, values
