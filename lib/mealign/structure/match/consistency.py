"""The cell tracks of consistency: how far the partners of two residues are aligned too."""

import math
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from mealign.alphabet import RNA, Codes
from mealign.arrays import Singles
from mealign.engine.cells import Cells
from mealign.engine.jit import inner
from mealign.engine.vector.values import F32, I32, I64, POINTER
from mealign.structure.fold.base_pairs import Folds
from mealign.structure.fold.by_residue import partners_by
from mealign.structure.match.tracks import PAD, POSTERIOR

PLAIN, STRONG, SOFT, KEPT = range(4)  # the forms, in the order of `CELL_TRACKS`
_SAME = (RNA.shares @ RNA.shares.T).astype(np.float32)


@inner
def add_consistency(
    folds: Folds,
    of_x: int,
    of_y: int,
    x: Codes,
    y: Codes,
    cells: Cells,
    tracks: Singles,
    first: int,
) -> None:
    """Fill the four forms, from the track `first` on."""
    low, start = cells
    size = start[-1]
    # Each cell's posterior in its four forms, a row of Bx times those, and the sums.
    forms = np.zeros((size, 4), np.float32)
    half = np.zeros(4 * len(y), np.float32)
    sums = np.zeros(4 * size, np.float32)
    for i in range(len(x)):
        for k in range(start[i + 1] - start[i]):
            cell = start[i] + k
            p = tracks[POSTERIOR, np.uint64(PAD + cell)]
            place = np.uint64(cell)
            forms[place, PLAIN] = p
            forms[place, STRONG] = p
            forms[place, SOFT] = math.sqrt(p)
            forms[place, KEPT] = p * _SAME[x[i], y[np.uint64(low[i] + k)]]
    for end in range(2):
        in_x = partners_by(end, folds, of_x, len(x))
        in_y = partners_by(end, folds, of_y, len(y))
        for i in range(len(x)):
            for entry in range(in_x.start[i], in_x.start[i + 1]):
                k = in_x.partner[entry]
                p = in_x.p[entry]
                root = in_x.root[entry]
                for step in range(start[k + 1] - start[k]):
                    _add_four(half, low[k] + step, forms, start[k] + step, root, p)
            if in_x.start[i] == in_x.start[i + 1]:
                continue
            high = low[i] + start[i + 1] - start[i]
            for other in range(np.uint64(in_y.start[low[i]]), np.uint64(in_y.start[high])):
                cell = start[i] - low[i] + in_y.residue[other]
                _add_four(sums, cell, half, in_y.partner[other], in_y.root[other], in_y.p[other])
            for entry in range(in_x.start[i], in_x.start[i + 1]):
                k = in_x.partner[entry]
                for step in range(4 * (start[k + 1] - start[k])):
                    half[np.uint64(4 * low[k] + step)] = 0
    for form in range(4):
        for cell in range(size):
            tracks[first + form, np.uint64(PAD + cell)] = sums[np.uint64(4 * cell + form)]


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
            weights = builder.insert_element(weights, values[5 if lane == STRONG else 4], I32(lane))
        sums = place(target, *values[:2])
        added = builder.fmul(builder.load(place(source, *values[2:4]), align=4, typ=four), weights)
        builder.store(builder.fadd(builder.load(sums, align=4, typ=four), added), sums, align=4)

    return numba.void(target, numba.int64, source, numba.int64, numba.float32, numba.float32), emit
