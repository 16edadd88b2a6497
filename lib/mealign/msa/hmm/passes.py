"""One sequence against a profile, whose weights differ from column to column.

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
from mealign.arrays import Floats, Integers, Singles
from mealign.engine.jit import entry, inner

# A column's weights: into it from the last, of an insertion after it, and of ending a path there.
MM, MD, DM, DD, INSERT, BEGIN, END = range(GAP_SLOTS := 7)
UNKNOWN_BASE = 4
UNMATCHED = -1
_NEGLIGIBLE = 40.0  # nats
Index = int | np.uint64  # an unsigned one saves numba a test for its sign
_DIAGONAL, _UP, _LEFT = range(3)


class Weights(NamedTuple):
    odds: Floats  # (columns, 5): by base, or `UNKNOWN_BASE`
    gaps: Floats  # (columns, GAP_SLOTS)
    extend: float
    evidence: Singles  # a factor for each cell, or nothing


class Cells(NamedTuple):
    """Residue i may go to the columns from `low[i]` on, which are cells from `start[i]` on."""

    low: Integers
    start: Integers

    @classmethod
    def between(cls, low: Integers, high: Integers) -> "Cells":
        start = np.zeros(len(low) + 1, np.int64)
        np.cumsum(high + 1 - low, out=start[1:])
        return cls(low, start)

    @classmethod
    def whole(cls, residues: int, columns: int) -> "Cells":
        return cls.between(np.zeros(residues, np.int64), np.full(residues, columns - 1))


@inner
def overhang(residues: int) -> float:
    return 1.0 if residues == 0 else 0.01 + 0.3 * 0.6 ** min(residues, 30)


@inner
def _odds(weights: Weights, base: int, column: Index, cell: Index) -> float:
    odds = weights.odds[column, base]
    return odds * weights.evidence[cell] if len(weights.evidence) else odds


@entry
def sum_paths(x: Codes, weights: Weights, cells: Cells, posterior: Floats) -> float:
    """log Z. Each cell's posterior is filled in, unless that array is empty."""
    scales = np.zeros(len(x))
    log_total, last = _forward(x, weights, cells, posterior, scales)
    if len(posterior):
        _backward(x, weights, cells, posterior, scales, log_total, last)
    return log_total


@inner
def _forward(
    x: Codes, weights: Weights, cells: Cells, table: Floats, scales: Floats
) -> tuple[float, int]:
    """A row is kept times e**-scale, and column c at place c + 1. Also gives the last residue at
    which a likely path ends: a second copy of a long family would swamp the backward pass."""
    last = 0
    (low, start), gaps, extend, n = cells, weights.gaps, weights.extend, len(x)
    match, insert, delete = (
        np.zeros(len(gaps) + 1),
        np.zeros(len(gaps) + 1),
        np.zeros(len(gaps) + 1),
    )
    log_total, scale, peak, cleared = -1e300, 0.0, 1.0, 0
    for i in range(n):
        first, stop, shrink = low[i], low[i] + start[i + 1] - start[i], 1 / peak
        scale += math.log(peak)
        begin, base = overhang(i) * math.exp(-scale), min(x[i], UNKNOWN_BASE)
        from_present = (match[first] + insert[first] * (1 - extend)) * shrink
        from_delete, present, deleted, ended, peak = delete[first] * shrink, 0.0, 0.0, 0.0, 1.0
        for stale in range(cleared, first + 1):
            match[stale] = insert[stale] = delete[stale] = 0
        for c in range(first, stop):
            cell, column, place = np.uint64(start[i] + c - first), np.uint64(c), np.uint64(c + 1)
            arriving = from_present * gaps[column, MM] + from_delete * gaps[column, DM]
            matched = _odds(weights, base, column, cell) * (arriving + begin * gaps[column, BEGIN])
            above, above_insert, from_delete = (
                match[place] * shrink,
                insert[place] * shrink,
                delete[place] * shrink,
            )
            from_present = above + above_insert * (1 - extend)
            inserted = (above + from_delete) * gaps[column, INSERT] + above_insert * extend
            deleted = present * gaps[column, MD] + deleted * gaps[column, DD]
            present = matched + inserted * (1 - extend)
            match[place], insert[place], delete[place] = matched, inserted, deleted
            ended, peak = ended + matched * gaps[column, END], max(peak, present)
            if len(table):
                table[cell] = matched
        scales[i], cleared = scale, first
        if ended > 0:
            log_ended = math.log(ended) + math.log(overhang(n - 1 - i)) + scale
            last = i if log_ended > log_total - _NEGLIGIBLE else last
            log_total = max(log_total, log_ended) + math.log1p(
                math.exp(-abs(log_total - log_ended))
            )
    return log_total, last


@inner
def _backward(
    x: Codes,
    weights: Weights,
    cells: Cells,
    table: Floats,
    scales: Floats,
    log_total: float,
    last: int,
) -> None:
    """`onward` is a match's odds times all ways to finish after it."""
    (low, start), gaps, extend, n = cells, weights.gaps, weights.extend, len(x)
    onward, insert = np.zeros(len(gaps) + 1), np.zeros(len(gaps) + 1)
    scale, peak, cleared = 0.0, 1.0, len(gaps)
    for beyond in range(start[last + 1], start[n]):
        table[beyond] = 0
    for i in range(last, -1, -1):
        first, stop, shrink = low[i], low[i] + start[i + 1] - start[i], 1 / peak
        scale += math.log(peak)
        end, base = overhang(n - 1 - i) * math.exp(-scale), min(x[i], UNKNOWN_BASE)
        root = math.exp(min((scales[i] + scale - log_total) / 2, 700.0))
        following, deleted, peak = onward[stop] * shrink, 0.0, 1.0
        for place in range(stop, cleared + 1):
            onward[place] = insert[place] = 0
        for c in range(stop - 1, first - 1, -1):
            cell, column = np.uint64(start[i] + c - first), np.uint64(c)
            after = np.uint64(min(c + 1, len(gaps) - 1))
            present = following * gaps[after, MM] + deleted * gaps[after, MD]
            below = insert[column] * shrink
            opened = below * gaps[column, INSERT]
            deleted = following * gaps[after, DM] + deleted * gaps[after, DD] + opened
            matched, following = present + opened + end * gaps[column, END], onward[column] * shrink
            onward[column] = matched * _odds(weights, base, column, cell)
            insert[column], peak = present * (1 - extend) + below * extend, max(peak, matched)
            table[cell] = min(table[cell] * root * (matched * root), 1.0)
        cleared = stop


@entry
def best_path(x: Codes, weights: Weights, cells: Cells) -> Integers:
    """Viterbi's column for each residue, or `UNMATCHED`."""
    (low, start), gaps, n = cells, np.log(weights.gaps), len(x)
    extend, close = math.log(weights.extend), math.log(1 - weights.extend)
    # For each state, its score and the cell of the last match on its path.
    scores, lasts = (
        np.full((2, len(gaps) + 1, 3), -np.inf),
        np.zeros((2, len(gaps) + 1, 3), np.int64),
    )
    before, no_cell = np.zeros(start[n], np.int64), start[0] - 1
    best = -np.inf, no_cell
    for i in range(n):
        here, above, at, at_above = scores[i % 2], scores[1 - i % 2], lasts[i % 2], lasts[1 - i % 2]
        for place in range(low[max(i - 2, 0)], low[i] + 1):
            here[place, 0] = here[place, 1] = here[place, 2] = -np.inf
        for cell in range(start[i], start[i + 1]):
            c = low[i] + cell - start[i]
            score, before[cell] = _best_of(
                (
                    (above[c, 0] + gaps[c, MM], at_above[c, 0]),
                    (above[c, 1] + close + gaps[c, MM], at_above[c, 1]),
                    (above[c, 2] + gaps[c, DM], at_above[c, 2]),
                    (math.log(overhang(i)) + gaps[c, BEGIN], no_cell),
                )
            )
            here[c + 1, 0], at[c + 1, 0] = (
                score + np.log(_odds(weights, min(x[i], UNKNOWN_BASE), c, cell)),
                cell,
            )
            here[c + 1, 1], at[c + 1, 1] = _best_of(
                (
                    (above[c + 1, 0] + gaps[c, INSERT], at_above[c + 1, 0]),
                    (above[c + 1, 1] + extend, at_above[c + 1, 1]),
                    (above[c + 1, 2] + gaps[c, INSERT], at_above[c + 1, 2]),
                )
            )
            here[c + 1, 2], at[c + 1, 2] = _best_of(
                (
                    (here[c, 0] + gaps[c, MD], at[c, 0]),
                    (here[c, 1] + close + gaps[c, MD], at[c, 1]),
                    (here[c, 2] + gaps[c, DD], at[c, 2]),
                )
            )
            best = _best_of(
                (best, (here[c + 1, 0] + gaps[c, END] + math.log(overhang(n - 1 - i)), cell))
            )
    columns, cell = np.full(n, UNMATCHED), best[1]
    for i in range(n - 1, -1, -1):
        if cell >= start[i]:
            columns[i], cell = low[i] + cell - start[i], before[cell]
    return columns


@inner
def _best_of(ways: tuple[tuple[float, int], ...]) -> tuple[float, int]:
    best = ways[0]
    for way in ways:
        if way[0] > best[0]:
            best = way
    return best


@entry
def most_accurate(
    x: Codes, posterior: Floats, cells: Cells, filled: Floats, cutoff: float, bonus: float
) -> Integers:
    """MEA's columns. A match is worth its posterior less `cutoff`, for each row that fills the
    column. With a `bonus`, an unknown base pays no cutoff, so that a run of N opens no gap."""
    (low, start), n = cells, len(x)
    best, moves, reached = np.zeros(len(filled) + 1), np.zeros(start[n], np.uint8), 0
    for i in range(n):
        first, stop = low[i], low[i] + start[i + 1] - start[i]
        least = 0.0 if bonus and x[i] >= UNKNOWN_BASE else cutoff
        for c in range(reached, stop):
            best[c + 1] = best[reached]
        diagonal = beside = best[first]
        for c in range(first, stop):
            cell = start[i] + c - first
            gain = filled[c] * (posterior[cell] - least) + bonus * math.sqrt(posterior[cell])
            matched, above = diagonal + gain, best[c + 1]
            moves[cell] = (
                _DIAGONAL if matched > max(above, beside) else _UP if above >= beside else _LEFT
            )
            diagonal, beside = above, max(matched, above, beside)
            best[c + 1] = beside
        reached = stop
    columns, i, c = np.full(n, UNMATCHED), n - 1, len(filled) - 1
    while i >= 0 and c >= 0:
        c = min(c, low[i] + start[i + 1] - start[i] - 1)
        move = moves[start[i] + c - low[i]] if c >= low[i] else _UP
        if move == _DIAGONAL:
            columns[i] = c
        i, c = i - (move != _LEFT), c - (move != _UP)
    return columns


@entry
def confidence_at(posterior: Floats, cells: Cells, columns: Integers, filled: Floats) -> Floats:
    """A match's posterior; for an inserted residue, the expected share of rows with no partner."""
    (low, start), sure = cells, np.zeros(len(columns))
    for i in range(len(columns)):
        if columns[i] != UNMATCHED:
            sure[i] = posterior[start[i] + columns[i] - low[i]]
            continue
        for cell in range(start[i], start[i + 1]):
            sure[i] += posterior[cell] * filled[low[i] + cell - start[i]]
        sure[i] = max(1 - sure[i], 0)
    return sure


@entry
def likely_cells(
    posterior: Floats, cells: Cells, least: float, margin: int
) -> tuple[Integers, Integers, float]:
    """The first and last columns of a narrower corridor, and the greatest posterior at an edge of
    this one, other than its outermost columns."""
    (low, start), n = cells, len(cells.low)
    last = low[n - 1] + start[n] - start[n - 1] - 1
    first_at, last_at, at_edge = np.zeros(n, np.int64), np.zeros(n, np.int64), 0.0
    for i in range(n):
        first_at[i], high = last, low[i] + start[i + 1] - start[i] - 1
        for cell in range(start[i], start[i + 1]):
            if posterior[cell] > least:
                c = low[i] + cell - start[i]
                first_at[i], last_at[i] = min(first_at[i], c), c
                if (c < low[i] + 2 and low[i] > low[0]) or (c > high - 2 and high < last):
                    at_edge = max(at_edge, posterior[cell])
    for i in range(1, n):
        last_at[i] = max(last_at[i], last_at[i - 1])
        first_at[n - 1 - i] = min(first_at[n - 1 - i], first_at[n - i])
    lows, highs = np.zeros(n, np.int64), np.zeros(n, np.int64)
    for i in range(n):
        before, after = max(i - margin, 0), min(i + margin, n - 1)
        lows[i] = max(min(first_at[before], last_at[before] or first_at[before]) - margin, low[0])
        highs[i] = min(
            max(
                last_at[after],
                first_at[after] if first_at[after] < last else last_at[after],
                lows[i],
            )
            + margin,
            last,
        )
    for i in range(1, n):
        lows[n - 1 - i] = min(lows[n - 1 - i], lows[n - i])
        highs[i] = max(highs[i], highs[i - 1])
    return lows, highs, at_edge
