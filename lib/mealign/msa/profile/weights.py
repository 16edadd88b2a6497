"""A profile's weights, from the counts of its columns and some priors."""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Floats
from mealign.engine.jit import entry, inner
from mealign.model.rates import (
    AT_CODON_EDGE,
    LONG_GAP,
    MIDDLING_EXTENSION,
    RAGGED,
    WITHIN_CODON,
    Rates,
)
from mealign.msa.profile.columns import AMBIGUOUS, GAP, LETTER, Columns

# A column's weights: into it from the last, of an insertion or a middling gap after it, and of
# a path's beginning or end there.
MM, MD, DM, DD, INSERT, MIDDLING, BEGIN, END = range(GAP_SLOTS := 8)
_A, _C, _G, _U = range(4)
_LEAST_IDENTITY = 0.78  # where rows are further apart, their counts have the rest
# A factor for a gap after each place of a codon, and last after a column that does not code.
_AT_ENDS = np.square([WITHIN_CODON, WITHIN_CODON, AT_CODON_EDGE])
_BY_PHASE = np.append(_AT_ENDS / _AT_ENDS.mean(), 1.0)


class Lengths(NamedTuple):
    """The gaps that are more than short."""

    long: float = 0.0  # the weight of a long one
    opening: float = 0.0  # that of the shortest middling one
    middling: float = 0.0  # a factor for each further stride of it
    stride: int = 1  # 3 in a gene


class Constants(NamedTuple):
    """The defaults are plain guesses, which give a proper profile HMM."""

    rows: float = 8.0  # as how many the rows count together
    base_prior: float = 3.0  # pseudocounts
    gap_prior: float = 2.0
    transitions: float = 0.25  # the share of pseudocounts that go from A to G, C to U, and back
    deletion: float = 0.02  # prior chances to open one
    insertion: float = 0.01
    near_gaps: float = 8.0  # how much likelier they are where the rows have gaps
    in_helix: float = 0.5  # and a factor for where columns pair
    resume: float = 0.35  # the prior chance that a deletion ends
    extend: float = 0.6  # the chance that an insertion goes on
    fragment: float = 0.002  # the weight of a path's end where no row ends
    flank: float = 0.01  # and of one beyond which the sequence goes on
    mispair: float = 0.08  # the weight of two bases that cannot pair
    of_bases: float = 1.0  # the powers of the three kinds of weight
    of_gaps: float = 1.0
    of_pairing: float = 1.0
    match: float = 1.0  # a factor for every match
    lengths: Lengths = Lengths()
    by_phase: tuple[float, float, float] = (1.0, 1.0, 1.0)  # factors for a codon's pseudocounts

    @classmethod
    def of(cls, rates: Rates) -> "Constants":
        """Those under which a profile of one row is about the machine of those rates."""
        default = cls()
        rates = rates._replace(identity=max(rates.identity, _LEAST_IDENTITY))
        changed = (1 - rates.identity) / 0.75  # the share of the pseudocounts
        opening = rates.opening / 2
        short = opening * (1 - rates.middling)
        is_one_gene = rates.wobble and len(rates.strands) == 1
        stride = 3 if rates.wobble else 1
        extension = 0.3 if rates.wobble else rates.extension  # in a gene, of a frameshift
        longer = rates.extension if rates.wobble else MIDDLING_EXTENSION
        gap_prior = default.rows * changed / 4  # the rows' own gaps say more than their bases
        return cls(
            base_prior=default.rows * changed / (1 - changed),
            gap_prior=gap_prior,
            transitions=max(rates.transitions - 1 / 3, 0.0) * 9 / 8,
            deletion=short * (default.rows + gap_prior) / gap_prior,
            insertion=short,
            near_gaps=1.0,
            in_helix=1.0,
            resume=1 - extension,
            extend=extension,
            flank=RAGGED,
            of_pairing=0.0,
            match=1.1,  # a profile has no fast stretches, whose bases would stay unaligned
            lengths=Lengths(LONG_GAP, opening * rates.middling * (1 - longer), longer, stride),
            by_phase=rates.by_place if is_one_gene else default.by_phase,
        )


class Weights(NamedTuple):
    """Of some columns that follow each other."""

    odds: Floats  # (columns, symbols)
    gaps: Floats  # (columns, GAP_SLOTS)
    extend: float
    flank: float
    lengths: Lengths


@entry
def weights_of_all(columns: Columns, by: Constants) -> Weights:
    """For any sequence."""
    weights = weights_for(columns, by, columns.counts, 0)
    for symbol in range(len(columns.background), len(columns.meanings)):
        fill_ambiguous(weights.odds, columns, symbol)
    return weights


@inner
def within(weights: Weights, first: int, stop: int) -> Weights:
    odds, gaps, extend, flank, lengths = weights
    return Weights(odds[first:stop], gaps[first:stop], extend, flank, lengths)


@inner
def weights_for(columns: Columns, by: Constants, counts: Floats, first: int) -> Weights:
    """`counts` are as in `Columns`, from column `first` on. Ambiguity codes are left at 0."""
    size = len(counts)
    background = columns.background
    odds = np.zeros((size, len(columns.meanings)))
    gaps = np.zeros((size, GAP_SLOTS))
    for c in range(size):
        phase = columns.phases[first + c]
        prior = by.base_prior * (by.by_phase[phase] if phase >= 0 else 1.0)
        _fill_chances(counts, c, by, prior, background, odds)
        for letter in range(len(background)):
            ratio = odds[c, letter] / background[letter]
            odds[c, letter] = by.match * (ratio if by.of_bases == 1 else ratio**by.of_bases)
        is_paired = columns.partners[first + c] >= 0
        proneness = 1 + by.near_gaps * columns.gappiness[first + c]
        _fill_gaps(counts, c, by, proneness * (by.in_helix if is_paired else 1.0), gaps)
        gaps[c, MIDDLING] = by.lengths.opening * _BY_PHASE[phase]
        gaps[c, BEGIN] = columns.ends[first + c, 0] + by.fragment
        gaps[c, END] = columns.ends[first + c, 1] + by.fragment
    return Weights(odds, gaps, min(by.extend, 0.99), by.flank, by.lengths)


@inner
def fill_ambiguous(odds: Floats, columns: Columns, symbol: int) -> None:
    """A code has the mean odds of the letters that it stands for."""
    for c in range(len(odds)):
        for letter in range(len(columns.background)):
            odds[c, symbol] += columns.meanings[symbol, letter] * odds[c, letter]


@inner
def _fill_chances(
    counts: Floats, c: int, by: Constants, base_prior: float, background: Floats, chances: Floats
) -> None:
    letters = len(background)
    total = 1e-9
    sum_of_all = 0.0
    for state in range(LETTER, LETTER + letters):
        total += counts[c, 0, state] + counts[c, 1, state]
    pseudocounts = base_prior * min(1.0, 0.3 + total)
    for letter in range(letters):
        prior = background[letter]
        if letters == 4:
            twin = LETTER + (letter ^ 2)
            prior += by.transitions * ((counts[c, 0, twin] + counts[c, 1, twin]) / total - prior)
        seen = counts[c, 0, LETTER + letter] + counts[c, 1, LETTER + letter]
        chances[c, letter] = by.rows * seen + pseudocounts * prior
        sum_of_all += chances[c, letter]
    for letter in range(letters):
        chances[c, letter] /= sum_of_all


@inner
def _fill_gaps(counts: Floats, c: int, by: Constants, proneness: float, gaps: Floats) -> None:
    stayed = resumed = 0.0
    for state in range(AMBIGUOUS, counts.shape[2]):
        stayed += by.rows * counts[c, 0, state]
        resumed += by.rows * counts[c, 1, state]
    opened = by.rows * counts[c, 0, GAP]
    went_on = by.rows * counts[c, 1, GAP]
    deletion = min(by.deletion * proneness, 0.5)
    insertion = min(by.insertion * proneness, 0.5)
    # The prior follows the rows that came the other way, since a column that they skip is rare.
    empty = (opened + went_on) / (opened + went_on + stayed + resumed + 0.5)
    empty *= empty
    prior = by.gap_prior
    opens = (opened + prior * (deletion + (1 - deletion) * empty)) / (opened + stayed + prior)
    resumes = (resumed + prior * min(by.resume, 0.99) * (1 - empty)) / (went_on + resumed + prior)
    gaps[c, MM] = (1 - opens) * (1 - insertion)
    gaps[c, MD] = opens
    gaps[c, DM] = resumes * (1 - insertion)
    gaps[c, DD] = 1 - resumes
    gaps[c, INSERT] = insertion
    if by.of_gaps != 1:
        for slot in range(INSERT + 1):
            gaps[c, slot] **= by.of_gaps


@inner
def pair_weight(a: int, b: int, mispair: float) -> float:
    if a + b == _A + _U:  # as do C and G
        return 1.0
    return 0.5 if a + b == _G + _U else min(mispair, 1.0)


@inner
def mean_pair_weight(odds: Floats, background: Floats, other: int, mispair: float) -> float:
    """Of a column's bases, which have these odds, with the base `other`."""
    weighed = total = 0.0
    for base in range(4):
        weighed += odds[base] * background[base] * pair_weight(base, other, mispair)
        total += odds[base] * background[base]
    return weighed / total
