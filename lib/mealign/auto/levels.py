"""A few sets of rates, and the odds that a pair has one of them rather than a structural RNA's.

Each is a hypothesis about the pair's chain of segments: its substitutions, its gaps, and the
stretches in which it found nothing. Pairs choose among a few, so that a batch still runs in lanes.
"""

import math

import numpy as np

from mealign.alphabet import COMPLEMENTS, Codes
from mealign.arrays import Floats, Integers, Truths
from mealign.auto.likeness import LENGTH, X_START, Y_START, chain_of, word_size
from mealign.engine.jit import entry, inner
from mealign.model.rates import BOTH_SIDES, LONG_GAP, MIDDLING_EXTENSION, RAGGED, Rates

LEVELS = (
    Rates(0.85, contrast=0.6, fast=0.15),
    Rates(0.96, indels=0.07, contrast=0.5, fast=0.3),
    Rates(0.995, indels=0.2),
)
TRAINED = -1  # in place of a level
# The loosest level has a structural RNA's substitutions, and so wins only by its long gaps.
_FOR_TRAINED = 0.05  # nats for each residue, as a prior
_MOST_PRIOR = 5.0  # nats
_TRAINED_GAP = 0.06  # nats for each residue of an inner gap, about as under `rna`
_TRAINED_END = 0.03  # the same for a gap at an end
_MATCH, _MISMATCH, _OPENING, _IDENTITY = range(4)  # the slots of a hypothesis
_HYPOTHESES = np.array(
    [
        (
            math.log(4 * rates.identity),
            math.log(4 * (1 - rates.identity) / 3),
            math.log(rates.opening / 2 * rates.middling * (1 - MIDDLING_EXTENSION)),
            rates.identity,
        )
        for rates in LEVELS
    ]
)
_BASES = 4


def rates_at(level: int, family: Rates | None) -> Rates | None:
    """The rates of a pair at that level, within a family that has the rates `family`. None stands
    for the trained model."""
    if level == TRAINED:
        return family
    level_rates = LEVELS[level]
    if family is None:
        return level_rates
    if level_rates.identity <= family.identity:
        return family
    indels = max(level_rates.indels, family.indels)
    return family._replace(identity=level_rates.identity, indels=indels)


@entry
def levels_of(codes: Codes, spans: Integers, is_structural: bool) -> Integers:
    """The level of each pair of a batch."""
    levels = np.zeros(len(spans), np.int64)
    for pair in range(len(spans)):
        x_start, n, y_start, m = spans[pair]
        x = codes[x_start : x_start + n]
        y = codes[y_start : y_start + m]
        levels[pair] = level_of(x, y, is_structural)
    return levels


@entry
def overlap_by_ends(codes: Codes, spans: Integers) -> Truths:
    """For each pair, whether each goes on beyond the other by more than they have in common."""
    overlaps = np.zeros(len(spans), np.bool_)
    for pair in range(len(spans)):
        x_start, n, y_start, m = spans[pair]
        chain = chain_of(codes[x_start : x_start + n], codes[y_start : y_start + m])
        if len(chain):
            before = chain[0, X_START] - chain[0, Y_START]
            after = m - n + chain[-1, X_START] - chain[-1, Y_START]
            overhang = max(min(before, after), min(-before, -after))
            overlaps[pair] = 2 * overhang > min(n, m)
    return overlaps


@entry
def share_more_reversed(codes: Codes, spans: Integers) -> Truths:
    """For each pair, whether its chain is longer with y's reverse complement."""
    shares_more = np.zeros(len(spans), np.bool_)
    for pair in range(len(spans)):
        x_start, n, y_start, m = spans[pair]
        x = codes[x_start : x_start + n]
        y = codes[y_start : y_start + m]
        opposite = np.zeros(m, np.uint8)
        for j in range(m):
            opposite[j] = COMPLEMENTS[y[m - 1 - j]]
        same_as_given, _ = _compared(x, y, chain_of(x, y))
        same_if_reversed, _ = _compared(x, opposite, chain_of(x, opposite))
        shares_more[pair] = same_if_reversed > same_as_given
    return shares_more


@inner
def level_of(x: Codes, y: Codes, is_structural: bool) -> int:
    """The likeliest level's place in `LEVELS`, or `TRAINED`. In a family that is known to be a
    structural RNA, to be close is no evidence against that, and only long gaps are."""
    chain = chain_of(x, y)
    if not len(chain):
        return TRAINED

    same, different = _compared(x, y, chain)
    trained_log_odds = math.log(len(x) * len(y))  # a chain with less may be there by chance
    best = -np.inf
    chosen = TRAINED
    for level, hypothesis in enumerate(_HYPOTHESES):
        base_log_odds = same * hypothesis[_MATCH] + different * hypothesis[_MISMATCH]
        if level == 0 or is_structural:
            gap_log_odds = _between_segments(chain, len(x), len(y), hypothesis, True)
            trained_log_odds = max(trained_log_odds, base_log_odds + gap_log_odds)
        log_odds = base_log_odds + _between_segments(chain, len(x), len(y), hypothesis, False)
        if log_odds > best:
            best = log_odds
            chosen = level

    prior = min(_FOR_TRAINED * min(len(x), len(y)), _MOST_PRIOR)
    return chosen if best > trained_log_odds + prior else TRAINED


@inner
def _compared(x: Codes, y: Codes, chain: Integers) -> tuple[int, int]:
    """How many of the chain's pairs of known bases are the same, and how many differ."""
    same = 0
    known = 0
    for segment in range(len(chain)):
        for k in range(chain[segment, LENGTH]):
            a = x[np.uint64(chain[segment, X_START] + k)]
            b = y[np.uint64(chain[segment, Y_START] + k)]
            is_known = max(a, b) < _BASES
            known += is_known
            same += is_known & (a == b)
    return same, known - same


@inner
def _between_segments(
    chain: Integers, n: int, m: int, hypothesis: Floats, is_trained: bool
) -> float:
    """The log odds of what lies before, between and after the chain's segments."""
    size = word_size(n, m)
    without_word = math.log(1 - hypothesis[_IDENTITY] ** size) / size  # for each residue
    log_odds = 0.0
    i = 0
    j = 0
    for segment in range(len(chain) + 1):
        is_last = segment == len(chain)
        is_end = is_last or segment == 0
        x_stop = n if is_last else chain[segment, X_START]
        y_stop = m if is_last else chain[segment, Y_START]
        x_residues = x_stop - i
        y_residues = y_stop - j
        gap = abs(x_residues - y_residues)

        related = min(x_residues, y_residues) * without_word
        if gap and is_end and is_trained:
            related += math.log(RAGGED) - _TRAINED_END * gap
        elif gap and is_end:
            related += math.log(RAGGED)
        elif gap and is_trained:
            related += hypothesis[_OPENING] - _TRAINED_GAP * gap
        elif gap:
            middling = hypothesis[_OPENING] + gap * math.log(MIDDLING_EXTENSION)
            related += max(middling, math.log(LONG_GAP))
        unrelated = math.log((RAGGED if is_end else LONG_GAP) * BOTH_SIDES)
        log_odds += related if is_trained else max(related, unrelated)

        if not is_last:
            i = chain[segment, X_START] + chain[segment, LENGTH]
            j = chain[segment, Y_START] + chain[segment, LENGTH]
    return log_odds
