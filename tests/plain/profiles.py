"""Plain forms of the compiled steps, which enumerate every path."""

from itertools import groupby, product

import numpy as np
from mealign.model.rates import BOTH_SIDES
from mealign.msa.profile.passes import overhang
from mealign.msa.profile.weights import BEGIN, DD, DM, END, INSERT, MD, MIDDLING, MM

MATCH, INSERTED, DELETED, AFTER_GAP = range(4)


def every_path(table, by_cell=()):
    """Through a profile: each path's weight, and each residue's column or -1."""
    x, cells, (odds, gaps, extend, flank, lengths), by_symbol = table
    n, first = len(x), cells.low[0]

    def is_inside(i, c):
        return i < n and 0 <= c - cells.low[i] < np.diff(cells.start)[i]

    def match(i, c):
        factor = by_cell[cells.start[i] + c - cells.low[i]] if len(by_cell) else 1
        return odds[c - first, x[i]] * by_symbol[x[i]] * factor

    def longer_gaps(i, c):
        """After a match: each one's weight, and the residues and columns that it takes."""
        for residues, skipped in product(range(n - i), range(first + len(gaps) - c)):
            if not (residues or skipped) or not is_inside(i + residues, c + skipped):
                continue
            if lengths.long:
                yield lengths.long * (BOTH_SIDES if residues and skipped else 1), residues, skipped
            strides, rest = divmod(residues + skipped, lengths.stride)
            if lengths.middling and not rest and not (residues and skipped):
                weight = gaps[c - first, MIDDLING] * lengths.middling ** (strides - 1)
                yield weight, residues, skipped

    def onward(weight, columns, c, state):
        i = len(columns) - 1
        if state == MATCH:
            ending = gaps[c - first, END] * overhang.py_func(n - 1 - i, flank)
            yield weight * ending, columns + (-1,) * (n - 1 - i)
            for step, residues, skipped in longer_gaps(i, c):
                after = columns + (-1,) * residues
                yield from onward(weight * step, after, c + skipped, AFTER_GAP)
        leaving = weight * (1 - extend if state == INSERTED else 1)
        to_match, to_delete = (DM, DD) if state == DELETED else (MM, MD)
        if is_inside(i + 1, c + 1):
            step = gaps[c + 1 - first, to_match] * match(i + 1, c + 1)
            yield from onward(leaving * step, (*columns, c + 1), c + 1, MATCH)
        if is_inside(i, c + 1):
            yield from onward(leaving * gaps[c + 1 - first, to_delete], columns, c + 1, DELETED)
        if is_inside(i + 1, c) and state != AFTER_GAP:
            step = extend if state == INSERTED else gaps[c - first, INSERT]
            yield from onward(weight * step, (*columns, -1), c, INSERTED)

    for i in range(n):
        for c in range(first, first + len(gaps)):
            if is_inside(i, c):
                begun = overhang.py_func(i, flank) * gaps[c - first, BEGIN] * match(i, c)
                yield from onward(begun, (*(-1,) * i, c), c, MATCH)


def every_join(n, m):
    """Each as its steps: "b" takes a column of both sides, "1" of one, and "2" of the other."""
    if not n and not m:
        yield ""
    for step, (i, j) in {"b": (1, 1), "1": (1, 0), "2": (0, 1)}.items():
        if i <= n and j <= m:
            yield from (steps + step for steps in every_join(n - i, m - j))


def score_of(steps, gains, one, other, costs, ends, shifts):
    """`ends` and `shifts` are the costs at each place of the other side. A run of gaps may be paid
    for as several, where that is cheaper."""

    def gap(kind, i, j, length):
        def whole(first, stop):
            in_one, in_other = np.array([costs.frameshift_in_x, costs.frameshift_in_y]) * (
                (stop - first) % 3 > 0
            )
            if kind == "1":
                filled = one.filled[i + first] + one.filled[i + stop - 1]
                return other.spanning[j] * (filled * ends[j] + shifts[j] * in_other)
            at_ends = other.filled[j + first] * ends[j + first]
            at_ends += other.filled[j + stop - 1] * ends[j + stop]
            return one.spanning[i] * (at_ends + shifts[j + stop] * in_one)

        least = [0.0]
        for stop in range(1, length + 1):
            least.append(min(least[first] + whole(first, stop) for first in range(stop)))
        return least[-1]

    score = i = j = 0
    for kind, run in groupby(steps):
        length = len(list(run))
        if kind == "b":
            score += sum(gains[i + k, j + k] + costs.bonus for k in range(length))
        else:
            score -= gap(kind, i, j, length)
        i, j = i + length * (kind != "2"), j + length * (kind != "1")
    return score
