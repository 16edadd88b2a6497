"""What a homologue, aligned to a sequence, says about which of that sequence's bases pair.

This computes `BONUS_FEATURES` for every base pair (i, k). The last three need the homologue's own
base pairs, and are sparse. The rest are sums of terms, each of which is left[i] * right[k].
"""

import math
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Integers, Sequences, Singles, Words, gathered, grouped
from mealign.engine.band.values import NO_BAND, Band
from mealign.engine.counting_sort import counting_sort
from mealign.engine.jit import entry, inner
from mealign.structure.fold.base_pairs import Folds
from mealign.structure.fold.bonus_features import BONUS_FEATURES
from mealign.structure.fold.by_residue import (
    DOWNSTREAM,
    FIVE_PRIME,
    UNPAIRED,
    UPSTREAM,
    Partners,
    codes_of,
    pairing_of,
    partners_by,
)
from mealign.structure.fold.grammar import OTHER, PAIR_OF

# The feature that each term belongs to. One that adds something of i to something of k has two
# terms, and one that depends on the counterparts' bases has four.
_FEATURES = (
    "bias",
    *["aligned"] * 2,
    *["unpaired"] * 2,
    "both_aligned",
    "both_same",
    "right_sides",
    *["can_pair"] * 4,
    *["covary"] * 4,
)
BIAS, I_ALIGNED, K_ALIGNED, I_UNPAIRED, K_UNPAIRED, BOTH_ALIGNED, BOTH_SAME, RIGHT_SIDES = range(8)
CAN_PAIR = _FEATURES.index("can_pair")  # the first of its four terms
COVARY = _FEATURES.index("covary")  # likewise
FEATURE_OF_TERM = np.array([BONUS_FEATURES.index(name) for name in _FEATURES])
TERMS = len(FEATURE_OF_TERM)
SPARSE = 3  # the last so many of `BONUS_FEATURES`
ROOT_SUPPORT, SUPPORT, STRONG_SUPPORT = range(SPARSE)
LEAST_LINK = 0.02  # a less likely aligned pair says nothing
_PAIRS_WITH = (PAIR_OF[:4, :4] >= 0).astype(np.float32)


class Homologues(NamedTuple):
    """For sequences that are to be folded again: which each is aligned to, and how."""

    sequences: Sequences
    folds: Folds  # of all the sequences
    pairs: Integers  # (pairs, 2): which sequences each posterior is of
    posteriors: Band
    start: Integers  # sequence s is in the pairs `roles[start[s] : start[s + 1]]`
    roles: Integers  # twice the number of a pair, plus 1 where the sequence is its y

    @classmethod
    def of(
        cls, sequences: Sequences, folds: Folds, pairs: Integers, posteriors: Band
    ) -> "Homologues":
        """Each sequence's homologues are those that it is paired with."""
        start, roles = grouped(pairs.ravel(), len(sequences.spans))
        return cls(sequences, folds, pairs, posteriors, start, roles)

    @classmethod
    def none(cls, sequences: Sequences) -> "Homologues":
        return cls.of(sequences, Folds.of([]), np.zeros((0, 2), np.int64), NO_BAND)


class BonusTerms(NamedTuple):
    """For each of some sequences in turn, what each of its homologues says.

    Homologue k has `factors[factor_start[k] : factor_start[k + 1]]` as (2, TERMS, n): left, right.
    """

    start: Integers  # each sequence's first homologue
    closeness: Singles  # 0 at 70% identity, and 1 at 95%; a feature's weight is linear in it
    factor_start: Integers
    factors: Singles
    cell_start: Integers  # each homologue's first supported pair
    cells: Words  # (supported pairs, 2)
    support: Singles  # (supported pairs, SPARSE)


def bonus_terms(homologues: Homologues, chosen: Integers) -> BonusTerms:
    start, places = gathered(homologues.start, chosen)
    lengths = np.repeat(homologues.sequences.lengths[chosen], np.diff(start))
    factor_start = np.append(0, 2 * TERMS * lengths.cumsum())
    capacity = 16 * int(lengths.sum())  # supported pairs; if there are more, it is done again
    while True:
        terms = BonusTerms(
            start=start,
            closeness=np.empty(len(places), np.float32),
            factor_start=factor_start,
            factors=np.zeros(factor_start[-1], np.float32),
            cell_start=np.zeros(len(places) + 1, np.int64),
            cells=np.empty((capacity, 2), np.int32),
            support=np.empty((capacity, SPARSE), np.float32),
        )
        if len(places):
            _fill(homologues, homologues.roles[places], terms)
        if terms.cell_start[-1] <= capacity:
            return terms
        capacity = int(terms.cell_start[-1])


class _Links(NamedTuple):
    """The likely aligned pairs: those of position i are from `start[i]` up to `start[i + 1]`."""

    start: Integers
    counterpart: Integers
    p: Singles


@entry
def _fill(homologues: Homologues, roles: Integers, terms: BonusTerms) -> None:
    """Supported pairs for which there is no room are counted, but not written."""
    for k in range(len(roles)):
        pair = roles[k] // 2
        is_y = roles[k] % 2
        folded = homologues.pairs[pair, is_y]
        other = homologues.pairs[pair, 1 - is_y]
        x = codes_of(homologues.sequences, folded)
        y = codes_of(homologues.sequences, other)
        outward = _links(homologues.posteriors, pair, is_y, len(x))
        back = _links(homologues.posteriors, pair, 1 - is_y, len(y))

        factors = terms.factors[terms.factor_start[k] : terms.factor_start[k + 1]]
        pairing = pairing_of(homologues.folds, other, len(y))
        terms.closeness[k] = _factors(x, y, outward, pairing, factors)

        partners = partners_by(FIVE_PRIME, homologues.folds, other, len(y))
        terms.cell_start[k + 1] = _support(outward, partners, back, terms, terms.cell_start[k])


@inner
def _links(band: Band, pair: int, by_y: int, n: int) -> _Links:
    """The pair's links, in the order of the positions in its x, or with `by_y` in its y."""
    first_row = band.rows[pair]
    stop_row = band.rows[pair + 1]
    count = 0
    for cell in range(band.cells.start[first_row], band.cells.start[stop_row]):
        count += band.values[np.uint64(cell)] > LEAST_LINK

    positions = np.zeros(count, np.int64)
    others = np.zeros(count, np.int64)
    cells = np.zeros(count, np.int64)
    count = 0
    for row in range(first_row, stop_row):
        for cell in range(band.cells.start[row], band.cells.start[row + 1]):
            if band.values[np.uint64(cell)] > LEAST_LINK:
                i = row - first_row
                j = band.cells.low[row] + cell - band.cells.start[row]
                positions[count] = j if by_y else i
                others[count] = i if by_y else j
                cells[count] = cell
                count += 1
    start, places = counting_sort(positions, n)
    counterpart = np.zeros(count, np.int64)
    p = np.zeros(count, np.float32)
    for k in range(count):
        counterpart[places[k]] = others[k]
        p[places[k]] = band.values[cells[k]]
    return _Links(start, counterpart, p)


@inner
def _factors(x: Codes, y: Codes, links: _Links, pairing: Singles, out: Singles) -> float:
    """Fill in each term's left and right factor. Gives the closeness."""
    n = len(x)
    same = 1.0
    aligned = 2.0
    left = np.zeros(TERMS, np.float32)
    right = np.zeros(TERMS, np.float32)
    for i in range(n):
        for term in range(TERMS):
            left[term] = 0
            right[term] = 0
        for link in range(links.start[i], links.start[i + 1]):
            j = links.counterpart[link]
            p = links.p[link]
            left[I_ALIGNED] += p
            left[I_UNPAIRED] += p * math.sqrt(pairing[UNPAIRED, j])
            left[RIGHT_SIDES] += p * math.sqrt(pairing[DOWNSTREAM, j])
            right[RIGHT_SIDES] += p * math.sqrt(pairing[UPSTREAM, j])
            if y[j] < OTHER:
                left[CAN_PAIR + y[j]] += p
                left[BOTH_SAME if x[i] == y[j] else COVARY + y[j]] += p

        # A term that reads only one of the two residues has the factor 1 for the other.
        left[BIAS] = 1
        right[BIAS] = 1
        right[I_ALIGNED] = 1
        right[I_UNPAIRED] = 1
        left[K_ALIGNED] = 1
        left[K_UNPAIRED] = 1

        right[K_ALIGNED] = left[I_ALIGNED]
        right[K_UNPAIRED] = left[I_UNPAIRED]
        left[BOTH_ALIGNED] = left[I_ALIGNED]
        right[BOTH_ALIGNED] = left[I_ALIGNED]
        right[BOTH_SAME] = left[BOTH_SAME]
        for a in range(4):
            for b in range(4):
                right[CAN_PAIR + a] += _PAIRS_WITH[a, b] * left[CAN_PAIR + b]
                right[COVARY + a] += _PAIRS_WITH[a, b] * left[COVARY + b]

        for term in range(TERMS):
            out[term * n + i] = left[term]
            out[(TERMS + term) * n + i] = right[term]
        same += left[BOTH_SAME]
        aligned += left[I_ALIGNED]
    return 4 * (same / aligned - 0.7)


@inner
def _support(
    outward: _Links, partners: Partners, back: _Links, terms: BonusTerms, count: int
) -> int:
    """Add the supported pairs to `terms`, from the place `count` on. Gives the new count.

    The three supports are √(P √B Pᵀ), P √B Pᵀ and P B Pᵀ, where P is the posterior and B is the
    homologue's fold.
    """
    n = len(outward.start) - 1
    support = np.zeros(n, np.float32)  # row i of P √B Pᵀ
    strong = np.zeros(n, np.float32)  # row i of P B Pᵀ
    touched = np.zeros(n + 1, np.int64)  # the columns in which that row is not 0
    for i in range(n):
        touched_count = 0
        for link in range(outward.start[i], outward.start[i + 1]):
            j = outward.counterpart[link]
            for pair in range(partners.start[j], partners.start[j + 1]):
                q = partners.partner[pair]
                for back_link in range(np.uint64(back.start[q]), np.uint64(back.start[q + 1])):
                    k = np.uint64(back.counterpart[back_link])
                    both_links = outward.p[link] * back.p[back_link]
                    touched[np.uint64(touched_count)] = k
                    touched_count += support[k] == 0
                    support[k] += both_links * partners.root[pair]
                    strong[k] += both_links * partners.p[pair]

        for place in range(touched_count):
            k = touched[place]
            if k > i and count < len(terms.cells):
                terms.cells[count, 0] = i
                terms.cells[count, 1] = k
                terms.support[count, ROOT_SUPPORT] = math.sqrt(support[k])
                terms.support[count, SUPPORT] = support[k]
                terms.support[count, STRONG_SUPPORT] = strong[k]
            count += k > i
            support[k] = 0
            strong[k] = 0
    return count
