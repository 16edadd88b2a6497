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
_MOST_PRIOR = 5.0
_TRAINED_GAP = 0.06
_TRAINED_END = 0.03  # nats for each residue, about as under `rna`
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
    """Those of a pair within a family that has those rates, or with None the trained ones."""
    if level == TRAINED:
        return family
    own = LEVELS[level]
    if family is None:
        return own
    if own.identity <= family.identity:
        return family
    return family._replace(identity=own.identity, indels=max(own.indels, family.indels))


@entry
def levels_of(codes: Codes, spans: Integers, is_structural: bool) -> Integers:
    """For each pair of a batch."""
    levels = np.zeros(len(spans), np.int64)
    for pair in range(len(spans)):
        x = codes[spans[pair, 0] : spans[pair, 0] + spans[pair, 1]]
        y = codes[spans[pair, 2] : spans[pair, 2] + spans[pair, 3]]
        levels[pair] = level_of(x, y, is_structural)
    return levels


@entry
def overlap_by_ends(codes: Codes, spans: Integers) -> Truths:
    """For each pair, whether each goes on beyond the other by more than they have in common."""
    found = np.zeros(len(spans), np.bool_)
    for pair in range(len(spans)):
        x_start, n, y_start, m = spans[pair]
        chain = chain_of(codes[x_start : x_start + n], codes[y_start : y_start + m])
        if len(chain):
            before = chain[0, X_START] - chain[0, Y_START]
            after = m - n + chain[-1, X_START] - chain[-1, Y_START]
            overhang = max(min(before, after), min(-before, -after))
            found[pair] = 2 * overhang > min(n, m)
    return found


@entry
def share_more_reversed(codes: Codes, spans: Integers) -> Truths:
    """For each pair, whether its chain is longer with y's reverse complement."""
    found = np.zeros(len(spans), np.bool_)
    for pair in range(len(spans)):
        x_start, n, y_start, m = spans[pair]
        x = codes[x_start : x_start + n]
        y = codes[y_start : y_start + m]
        opposite = np.zeros(m, np.uint8)
        for j in range(m):
            opposite[j] = COMPLEMENTS[y[m - 1 - j]]
        same = _compared(x, y, chain_of(x, y))[0]
        found[pair] = _compared(x, opposite, chain_of(x, opposite))[0] > same
    return found


@inner
def level_of(x: Codes, y: Codes, is_structural: bool) -> int:
    """The likeliest one's place in `LEVELS`, or `TRAINED`. In a family that is known to be a
    structural RNA, to be close is no evidence against that, and only long gaps are."""
    chain = chain_of(x, y)
    if not len(chain):
        return TRAINED
    same, different = _compared(x, y, chain)
    of_trained = math.log(len(x) * len(y))  # a chain with less may be there by chance
    best = -np.inf
    chosen = TRAINED
    for level, hypothesis in enumerate(_HYPOTHESES):
        of_bases = same * hypothesis[_MATCH] + different * hypothesis[_MISMATCH]
        if level == 0 or is_structural:
            of_gaps = _between_segments(chain, len(x), len(y), hypothesis, True)
            of_trained = max(of_trained, of_bases + of_gaps)
        log_odds = of_bases + _between_segments(chain, len(x), len(y), hypothesis, False)
        if log_odds > best:
            best = log_odds
            chosen = level
    prior = min(_FOR_TRAINED * min(len(x), len(y)), _MOST_PRIOR)
    return chosen if best > of_trained + prior else TRAINED


@inner
def _compared(x: Codes, y: Codes, chain: Integers) -> tuple[int, int]:
    same = known = 0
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
    """The log odds of what lies before, between and after them."""
    size = word_size(n, m)
    without_word = math.log(1 - hypothesis[_IDENTITY] ** size) / size  # for each residue
    log_odds = 0.0
    i = j = 0
    for segment in range(len(chain) + 1):
        is_last = segment == len(chain)
        of_x = (n if is_last else chain[segment, X_START]) - i
        of_y = (m if is_last else chain[segment, Y_START]) - j
        is_end = is_last or segment == 0
        gap = abs(of_x - of_y)
        related = min(of_x, of_y) * without_word
        if gap and is_end:
            related += math.log(RAGGED) - is_trained * _TRAINED_END * gap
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
