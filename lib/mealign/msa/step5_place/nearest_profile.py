"""A profile for one sequence: of the rows that are most like it, and with its own base pairs."""

import math
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers
from mealign.engine.jit import inner
from mealign.msa.profile.columns import GAP, LETTER, FamilyProfile
from mealign.msa.profile.weights import (
    Constants,
    Weights,
    fill_ambiguous,
    mean_pair_weight,
    pair_weight,
    weights_for,
)

_NEAREST = 20  # rows
_SHARE_OF_ALL = 0.05  # that the counts of all rows keep, for columns that the nearest lack


class Guess(NamedTuple):
    """Where the sequence is thought to lie."""

    first: int  # column
    expected: Floats  # as `expected_letters`, from that column on
    knows_gaps: np.bool_  # or else an empty column may only be one that had no anchor


class NearestConstants(NamedTuple):
    constants: Constants
    sharpness: float  # nats of a row's weight for each unit of identity to the new sequence


@inner
def weights_of_nearest(
    x: Codes,
    profile: FamilyProfile,
    guess: Guess,
    identity: Floats,
    nearest: NearestConstants,
    first: int,
    stop: int,
) -> Weights:
    """For the columns from `first` up to `stop`. `identity` is as `identities` gives it."""
    constants = nearest.constants
    counts = _counts_of_nearest(profile, identity, nearest.sharpness, first, stop)
    weights = weights_for(profile, constants, counts, first)
    for c in range(first, stop):
        partner = profile.partners[c] - guess.first
        if profile.partners[c] >= 0 and 0 <= partner < len(guess.expected):
            power = constants.pairing_power * profile.pairing[c]
            odds = weights.odds[c - first]
            opposite = guess.expected[partner]
            _favour_pairing(odds, profile.background, opposite, power, constants.mispair)

    letters = len(profile.background)
    is_filled = np.zeros(len(profile.meanings), np.uint8)
    for symbol in x:
        if symbol >= letters and not is_filled[symbol]:
            fill_ambiguous(weights.odds, profile, symbol)
            is_filled[symbol] = 1
    return weights


@inner
def identities(profile: FamilyProfile, guess: Guess) -> Floats:
    """Each row's identity to the sequence, over the columns that either fills."""
    rows = len(profile.row_weights)
    letters = len(profile.background)
    filled = 0  # columns, by the sequence
    identical = np.zeros(rows, np.int32)
    row_alone = np.zeros(rows, np.int32)
    for c in range(len(guess.expected)):
        states = profile.states[guess.first + c]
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
                identical[row] += states[row] == state
        elif guess.knows_gaps:
            for row in range(rows):
                row_alone[row] += states[row] > GAP

    identity = np.zeros(rows)
    for row in range(rows):
        identity[row] = identical[row] / (filled + row_alone[row] + 1e-9)
    return identity


@inner
def _nearest_rows(identity: Floats) -> Integers:
    """The `_NEAREST` rows of highest identity, best first."""
    nearest = np.zeros(_NEAREST + 1, np.int64)
    count = 0
    for row in range(len(identity)):
        rank = count
        while rank and identity[nearest[rank - 1]] < identity[row]:
            nearest[rank] = nearest[rank - 1]
            rank -= 1
        nearest[rank] = row
        count = min(count + 1, _NEAREST)
    return nearest[:count]


@inner
def _counts_of_nearest(
    profile: FamilyProfile, identity: Floats, sharpness: float, first: int, stop: int
) -> Floats:
    nearest = _nearest_rows(identity)
    weights = np.zeros(len(nearest))
    total = 0.0
    for k, row in enumerate(nearest):
        closeness = math.exp(sharpness * (identity[row] - identity[nearest[0]]))
        weights[k] = profile.row_weights[row] * closeness
        total += weights[k]
    for k in range(len(nearest)):
        weights[k] *= (1 - _SHARE_OF_ALL) / total

    counts = np.zeros((stop - first, 2, profile.counts.shape[2]))
    states = profile.states
    for column in range(first, stop):
        c = np.uint64(column)
        before = np.uint64(max(column - 1, 0))
        in_window = np.uint64(column - first)
        for state in range(counts.shape[2]):
            counts[in_window, 0, state] = _SHARE_OF_ALL * profile.counts[c, 0, state]
            counts[in_window, 1, state] = _SHARE_OF_ALL * profile.counts[c, 1, state]
        for k in range(len(nearest)):
            row = np.uint64(nearest[k])
            is_after_gap = np.uint64(states[before, row] == GAP)
            counts[in_window, is_after_gap, states[c, row]] += weights[k]
    return counts


@inner
def _favour_pairing(
    odds: Floats, background: Floats, opposite: Floats, power: float, mispair: float
) -> None:
    """Each base gets likelier as it pairs with what the sequence is thought to have opposite."""
    gains = np.zeros(4)
    for partner in range(4):
        mean = mean_pair_weight(odds, background, partner, mispair)
        for base in range(4):
            gains[base] += opposite[partner] * (pair_weight(base, partner, mispair) / mean - 1)
    for base in range(4):
        odds[base] *= max(1 + gains[base], 1e-3) ** power
