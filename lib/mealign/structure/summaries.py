"""One pair's lines and planes, which `features` describes and reads."""

import numpy as np

from mealign.alphabet import RNA, Codes
from mealign.engine.band import Integers, Singles
from mealign.engine.jit import inner
from mealign.structure.features import LINES, PLANES
from mealign.structure.folds import Folds
from mealign.structure.grammar import PAIR_OF
from mealign.structure.hints import sides_of, starts_of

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
        reach = p * np.log(np.float32(j - i)) / 4
        lines[REACH, i] += reach
        lines[REACH, j] -= reach
    height, before, after, end = 0.0, 0.0, 0.0, 1.0
    for i in range(n):
        here, mirrored = PAD + i, PAD + n - 1 - i
        lines[VALID, here], lines[PAIRED, here] = 1, 1 - sides[2, i]
        for base in range(4):
            lines[BASES + base, here] = _SHARES[codes[i], base]
        for side in range(3):
            lines[ROOTS + side, here] = np.sqrt(sides[side, i])
            lines[FIRST_ROOTS + side, here] = np.sqrt(first_sides[side, i])
        lines[HEIGHT, here] = min(height + (sides[0, i] - sides[1, i]) / 2, 100) / 20
        height += sides[0, i] - sides[1, i]
        before, after = sides[2, i] * (1 + before), sides[2, n - 1 - i] * (1 + after)
        lines[RUN_BEFORE, here], lines[RUN_AFTER, mirrored] = (
            before / (before + 4),
            after / (after + 4),
        )
        lines[NEAR_START, here] = lines[NEAR_END, mirrored] = end
        end = end * float(_FADING) if end > 1e-6 else 0.0
        lines[PLACE, here] = (i + 0.5) / n
    lines[LENGTH, PAD : PAD + n] = np.log(min(n, 500) / 120)
    return lines


@inner
def add_consistency(
    folds: Folds,
    of_x: int,
    of_y: int,
    x: Codes,
    y: Codes,
    rows: Rows,
    posterior: Singles,
    out: Singles,
) -> None:
    """Fill four planes of `out`: near, strong, soft and kept."""
    (low, start), cells = rows, len(posterior)
    roots, kept = np.sqrt(posterior), np.empty(cells, np.float32)
    for i in range(len(x)):
        for k in range(start[i + 1] - start[i]):
            cell = np.uint64(start[i] + k)
            kept[cell] = posterior[cell] * _SAME[x[i], y[np.uint64(low[i] + k)]]
    half = np.zeros((len(y), 4), np.float32)  # one row of Bx P, in its four forms
    for end in range(2):
        first_x, _, partners_x, p_x, root_x = _by_end(folds, of_x, len(x), end)
        first_y, own_y, partners_y, p_y, root_y = _by_end(folds, of_y, len(y), end)
        for i in range(len(x)):
            if first_x[i] == first_x[i + 1]:
                continue
            for entry in range(first_x[i], first_x[i + 1]):
                k, p, root = partners_x[entry], p_x[entry], root_x[entry]
                for step in range(start[k + 1] - start[k]):
                    cell, q = np.uint64(start[k] + step), np.uint64(low[k] + step)
                    half[q, 0] += root * posterior[cell]
                    half[q, 1] += p * posterior[cell]
                    half[q, 2] += root * roots[cell]
                    half[q, 3] += root * kept[cell]
            shift, high = PAD + start[i] - low[i], low[i] + start[i + 1] - start[i]
            for other in range(np.uint64(first_y[low[i]]), np.uint64(first_y[high])):
                cell, q = np.uint64(shift + own_y[other]), np.uint64(partners_y[other])
                out[0, cell] += root_y[other] * half[q, 0]
                out[1, cell] += p_y[other] * half[q, 1]
                out[2, cell] += root_y[other] * half[q, 2]
                out[3, cell] += root_y[other] * half[q, 3]
            flat = half.reshape(-1)
            for entry in range(first_x[i], first_x[i + 1]):
                k = partners_x[entry]
                for step in range(4 * (start[k + 1] - start[k])):
                    flat[np.uint64(4 * low[k] + step)] = 0


@inner
def _by_end(
    folds: Folds, index: int, n: int, end: int
) -> tuple[Integers, Integers, Integers, Singles, Singles]:
    """Base pairs by one end: where each residue's start, that end, the other, p and √p."""
    first, count = folds.start[index], folds.start[index + 1] - folds.start[index]
    ends = np.empty(count, np.int64)
    for k in range(count):
        ends[k] = folds.pairs[first + k, end]
    starts = starts_of(ends, n)
    places, own, partners = starts.copy(), np.empty_like(ends), np.empty_like(ends)
    p = np.empty(count, np.float32)
    for k in range(count):
        place = places[ends[k]]
        own[place], partners[place] = ends[k], folds.pairs[first + k, 1 - end]
        p[place] = folds.p[first + k]
        places[ends[k]] += 1
    return starts, own, partners, p, np.sqrt(p)


@inner
def add_shared_lines(
    folds: Folds, of_x: int, of_y: int, rows: Rows, planes: Singles, x: Singles, y: Singles
) -> None:
    """Fill the lines of x and of y that need the posterior."""
    (low, start), n = rows, len(rows[0])
    seen_x, seen_y = np.zeros((4, x.shape[1]), np.float32), np.zeros((4, y.shape[1]), np.float32)
    total = squares = 0.0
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
    identity = 4 * (x[LOCAL_IDENTITY].sum() + 1) / (total + 2) - 2.8  # near 0 at 70%
    whole = identity, 2 * (total - squares) / (total + 1), 2 * x[LOCAL_NEAR].sum() / (total + 1)
    _finish(x, seen_x, folds, of_x, whole)
    _finish(y, seen_y, folds, of_y, whole)


@inner
def _finish(
    lines: Singles, seen: Singles, folds: Folds, index: int, whole: tuple[float, float, float]
) -> None:
    """`seen` is the chance that each residue is aligned to each base."""
    last = lines.shape[1] - PAD
    pairs_with = np.zeros_like(seen)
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
