"""The sum over all paths of one sequence through a profile, and each cell's posterior.

    present(i, c) = match(i, c) + insert(i, c) * (1 - extend)
    match(i, c)   = odds(i, c) * (present(i-1, c-1) * MM + delete(i-1, c-1) * DM + begin(i, c))
    delete(i, c)  = present(i, c-1) * MD + delete(i, c-1) * DD
    insert(i, c)  = (match(i-1, c) + delete(i-1, c)) * INSERT + insert(i-1, c) * extend

A path begins and ends with a match. The residues outside it weigh only `overhang`.
"""

import math
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats
from mealign.engine.jit import inner
from mealign.msa.cells import Cells
from mealign.msa.profile.weights import BEGIN, DD, DM, END, INSERT, MD, MM, Weights

_LARGE = 1e100  # a row that passes this is divided by it
_NEGLIGIBLE = 1e-17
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
    """Column c is kept at place c + 1 of a row."""
    x, (low, start), (odds, gaps, extend, flank), by_symbol = table
    n = len(x)
    matches, scales = np.empty(start[n]), np.zeros(n)
    match, insert = np.zeros(len(gaps) + 1), np.zeros(len(gaps) + 1)
    delete = np.zeros(len(gaps) + 1)
    total, scale, unit, peak, cleared, last = 0.0, 0.0, 1.0, 0.0, 0, 0
    for i in range(n):
        first = low[i] - low[0]
        stop = first + start[i + 1] - start[i]
        if peak > _LARGE:
            for kept in range(cleared, stop + 1):
                match[kept] /= _LARGE
                insert[kept] /= _LARGE
                delete[kept] /= _LARGE
            total, unit, scale = total / _LARGE, unit / _LARGE, scale + math.log(_LARGE)
        begin, symbol, factor = overhang(i, flank) * unit, x[i], by_symbol[x[i]]
        from_present, from_delete = match[first] + insert[first] * (1 - extend), delete[first]
        present = deleted = ended = peak = 0.0
        for stale in range(cleared, first + 1):
            match[stale] = insert[stale] = delete[stale] = 0
        for column in range(first, stop):
            # An unsigned index saves numba a test for its sign.
            cell, c = np.uint64(start[i] + column - first), np.uint64(column)
            place = np.uint64(column + 1)
            arriving = from_present * gaps[c, MM] + from_delete * gaps[c, DM]
            matched = odds[c, symbol] * factor * (arriving + begin * gaps[c, BEGIN])
            above, above_insert, from_delete = match[place], insert[place], delete[place]
            from_present = above + above_insert * (1 - extend)
            inserted = (above + from_delete) * gaps[c, INSERT] + above_insert * extend
            deleted = present * gaps[c, MD] + deleted * gaps[c, DD]
            present = matched + inserted * (1 - extend)
            match[place], insert[place], delete[place] = matched, inserted, deleted
            matches[cell] = matched
            ended += matched * gaps[c, END]
            peak += present
        ended *= overhang(n - 1 - i, flank)
        if ended > _NEGLIGIBLE * total:
            last = i
        total, scales[i], cleared = total + ended, scale, first
    return Forward(math.log(total) + scale, matches, scales, last)


@inner
def posterior(table: Table, found: Forward) -> Floats:
    """By the backward pass, in the place of `found.matches`. It starts from `found.last`, since a
    second copy of a long family would swamp it."""
    x, (low, start), (odds, gaps, extend, flank), by_symbol = table
    n, matches = len(x), found.matches
    # `onward` is a match's odds times all ways to finish after it.
    onward, insert = np.zeros(len(gaps) + 1), np.zeros(len(gaps) + 1)
    scale, unit, peak, cleared = 0.0, 1.0, 0.0, len(gaps)
    for beyond in range(start[found.last + 1], start[n]):
        matches[beyond] = 0
    for i in range(found.last, -1, -1):
        first = low[i] - low[0]
        stop = first + start[i + 1] - start[i]
        if peak > _LARGE:
            for place in range(first, cleared + 1):
                onward[place] /= _LARGE
                insert[place] /= _LARGE
            unit, scale = unit / _LARGE, scale + math.log(_LARGE)
        end, symbol, factor = overhang(n - 1 - i, flank) * unit, x[i], by_symbol[x[i]]
        root = math.exp(min((found.scales[i] + scale - found.log_total) / 2, 350.0))
        following, deleted, peak = onward[stop], 0.0, 0.0
        for stale in range(stop, cleared + 1):
            onward[stale] = insert[stale] = 0
        for column in range(stop - 1, first - 1, -1):
            cell, c = np.uint64(start[i] + column - first), np.uint64(column)
            after = np.uint64(min(column + 1, len(gaps) - 1))
            present = following * gaps[after, MM] + deleted * gaps[after, MD]
            opened = insert[c] * gaps[c, INSERT]
            deleted = (following * gaps[after, DM] + opened) + deleted * gaps[after, DD]
            matched, following = present + opened + end * gaps[c, END], onward[c]
            onward[c] = matched * odds[c, symbol] * factor
            insert[c] = present * (1 - extend) + insert[c] * extend
            matches[cell] = min(matches[cell] * root * (matched * root), 1.0)
            peak += matched
        cleared = stop
    return matches


@inner
def expected_letters(x: Codes, cells: Cells, p: Floats, size: int, letters: int) -> Floats:
    """(columns, letters + 1): the chance that the sequence has each letter there, or a code."""
    (low, start), expected = cells, np.zeros((size, letters + 1))
    for i in range(len(x)):
        letter, origin = min(x[i], letters), start[i] - (low[i] - low[0])
        for cell in range(start[i], start[i + 1]):
            expected[np.uint64(cell - origin), letter] += p[np.uint64(cell)]
    return expected


@inner
def ones(count: int) -> Floats:
    found = np.zeros(count)
    for k in range(count):
        found[k] = 1
    return found
