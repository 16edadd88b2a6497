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
from mealign.msa.profile.columns import AMBIGUOUS, GAP, LETTER, FamilyProfile

# A column's weights: into it from the last, of an insertion or a middling gap after it, and of
# a path's beginning or end there.
TRANSITIONS = 8
MM, MD, DM, DD, INSERT, MIDDLING, BEGIN, END = range(TRANSITIONS)
_A, _C, _G, _U = range(4)
_LEAST_IDENTITY = 0.78  # where rows are further apart, their counts have the rest
_FRAMESHIFT_EXTENSION = 0.3
# A factor for a gap after each place of a codon, and last after a column that does not code.
_AT_ENDS = np.square([WITHIN_CODON, WITHIN_CODON, AT_CODON_EDGE])
_BY_PHASE = np.append(_AT_ENDS / _AT_ENDS.mean(), 1.0)


class LongerGaps(NamedTuple):
    """The gaps that are more than short."""

    long: float = 0.0  # the weight of a long one, whatever its length
    opening: float = 0.0  # that of the shortest middling one
    middling: float = 0.0  # a factor for each further stride of it
    stride: int = 1  # 3 in a gene


class Constants(NamedTuple):
    """The defaults are plain guesses, which give a proper profile HMM."""

    effective_rows: float = 8.0  # as how many the rows count together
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
    base_power: float = 1.0  # the powers of the three kinds of weight
    gap_power: float = 1.0
    pairing_power: float = 1.0
    match: float = 1.0  # a factor for every match
    longer_gaps: LongerGaps = LongerGaps()
    by_phase: tuple[float, float, float] = (1.0, 1.0, 1.0)  # factors for a codon's pseudocounts

    @classmethod
    def of(cls, rates: Rates) -> "Constants":
        """Those under which a profile of one row is about the machine of those rates."""
        default = cls()
        rows = default.effective_rows
        rates = rates._replace(identity=max(rates.identity, _LEAST_IDENTITY))
        changed = (1 - rates.identity) / 0.75  # the share of the pseudocounts
        gap_prior = rows * changed / 4  # the rows' own gaps say more than their bases
        opening = rates.opening / 2
        short_opening = opening * (1 - rates.middling)
        if rates.wobble:  # in a gene, a short gap is a frameshift, and a middling one takes codons
            stride = 3
            short_extension = _FRAMESHIFT_EXTENSION
            middling_extension = rates.extension
        else:
            stride = 1
            short_extension = rates.extension
            middling_extension = MIDDLING_EXTENSION
        is_one_gene = rates.wobble and len(rates.strands) == 1
        return cls(
            base_prior=rows * changed / (1 - changed),
            gap_prior=gap_prior,
            transitions=max(rates.transitions - 1 / 3, 0.0) * 9 / 8,
            deletion=short_opening * (rows + gap_prior) / gap_prior,
            insertion=short_opening,
            near_gaps=1.0,
            in_helix=1.0,
            resume=1 - short_extension,
            extend=short_extension,
            flank=RAGGED,
            pairing_power=0.0,
            match=1.1,  # a profile has no fast stretches, whose bases would stay unaligned
            longer_gaps=LongerGaps(
                long=LONG_GAP,
                opening=opening * rates.middling * (1 - middling_extension),
                middling=middling_extension,
                stride=stride,
            ),
            by_phase=rates.by_place if is_one_gene else default.by_phase,
        )


class Weights(NamedTuple):
    """Of some columns that follow each other."""

    odds: Floats  # (columns, symbols)
    gaps: Floats  # (columns, TRANSITIONS)
    extend: float
    flank: float
    longer_gaps: LongerGaps


@entry
def weights_of_all(profile: FamilyProfile, constants: Constants) -> Weights:
    """From all rows, for any sequence."""
    weights = weights_for(profile, constants, profile.counts, 0)
    for symbol in range(len(profile.background), len(profile.meanings)):
        fill_ambiguous(weights.odds, profile, symbol)
    return weights


@inner
def within(weights: Weights, first: int, stop: int) -> Weights:
    odds, gaps, extend, flank, longer_gaps = weights
    return Weights(odds[first:stop], gaps[first:stop], extend, flank, longer_gaps)


@inner
def weights_for(
    profile: FamilyProfile, constants: Constants, counts: Floats, first: int
) -> Weights:
    """`counts` are as the profile's, from column `first` on. Ambiguity codes are left at 0."""
    background = profile.background
    odds = np.zeros((len(counts), len(profile.meanings)))
    gaps = np.zeros((len(counts), TRANSITIONS))
    for c in range(len(counts)):
        phase = profile.phases[first + c]
        base_prior = constants.base_prior
        if phase >= 0:
            base_prior *= constants.by_phase[phase]
        _fill_chances(counts, c, constants, base_prior, background, odds)
        for letter in range(len(background)):
            ratio = odds[c, letter] / background[letter]
            if constants.base_power != 1:
                ratio = ratio**constants.base_power
            odds[c, letter] = constants.match * ratio

        proneness = 1 + constants.near_gaps * profile.gappiness[first + c]
        if profile.partners[first + c] >= 0:
            proneness *= constants.in_helix
        _fill_gaps(counts, c, constants, proneness, gaps)
        gaps[c, MIDDLING] = constants.longer_gaps.opening * _BY_PHASE[phase]
        gaps[c, BEGIN] = profile.ends[first + c, 0] + constants.fragment
        gaps[c, END] = profile.ends[first + c, 1] + constants.fragment
    return Weights(odds, gaps, min(constants.extend, 0.99), constants.flank, constants.longer_gaps)


@inner
def fill_ambiguous(odds: Floats, profile: FamilyProfile, symbol: int) -> None:
    """A code has the mean odds of the letters that it stands for."""
    for c in range(len(odds)):
        for letter in range(len(profile.background)):
            odds[c, symbol] += profile.meanings[symbol, letter] * odds[c, letter]


@inner
def _fill_chances(
    counts: Floats,
    c: int,
    constants: Constants,
    base_prior: float,
    background: Floats,
    chances: Floats,
) -> None:
    letters = len(background)
    depth = 1e-9
    for state in range(LETTER, LETTER + letters):
        depth += counts[c, 0, state] + counts[c, 1, state]
    pseudocounts = base_prior * min(1.0, 0.3 + depth)
    total = 0.0
    for letter in range(letters):
        prior = background[letter]
        if letters == 4:
            transition = LETTER + (letter ^ 2)
            share_of_transition = (counts[c, 0, transition] + counts[c, 1, transition]) / depth
            prior += constants.transitions * (share_of_transition - prior)
        seen = counts[c, 0, LETTER + letter] + counts[c, 1, LETTER + letter]
        chances[c, letter] = constants.effective_rows * seen + pseudocounts * prior
        total += chances[c, letter]
    for letter in range(letters):
        chances[c, letter] /= total


@inner
def _fill_gaps(
    counts: Floats, c: int, constants: Constants, proneness: float, gaps: Floats
) -> None:
    rows = constants.effective_rows
    stayed = resumed = 0.0
    for state in range(AMBIGUOUS, counts.shape[2]):
        stayed += rows * counts[c, 0, state]
        resumed += rows * counts[c, 1, state]
    opened = rows * counts[c, 0, GAP]
    extended = rows * counts[c, 1, GAP]
    deletion = min(constants.deletion * proneness, 0.5)
    insertion = min(constants.insertion * proneness, 0.5)

    # The prior follows the rows that came the other way, since a column that they skip is rare.
    empty = (opened + extended) / (opened + extended + stayed + resumed + 0.5)
    empty *= empty
    prior = constants.gap_prior
    opens = (opened + prior * (deletion + (1 - deletion) * empty)) / (opened + stayed + prior)
    resumed_by_prior = prior * min(constants.resume, 0.99) * (1 - empty)
    resumes = (resumed + resumed_by_prior) / (extended + resumed + prior)

    gaps[c, MM] = (1 - opens) * (1 - insertion)
    gaps[c, MD] = opens
    gaps[c, DM] = resumes * (1 - insertion)
    gaps[c, DD] = 1 - resumes
    gaps[c, INSERT] = insertion
    if constants.gap_power != 1:
        for transition in range(INSERT + 1):
            gaps[c, transition] **= constants.gap_power


@inner
def pair_weight(a: int, b: int, mispair: float) -> float:
    if a + b == _A + _U:  # as do C and G
        return 1.0
    if a + b == _G + _U:
        return 0.5
    return min(mispair, 1.0)


@inner
def mean_pair_weight(odds: Floats, background: Floats, opposite: int, mispair: float) -> float:
    """Of a column's bases, which have these odds, with the base `opposite`."""
    weighed = total = 0.0
    for base in range(4):
        weighed += odds[base] * background[base] * pair_weight(base, opposite, mispair)
        total += odds[base] * background[base]
    return weighed / total
