"""A profile for one sequence: of the rows that are most like it, and with its own base pairs."""

import math
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers
from mealign.engine.jit import inner
from mealign.msa.profile.columns import GAP, LETTER, Columns
from mealign.msa.profile.weights import (
    Constants,
    Weights,
    fill_ambiguous,
    mean_pair_weight,
    pair_weight,
    weights_for,
)

NEAREST = 20  # rows
_OF_ALL = 0.05  # the share that the counts of all rows keep, for columns that the nearest lack


class Guess(NamedTuple):
    """Where the sequence is thought to lie."""

    first: int  # column
    expected: Floats  # as `expected_letters`, from that column on
    knows_gaps: np.bool_  # or else an empty column may only be one that had no anchor


class Focus(NamedTuple):
    constants: Constants
    sharpness: float  # nats of a row's weight for each unit of identity to the new sequence


@inner
def focused(
    x: Codes, columns: Columns, guess: Guess, identity: Floats, by: Focus, first: int, stop: int
) -> Weights:
    """For the columns from `first` up to `stop`. `identity` is as `identities` gives it."""
    counts = _counts_of_nearest(columns, identity, by.sharpness, first, stop)
    weights = weights_for(columns, by.constants, counts, first)
    letters = len(columns.background)
    for c in range(first, stop):
        partner = columns.partners[c] - guess.first
        if columns.partners[c] >= 0 and 0 <= partner < len(guess.expected):
            power = by.constants.of_pairing * columns.pairing[c]
            opposite = guess.expected[partner]
            odds = weights.odds[c - first]
            _favour_pairing(odds, columns.background, opposite, power, by.constants.mispair)
    is_filled = np.zeros(len(columns.meanings), np.uint8)
    for symbol in x:
        if symbol >= letters and not is_filled[symbol]:
            fill_ambiguous(weights.odds, columns, symbol)
            is_filled[symbol] = 1
    return weights


@inner
def identities(columns: Columns, guess: Guess) -> Floats:
    """Each row's identity to the sequence, over the columns that either fills."""
    rows = len(columns.row_weights)
    letters = len(columns.background)
    filled = 0
    same = np.zeros(rows, np.int32)
    lacked = np.zeros(rows, np.int32)
    for c in range(len(guess.expected)):
        states = columns.states[guess.first + c]
        total = guess.expected[c, letters]
        likeliest = 0
        for letter in range(letters):
            total += guess.expected[c, letter]
            if guess.expected[c, letter] > guess.expected[c, likeliest]:
                likeliest = letter
        if total > 0.5:
            filled += 1
            state = np.uint8(LETTER + likeliest)
            for row in range(rows):
                same[row] += states[row] == state
        elif guess.knows_gaps:
            for row in range(rows):
                lacked[row] += states[row] > GAP
    found = np.zeros(rows)
    for row in range(rows):
        found[row] = same[row] / (filled + lacked[row] + 1e-9)
    return found


@inner
def _nearest(identity: Floats) -> Integers:
    """Falling, by insertion."""
    nearest = np.zeros(NEAREST + 1, np.int64)
    count = 0
    for row in range(len(identity)):
        place = count
        while place and identity[nearest[place - 1]] < identity[row]:
            nearest[place] = nearest[place - 1]
            place -= 1
        nearest[place] = row
        count = min(count + 1, NEAREST)
    return nearest[:count]


@inner
def _counts_of_nearest(
    columns: Columns, identity: Floats, sharpness: float, first: int, stop: int
) -> Floats:
    nearest = _nearest(identity)
    weights = np.zeros(len(nearest))
    total = 0.0
    for k, row in enumerate(nearest):
        closeness = math.exp(sharpness * (identity[row] - identity[nearest[0]]))
        weights[k] = columns.row_weights[row] * closeness
        total += weights[k]
    for k in range(len(nearest)):
        weights[k] *= (1 - _OF_ALL) / total
    counts = np.zeros((stop - first, 2, columns.counts.shape[2]))
    states = columns.states
    for column in range(first, stop):
        c = np.uint64(column)
        before = np.uint64(max(column - 1, 0))
        here = np.uint64(column - first)
        for state in range(counts.shape[2]):
            counts[here, 0, state] = _OF_ALL * columns.counts[c, 0, state]
            counts[here, 1, state] = _OF_ALL * columns.counts[c, 1, state]
        for k in range(len(nearest)):
            row = np.uint64(nearest[k])
            counts[here, np.uint64(states[before, row] == GAP), states[c, row]] += weights[k]
    return counts


@inner
def _favour_pairing(
    odds: Floats, background: Floats, opposite: Floats, power: float, mispair: float
) -> None:
    """Each base gets likelier as it pairs with what the sequence is thought to have opposite."""
    gains = np.zeros(4)
    for other in range(4):
        mean = mean_pair_weight(odds, background, other, mispair)
        for base in range(4):
            gains[base] += opposite[other] * (pair_weight(base, other, mispair) / mean - 1)
    for base in range(4):
        odds[base] *= max(1 + gains[base], 1e-3) ** power
