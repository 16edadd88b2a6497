"""The sum over all paths of one sequence through a profile, and each cell's posterior.

Its states are those of `model.rates`: a match, and short, middling and long gaps on either side.

    match(i, c)   = odds(i, c) * (present(i-1, c-1) * MM + delete(i-1, c-1) * DM + begin(i, c))
    present(i, c) = match(i, c) + insert(i, c) * (1 - extend) + middling(i, c) + long(i, c)
    delete(i, c)  = present(i, c-1) * MD + delete(i, c-1) * DD
    insert(i, c)  = (match(i-1, c) + delete(i-1, c)) * INSERT + insert(i-1, c) * extend

A middling gap follows a match, and takes `stride` residues or columns at a time. A long one follows
any earlier match, at one weight; and at `BOTH_SIDES` of it, if it takes residues and columns both.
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
# What a pass keeps for each column. Middling insertions take a slot for each residue of a stride.
_MATCH, _PRESENT, _INSERT, _DELETE, _LONG, _MIDDLING = range(6)
_SLOTS = _MIDDLING + 3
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
    x, (low, start), (odds, gaps, extend, flank, lengths), by_symbol = table
    n = len(x)
    matches = np.empty(start[n])
    scales = np.zeros(n)
    kept = np.zeros((len(gaps) + 1, _SLOTS))
    total = scale = peak = 0.0
    passed = 0.0  # long insertions after columns that the cells have left behind
    unit = 1.0
    cleared = last = 0
    for i in range(n):
        first = low[i] - low[0]
        stop = first + start[i + 1] - start[i]
        if peak > _LARGE:
            _scale_down(kept, cleared, stop + 1)
            total /= _LARGE
            passed /= _LARGE
            unit /= _LARGE
            scale += math.log(_LARGE)
        from_present = kept[first, _PRESENT]
        from_delete = kept[first, _DELETE]
        for stale in range(cleared, first + 1):
            passed += kept[stale, _LONG] + kept[stale, _MATCH]
            _clear(kept, stale)
        begin = overhang(i, flank) * unit
        symbol = x[i]
        factor = by_symbol[x[i]]
        turn = _MIDDLING + i % lengths.stride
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
            above = kept[place, _MATCH]
            from_present = kept[place, _PRESENT]
            from_delete = kept[place, _DELETE]
            inserted = (above + from_delete) * gaps[c, INSERT] + kept[place, _INSERT] * extend
            deleted = present * gaps[c, MD] + deleted * gaps[c, DD]
            long_inserted = kept[place, _LONG] + above
            present = matched + inserted * (1 - extend)
            present += lengths.long * (long_inserted + long_deleted)
            long_deleted += matched + BOTH_SIDES * long_inserted
            if lengths.middling:
                middling_inserted = kept[place, turn]
                middling_deleted = three_back if lengths.stride == 3 else one_back
                present += middling_inserted + middling_deleted
                opened = matched * gaps[c, MIDDLING]
                kept[place, turn] = opened + middling_inserted * lengths.middling
                three_back = two_back
                two_back = one_back
                one_back = opened + middling_deleted * lengths.middling
            kept[place, _MATCH] = matched
            kept[place, _PRESENT] = present
            kept[place, _INSERT] = inserted
            kept[place, _DELETE] = deleted
            kept[place, _LONG] = long_inserted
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
def posterior(table: Table, found: Forward) -> Floats:
    """By the backward pass, in the place of `found.matches`. It starts from `found.last`, since a
    second copy of a long family would swamp it.

    It keeps all ways to finish after each state; for a match, times its odds."""
    x, (low, start), (odds, gaps, extend, flank, lengths), by_symbol = table
    n = len(x)
    matches = found.matches
    kept = np.zeros((len(gaps) + 1, _SLOTS))
    scale = peak = 0.0
    passed = 0.0  # the ways to finish after a long insertion that the cells leave behind
    unit = 1.0
    cleared = reached = len(gaps)
    for beyond in range(start[found.last + 1], start[n]):
        matches[beyond] = 0
    for i in range(found.last, -1, -1):
        first = low[i] - low[0]
        stop = first + start[i + 1] - start[i]
        for new in range(first, min(reached, stop)):
            kept[new, _LONG] = passed
        reached = first
        if peak > _LARGE:
            _scale_down(kept, first, cleared + 1)
            passed /= _LARGE
            unit /= _LARGE
            scale += math.log(_LARGE)
        end = overhang(n - 1 - i, flank) * unit
        symbol = x[i]
        factor = by_symbol[x[i]]
        root = math.exp(min((found.scales[i] + scale - found.log_total) / 2, 350.0))
        following = kept[stop, _MATCH]
        for stale in range(stop, cleared + 1):
            _clear(kept, stale)
        turn = _MIDDLING + i % lengths.stride
        deleted = long_deleted = peak = 0.0
        one_ahead = two_ahead = three_ahead = 0.0
        for column in range(stop - 1, first - 1, -1):
            cell = np.uint64(start[i] + column - first)
            c = np.uint64(column)
            after = np.uint64(min(column + 1, len(gaps) - 1))
            present = following * gaps[after, MM] + deleted * gaps[after, MD]
            opened = kept[c, _INSERT] * gaps[c, INSERT]
            deleted = (following * gaps[after, DM] + opened) + deleted * gaps[after, DD]
            long_inserted = kept[c, _LONG]
            matched = present + opened + end * gaps[c, END] + long_inserted + long_deleted
            kept[c, _LONG] = long_inserted + lengths.long * present + BOTH_SIDES * long_deleted
            long_deleted += lengths.long * present
            if lengths.middling:
                middling_inserted = kept[c, turn]
                middling_deleted = three_ahead if lengths.stride == 3 else one_ahead
                matched += gaps[c, MIDDLING] * (middling_inserted + middling_deleted)
                kept[c, turn] = present + middling_inserted * lengths.middling
                three_ahead = two_ahead
                two_ahead = one_ahead
                one_ahead = present + middling_deleted * lengths.middling
            following = kept[c, _MATCH]
            kept[c, _MATCH] = matched * odds[c, symbol] * factor
            kept[c, _INSERT] = present * (1 - extend) + kept[c, _INSERT] * extend
            matches[cell] = min(matches[cell] * root * (matched * root), 1.0)
            peak += matched
        passed += BOTH_SIDES * long_deleted
        cleared = stop
    return matches


@inner
def _scale_down(kept: Floats, first: int, stop: int) -> None:
    for place in range(first, stop):
        for slot in range(_SLOTS):
            kept[place, slot] /= _LARGE


@inner
def _clear(kept: Floats, place: int) -> None:
    for slot in range(_SLOTS):
        kept[place, slot] = 0


@inner
def expected_letters(x: Codes, cells: Cells, p: Floats, size: int, letters: int) -> Floats:
    """(columns, letters + 1): the chance that the sequence has each letter there, or a code."""
    low, start = cells
    expected = np.zeros((size, letters + 1))
    for i in range(len(x)):
        letter = min(x[i], letters)
        origin = start[i] - (low[i] - low[0])
        for cell in range(start[i], start[i + 1]):
            expected[np.uint64(cell - origin), letter] += p[np.uint64(cell)]
    return expected


@inner
def ones(count: int) -> Floats:
    found = np.zeros(count)
    for k in range(count):
        found[k] = 1
    return found
