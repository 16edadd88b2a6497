"""One pair's lines and planes, which `features` describes and reads."""

import math
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from mealign.alphabet import RNA, Codes
from mealign.engine.band import Integers, Singles
from mealign.engine.jit import inner
from mealign.engine.vector.values import F32, I32, I64, POINTER
from mealign.structure.features import LINES, PLANES
from mealign.structure.folds import Folds
from mealign.structure.grammar import PAIR_OF
from mealign.structure.hints import by_end, sides_of

PAD = 32  # zeros at both ends of a line or a plane

_SHARES = RNA.shares.astype(np.float32)
_SAME = (RNA.shares @ RNA.shares.T).astype(np.float32)
_CAN_PAIR = (PAIR_OF[:4, :4] >= 0).astype(np.float32)
(
    (VALID, BASES, ROOTS, FIRST_ROOTS, COULD, KNOWN, RIVAL, PAIRED, STRONGEST, REACH, HEIGHT),
    (RUN_BEFORE, RUN_AFTER, PLACE, NEAR_START, NEAR_END, MATCHED, SURE),
    (LOCAL_IDENTITY, LOCAL_NEAR, IDENTITY, DOUBT, AGREEMENT, LENGTH),
) = (
    [LINES.index(name) for name in names.split()]
    for names in (
        "valid A root_down first_down could_A known rival paired strongest reach height",
        "run_before run_after place near_start near_end matched sure",
        "local_identity local_near identity doubt agreement length",
    )
)
POSTERIOR, FIRST_POSTERIOR, NEAR, FIRST_NEAR = map(
    PLANES.index, ("posterior", "first_posterior", "near", "first_near")
)
_FADING = np.float32(0.8)  # from one residue to the next, in "round about"

Rows = tuple[Integers, Integers]  # one pair's `Band.low` and `Band.start`


@inner
def own_lines(codes: Codes, folds: Folds, first_folds: Folds, index: int) -> Singles:
    """(LINES, PAD + n + PAD), with those filled that need no posterior."""
    n = len(codes)
    lines = np.zeros((len(LINES), n + 2 * PAD), np.float32)
    sides, first_sides = sides_of(folds, index, n), sides_of(first_folds, index, n)
    for k in range(folds.start[index], folds.start[index + 1]):
        i, j, p = folds.pairs[k, 0] + PAD, folds.pairs[k, 1] + PAD, folds.p[k]
        lines[STRONGEST, i] = max(lines[STRONGEST, i], p)
        lines[STRONGEST, j] = max(lines[STRONGEST, j], p)
        reach = p * math.log(np.float32(j - i)) / 4
        lines[REACH, i] += reach
        lines[REACH, j] -= reach
    height, before, after, end, length = 0.0, 0.0, 0.0, 1.0, math.log(min(n, 500) / 120)
    for i in range(n):
        here, mirrored = PAD + i, PAD + n - 1 - i
        lines[VALID, here], lines[PAIRED, here] = 1, 1 - sides[2, i]
        for base in range(4):
            lines[BASES + base, here] = _SHARES[codes[i], base]
        for side in range(3):
            lines[ROOTS + side, here] = math.sqrt(sides[side, i])
            lines[FIRST_ROOTS + side, here] = math.sqrt(first_sides[side, i])
        lines[HEIGHT, here] = min(height + (sides[0, i] - sides[1, i]) / 2, 100) / 20
        height += sides[0, i] - sides[1, i]
        before, after = sides[2, i] * (1 + before), sides[2, n - 1 - i] * (1 + after)
        lines[RUN_BEFORE, here], lines[RUN_AFTER, mirrored] = (
            before / (before + 4),
            after / (after + 4),
        )
        lines[NEAR_START, here] = lines[NEAR_END, mirrored] = end
        end = end * float(_FADING) if end > 1e-6 else 0.0
        lines[PLACE, here], lines[LENGTH, here] = (i + 0.5) / n, length
    return lines


@inner
def add_consistency(
    folds: Folds, of_x: int, of_y: int, x: Codes, y: Codes, rows: Rows, planes: Singles, near: int
) -> None:
    """Fill four planes from `near` on: near, strong, soft and kept."""
    (low, start), cells = rows, rows[1][-1]
    # Each cell's posterior in its four forms, a row of Bx times those, and the sums.
    forms, half = np.zeros((cells, 4), np.float32), np.zeros(4 * len(y), np.float32)
    sums = np.zeros(4 * cells, np.float32)
    for i in range(len(x)):
        for k in range(start[i + 1] - start[i]):
            cell = start[i] + k
            p, own = planes[POSTERIOR, np.uint64(PAD + cell)], np.uint64(cell)
            forms[own, 0], forms[own, 1], forms[own, 2] = p, p, math.sqrt(p)
            forms[own, 3] = p * _SAME[x[i], y[np.uint64(low[i] + k)]]
    for end in range(2):
        ours, theirs = by_end(folds, of_x, len(x), end), by_end(folds, of_y, len(y), end)
        for i in range(len(x)):
            for entry in range(ours.start[i], ours.start[i + 1]):
                k, p, root = ours.partner[entry], ours.p[entry], ours.root[entry]
                for step in range(start[k + 1] - start[k]):
                    _add_four(half, low[k] + step, forms, start[k] + step, root, p)
            high = low[i] + start[i + 1] - start[i] if ours.start[i] < ours.start[i + 1] else low[i]
            for other in range(np.uint64(theirs.start[low[i]]), np.uint64(theirs.start[high])):
                cell = start[i] - low[i] + theirs.own[other]
                _add_four(
                    sums, cell, half, theirs.partner[other], theirs.root[other], theirs.p[other]
                )
            for entry in range(ours.start[i], ours.start[i + 1]):
                k = ours.partner[entry]
                for step in range(4 * (start[k + 1] - start[k])):
                    half[np.uint64(4 * low[k] + step)] = 0
    for form in range(4):
        for cell in range(cells):
            planes[near + form, np.uint64(PAD + cell)] = sums[np.uint64(4 * cell + form)]


@intrinsic
def _add_four(
    typing_context: Any, target: Any, to: Any, source: Any, taken: Any, root: Any, p: Any
) -> Any:
    """Add the four floats of `source` at place `taken`, times (root, p, root, root), to those of
    `target` at place `to`: in one instruction, where numba would take four."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        four = ir.VectorType(F32, 4)

        def place(kind: Any, array: Any, index: Any) -> Any:
            data = context.make_array(kind)(context, builder, array).data
            untyped = builder.inttoptr(builder.ptrtoint(data, I64), POINTER)
            return builder.gep(untyped, [index], source_etype=four)

        weights = ir.Constant(four, ir.Undefined)
        for lane in range(4):
            weights = builder.insert_element(weights, values[5 if lane == 1 else 4], I32(lane))
        sums = place(target, *values[:2])
        added = builder.fmul(builder.load(place(source, *values[2:4]), align=4, typ=four), weights)
        builder.store(builder.fadd(builder.load(sums, align=4, typ=four), added), sums, align=4)

    return numba.void(target, numba.int64, source, numba.int64, numba.float32, numba.float32), emit


@inner
def add_shared_lines(
    folds: Folds, of_x: int, of_y: int, rows: Rows, planes: Singles, x: Singles, y: Singles
) -> None:
    """Fill the lines of x and of y that need the posterior."""
    (low, start), n = rows, len(rows[0])
    seen_x, seen_y = np.zeros((4, x.shape[1]), np.float32), np.zeros((4, y.shape[1]), np.float32)
    total = squares = identical = agreeing = 0.0
    for row in range(n):
        i = np.uint64(PAD + row)
        for k in range(start[row + 1] - start[row]):
            cell, j = np.uint64(PAD + start[row] + k), np.uint64(PAD + low[row] + k)
            p, near = planes[POSTERIOR, cell], planes[NEAR, cell]
            x[RIVAL, i], y[RIVAL, j] = max(x[RIVAL, i], near), max(y[RIVAL, j], near)
            if p < 1e-6:
                continue
            same = np.float32(0)
            for base in range(4):
                seen_x[base, i] += p * y[BASES + base, j]
                seen_y[base, j] += p * x[BASES + base, i]
                same += x[BASES + base, i] * y[BASES + base, j]
            x[SURE, i], y[SURE, j] = max(x[SURE, i], p), max(y[SURE, j], p)
            x[LOCAL_IDENTITY, i] += p * same
            y[LOCAL_IDENTITY, j] += p * same
            x[LOCAL_NEAR, i] += p * near
            y[LOCAL_NEAR, j] += p * near
            total, squares = total + p, squares + p * p
            identical, agreeing = identical + p * same, agreeing + p * near
    identity = 4 * (identical + 1) / (total + 2) - 2.8  # near 0 at 70%
    whole = identity, 2 * (total - squares) / (total + 1), 2 * agreeing / (total + 1)
    _finish(x, seen_x, folds, of_x, whole)
    _finish(y, seen_y, folds, of_y, whole)


@inner
def _finish(
    lines: Singles, seen: Singles, folds: Folds, index: int, whole: tuple[float, float, float]
) -> None:
    """`seen` is the chance that each residue is aligned to each base."""
    last = lines.shape[1] - PAD
    pairs_with = np.zeros((4, lines.shape[1]), np.float32)
    for i in range(PAD, last):
        lines[IDENTITY, i], lines[DOUBT, i], lines[AGREEMENT, i] = whole
        for base in range(4):
            lines[MATCHED, i] += seen[base, i]
            for other in range(4):
                pairs_with[other, i] += seen[base, i] * _CAN_PAIR[base, other]
    for k in range(folds.start[index], folds.start[index + 1]):
        for end in range(2):
            i, partner = PAD + folds.pairs[k, end], PAD + folds.pairs[k, 1 - end]
            lines[KNOWN, i] += folds.p[k] * lines[MATCHED, partner]
            for base in range(4):
                lines[COULD + base, i] += folds.p[k] * pairs_with[base, partner]
    for line in (SURE, LOCAL_IDENTITY, LOCAL_NEAR):
        for i in range(PAD + 1, last):
            lines[line, i] += _FADING * (lines[line, i - 1] - lines[line, i])
        for i in range(last - 2, PAD - 1, -1):
            lines[line, i] += _FADING * (lines[line, i + 1] - lines[line, i])
