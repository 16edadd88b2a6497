"""The sum over all paths of one sequence through a profile, and each cell's posterior.

Its states are those of `model.rates`: a match, and short, middling and long gaps on either side.

    match(i, c)   = odds(i, c) * (present(i-1, c-1) * MM + delete(i-1, c-1) * DM + begin(i, c))
    present(i, c) = match(i, c) + insert(i, c) * (1 - extend) + middling(i, c) + long(i, c)
    delete(i, c)  = present(i, c-1) * MD + delete(i, c-1) * DD
    insert(i, c)  = (match(i-1, c) + delete(i-1, c)) * INSERT + insert(i-1, c) * extend
    long(i, c)    = longer_gaps.long * (inserted(i, c) + deleted(i, c))
    inserted(i, c) = inserted(i-1, c) + match(i-1, c)
    deleted(i, c)  = deleted(i, c-1) + match(i, c-1) + BOTH_SIDES * inserted(i, c-1)

A middling gap follows a match, and takes `stride` residues or columns at a time. A long one follows
any earlier match, at one weight; and at `BOTH_SIDES` of it, if it takes residues and columns both.
So a long deletion lies within one row of the cells, which `cells_round` makes wide enough.
A path begins and ends with a match. The residues outside it weigh only `overhang`.
"""

import math
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats
from mealign.engine.cells import Cells
from mealign.engine.jit import inner
from mealign.model.rates import BOTH_SIDES
from mealign.msa.profile.weights import BEGIN, DD, DM, END, INSERT, MD, MIDDLING, MM, Weights

_LARGE = 1e100  # a row that passes this is divided by it
_NEGLIGIBLE = 1e-17
# What a pass keeps for each column. Middling insertions have a state for each residue of a stride.
_MATCH, _PRESENT, _INSERT, _DELETE, _LONG, _MIDDLING = range(6)
_STATES = _MIDDLING + 3
_FEW_MORE = 0.3 * 0.6 ** np.arange(24)  # the weight of a few residues beyond a path's end


class Table(NamedTuple):
    """A sequence against the columns of a profile that its cells have."""

    x: Codes
    cells: Cells
    weights: Weights  # from the first column of the cells on
    by_symbol: Floats  # a factor for each match of a symbol


class Forward(NamedTuple):
    log_total: float
    matches: Floats  # for each cell, times e**-scale
    scales: Floats  # for each residue
    last: int  # the last residue at which a likely path ends


@inner
def overhang(residues: int, flank: float) -> float:
    if residues == 0:
        return 1.0
    return flank + _FEW_MORE[residues] if residues < len(_FEW_MORE) else flank


@inner
def forward(table: Table) -> Forward:
    """Column c is kept at place c + 1."""
    x, (low, start), (odds, gaps, extend, flank, longer_gaps), by_symbol = table
    n = len(x)
    matches = np.empty(start[n])
    scales = np.zeros(n)
    states = np.zeros((len(gaps) + 1, _STATES))
    total = scale = peak = 0.0
    passed = 0.0  # long insertions after columns that the cells have left behind
    unit = 1.0  # e**-scale
    cleared = last = 0
    for i in range(n):
        first = low[i] - low[0]
        stop = first + start[i + 1] - start[i]
        if peak > _LARGE:
            _scale_down(states, cleared, stop + 1)
            total /= _LARGE
            passed /= _LARGE
            unit /= _LARGE
            scale += math.log(_LARGE)
        from_present = states[first, _PRESENT]
        from_delete = states[first, _DELETE]
        for stale in range(cleared, first + 1):
            passed += states[stale, _LONG] + states[stale, _MATCH]
            _clear(states, stale)
        begin = overhang(i, flank) * unit
        symbol = x[i]
        factor = by_symbol[x[i]]
        turn = _MIDDLING + i % longer_gaps.stride
        present = deleted = ended = peak = 0.0
        long_deleted = BOTH_SIDES * passed
        one_back = two_back = three_back = 0.0  # middling deletions, by where they may go on from
        for column in range(first, stop):
            # An unsigned index saves numba a test for its sign.
            cell = np.uint64(start[i] + column - first)
            c = np.uint64(column)
            place = np.uint64(column + 1)
            arriving = from_present * gaps[c, MM] + from_delete * gaps[c, DM]
            matched = odds[c, symbol] * factor * (arriving + begin * gaps[c, BEGIN])
            above = states[place, _MATCH]
            from_present = states[place, _PRESENT]
            from_delete = states[place, _DELETE]
            inserted = (above + from_delete) * gaps[c, INSERT] + states[place, _INSERT] * extend
            deleted = present * gaps[c, MD] + deleted * gaps[c, DD]
            long_inserted = states[place, _LONG] + above
            present = matched + inserted * (1 - extend)
            present += longer_gaps.long * (long_inserted + long_deleted)
            long_deleted += matched + BOTH_SIDES * long_inserted
            if longer_gaps.middling:
                middling_inserted = states[place, turn]
                middling_deleted = three_back if longer_gaps.stride == 3 else one_back
                present += middling_inserted + middling_deleted
                opened = matched * gaps[c, MIDDLING]
                states[place, turn] = opened + middling_inserted * longer_gaps.middling
                three_back = two_back
                two_back = one_back
                one_back = opened + middling_deleted * longer_gaps.middling
            states[place, _MATCH] = matched
            states[place, _PRESENT] = present
            states[place, _INSERT] = inserted
            states[place, _DELETE] = deleted
            states[place, _LONG] = long_inserted
            matches[cell] = matched
            ended += matched * gaps[c, END]
            peak += present
        ended *= overhang(n - 1 - i, flank)
        if ended > _NEGLIGIBLE * total:
            last = i
        total += ended
        scales[i] = scale
        cleared = first
    return Forward(math.log(total) + scale, matches, scales, last)


@inner
def posterior(table: Table, summed: Forward) -> Floats:
    """By the backward pass, in the place of `summed.matches`. It starts from `summed.last`, since a
    second copy of a long family would swamp it.

    It keeps all ways to finish after each state; for a match, times its odds."""
    x, (low, start), (odds, gaps, extend, flank, longer_gaps), by_symbol = table
    n = len(x)
    matches = summed.matches
    states = np.zeros((len(gaps) + 1, _STATES))
    scale = peak = 0.0
    passed = 0.0  # the ways to finish after a long insertion that the cells leave behind
    unit = 1.0
    cleared = reached = len(gaps)
    for beyond in range(start[summed.last + 1], start[n]):
        matches[beyond] = 0
    for i in range(summed.last, -1, -1):
        first = low[i] - low[0]
        stop = first + start[i + 1] - start[i]
        for new in range(first, min(reached, stop)):
            states[new, _LONG] = passed
        reached = first
        if peak > _LARGE:
            _scale_down(states, first, cleared + 1)
            passed /= _LARGE
            unit /= _LARGE
            scale += math.log(_LARGE)
        end = overhang(n - 1 - i, flank) * unit
        symbol = x[i]
        factor = by_symbol[x[i]]
        # The factor from forward times backward to a posterior may overflow, so this is its root.
        root = math.exp(min((summed.scales[i] + scale - summed.log_total) / 2, 350.0))
        following = states[stop, _MATCH]
        for stale in range(stop, cleared + 1):
            _clear(states, stale)
        turn = _MIDDLING + i % longer_gaps.stride
        deleted = long_deleted = peak = 0.0
        one_ahead = two_ahead = three_ahead = 0.0
        for column in range(stop - 1, first - 1, -1):
            cell = np.uint64(start[i] + column - first)
            c = np.uint64(column)
            after = np.uint64(min(column + 1, len(gaps) - 1))
            present = following * gaps[after, MM] + deleted * gaps[after, MD]
            opened = states[c, _INSERT] * gaps[c, INSERT]
            deleted = (following * gaps[after, DM] + opened) + deleted * gaps[after, DD]
            long_inserted = states[c, _LONG]
            matched = present + opened + end * gaps[c, END] + long_inserted + long_deleted
            states[c, _LONG] = (
                long_inserted + longer_gaps.long * present + BOTH_SIDES * long_deleted
            )
            long_deleted += longer_gaps.long * present
            if longer_gaps.middling:
                middling_inserted = states[c, turn]
                middling_deleted = three_ahead if longer_gaps.stride == 3 else one_ahead
                matched += gaps[c, MIDDLING] * (middling_inserted + middling_deleted)
                states[c, turn] = present + middling_inserted * longer_gaps.middling
                three_ahead = two_ahead
                two_ahead = one_ahead
                one_ahead = present + middling_deleted * longer_gaps.middling
            following = states[c, _MATCH]
            states[c, _MATCH] = matched * odds[c, symbol] * factor
            states[c, _INSERT] = present * (1 - extend) + states[c, _INSERT] * extend
            matches[cell] = min(matches[cell] * root * (matched * root), 1.0)
            peak += matched
        passed += BOTH_SIDES * long_deleted
        cleared = stop
    return matches


@inner
def _scale_down(states: Floats, first: int, stop: int) -> None:
    for place in range(first, stop):
        for state in range(_STATES):
            states[place, state] /= _LARGE


@inner
def _clear(states: Floats, place: int) -> None:
    for state in range(_STATES):
        states[place, state] = 0


@inner
def expected_letters(x: Codes, cells: Cells, posteriors: Floats, size: int, letters: int) -> Floats:
    """(columns, letters + 1): the chance that the sequence has each letter there, or a code."""
    low, start = cells
    expected = np.zeros((size, letters + 1))
    for i in range(len(x)):
        letter = min(x[i], letters)
        origin = start[i] - (low[i] - low[0])
        for cell in range(start[i], start[i + 1]):
            expected[np.uint64(cell - origin), letter] += posteriors[np.uint64(cell)]
    return expected


@inner
def ones(count: int) -> Floats:
    """`np.ones` takes numba far longer to compile."""
    values = np.zeros(count)
    for k in range(count):
        values[k] = 1
    return values
