"""A profile's weights, from the rows of an alignment: each counts more, the more like the new
sequence it is. A paired column also asks for a base that pairs with its partner's."""

import math
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Bytes, Floats, Integers
from mealign.engine.jit import entry, inner
from mealign.msa.hmm.passes import BEGIN, DD, DM, END, INSERT, MD, MM, UNKNOWN_BASE, Cells

GAP, MISSING = 5, 6  # in a row, after the bases and `UNKNOWN_BASE`: within it, and beyond its ends
_A, _C, _G, _U = range(4)


class Constants(NamedTuple):
    """The defaults are plain guesses, which give a proper profile HMM."""

    rows: float = 8.0  # as how many the rows count together
    focus: float = 10.0  # nats of a row's weight for each unit of identity to the new sequence
    base_prior: float = 3.0  # pseudocounts
    gap_prior: float = 2.0
    transitions: float = 0.25  # the share of pseudocounts that go from A to G, C to U, and back
    deletion: float = 0.02  # prior chances to open one
    insertion: float = 0.01
    near_gaps: float = 8.0  # how much likelier they are where the rows have gaps
    in_helix: float = 0.5  # and a factor for where columns pair
    resume: float = 0.35  # the prior chance that a deletion ends
    extend: float = 0.6  # the chance that an insertion goes on
    mispair: float = 0.08  # the weight of two bases that cannot pair
    of_bases: float = 1.0  # the powers of the three kinds of weight
    of_gaps: float = 1.0
    of_pairing: float = 1.0
    match: float = 1.0  # a factor for every match
    of_evidence: float = 0.5  # the power of what the alignments to single rows say
    evidence_floor: float = 0.02


class Columns(NamedTuple):
    """What is known of an alignment, without its empty columns."""

    states: Bytes  # (rows, columns), of a sample of its rows
    row_weights: Floats
    partners: Integers  # or -1
    pairing: Floats  # the share of the rows whose two bases there can pair
    gappiness: Floats  # how often a gap begins or ends nearby
    ends: Floats  # (columns, 2): the weights for a sequence's first and last residue
    background: Floats


@entry
def expected_bases(x: Codes, posterior: Floats, cells: Cells, width: int) -> Floats:
    """(columns, 5): the chance that the new row has each base there."""
    (low, start), expected = cells, np.zeros((width, UNKNOWN_BASE + 1))
    for i in range(len(x)):
        for cell in range(start[i], start[i + 1]):
            expected[low[i] + cell - start[i], min(x[i], UNKNOWN_BASE)] += posterior[cell]
    return expected


@entry
def identities(states: Bytes, expected: Floats, first: int, stop: int) -> Floats:
    """Each row's expected identity to the new one, over the columns that either fills."""
    by_state, total = np.zeros((stop - first, MISSING + 1, 2)), 1e-9
    for c in range(first, stop):
        filled = 0.0
        for base in range(UNKNOWN_BASE + 1):
            filled += expected[c, base]
        total += filled
        for base in range(UNKNOWN_BASE):
            by_state[c - first, base, 0], by_state[c - first, base, 1] = (
                expected[c, base],
                1 - filled,
            )
    found = np.zeros(len(states))
    for row in range(len(states)):
        same = lacked = 0.0
        for c in range(first, stop):
            place, state = np.uint64(c - first), states[row, np.uint64(c)]
            same, lacked = same + by_state[place, state, 0], lacked + by_state[place, state, 1]
        found[row] = same / (total + lacked)
    return found


@entry
def fill_weights(
    columns: Columns,
    by: Constants,
    weights: Floats,
    expected: Floats,
    first: int,
    stop: int,
    odds: Floats,
    gaps: Floats,
) -> None:
    """For some columns. The rows' `weights` sum to 1, and `expected` is from the last round."""
    states, size = columns.states, stop - first
    counts = np.zeros((size, 2, MISSING + 1))  # by whether the column before has a gap
    for row in range(len(states)):
        weight, before = weights[row] * by.rows, states[row, first - 1] if first else MISSING
        if weight < 1e-3:
            continue
        for c in range(first, stop):
            state = states[row, np.uint64(c)]
            counts[np.uint64(c - first), np.uint64(before == GAP), state] += weight
            before = state
    chances = np.zeros((size, UNKNOWN_BASE))
    for c in range(first, stop):
        _fill_chances(counts[c - first], by, columns.background, chances[c - first])
        _fill_gaps(counts[c - first], by, columns, c, gaps[c])
    for c in range(first, stop):
        partner = columns.partners[c]
        for base in range(UNKNOWN_BASE):
            log_odds = by.of_bases * math.log(chances[c - first, base] / columns.background[base])
            if first <= partner < stop and len(expected):
                gain = _pairing_gain(base, chances[c - first], expected[partner], by.mispair)
                log_odds += by.of_pairing * columns.pairing[c] * math.log(gain)
            odds[c, base] = by.match * math.exp(log_odds)
        odds[c, UNKNOWN_BASE] = by.match


@inner
def _fill_chances(counts: Floats, by: Constants, background: Floats, chances: Floats) -> None:
    total = 1e-9
    for base in range(UNKNOWN_BASE):
        total += counts[0, base] + counts[1, base]
    sum_of_all = 0.0
    for base in range(UNKNOWN_BASE):
        seen, twin = counts[0, base] + counts[1, base], counts[0, base ^ 2] + counts[1, base ^ 2]
        prior = by.transitions * twin / total + (1 - by.transitions) * background[base]
        chances[base] = seen + by.base_prior * prior * min(1.0, 0.3 + total / by.rows)
        sum_of_all += chances[base]
    for base in range(UNKNOWN_BASE):
        chances[base] /= sum_of_all


@inner
def _fill_gaps(counts: Floats, by: Constants, columns: Columns, c: int, gaps: Floats) -> None:
    stayed = resumed = 0.0
    for state in range(GAP):
        stayed, resumed = stayed + counts[0, state], resumed + counts[1, state]
    proneness = (1 + by.near_gaps * columns.gappiness[c]) * (
        by.in_helix if columns.partners[c] >= 0 else 1.0
    )
    deletion, insertion = min(by.deletion * proneness, 0.5), min(by.insertion * proneness, 0.5)
    # The prior follows the rows that came the other way, since a column that they skip is rare.
    skipped = counts[0, GAP] + counts[1, GAP]
    empty = (skipped / (skipped + stayed + resumed + 0.5)) ** 2
    opens = (counts[0, GAP] + by.gap_prior * (deletion + (1 - deletion) * empty)) / (
        counts[0, GAP] + stayed + by.gap_prior
    )
    resumes = (resumed + by.gap_prior * by.resume * (1 - empty)) / (
        counts[1, GAP] + resumed + by.gap_prior
    )
    gaps[MM], gaps[MD], gaps[DM], gaps[DD] = 1 - opens, opens, resumes, 1 - resumes
    gaps[MM], gaps[DM], gaps[INSERT] = (
        gaps[MM] * (1 - insertion),
        gaps[DM] * (1 - insertion),
        insertion,
    )
    for slot in range(INSERT + 1):
        gaps[slot] **= by.of_gaps
    gaps[BEGIN], gaps[END] = columns.ends[c, 0], columns.ends[c, 1]


@inner
def _pairing_gain(base: int, here: Floats, expected: Floats, mispair: float) -> float:
    """How much likelier the base is, given what the new row is thought to have opposite it."""
    gain = 1.0
    for other in range(UNKNOWN_BASE):
        mean = 0.0
        for any_base in range(UNKNOWN_BASE):
            mean += here[any_base] * _pair_weight(any_base, other, mispair)
        gain += expected[other] * (_pair_weight(base, other, mispair) / mean - 1)
    return max(gain, 1e-3)


@inner
def _pair_weight(a: int, b: int, mispair: float) -> float:
    if a + b == _A + _U:  # as do C and G
        return 1.0
    return 0.5 if a + b == _G + _U else min(mispair, 1.0)
