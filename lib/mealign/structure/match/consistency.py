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
    x_index: int,
    y_index: int,
    x: Codes,
    y: Codes,
    cells: Cells,
    tracks: Singles,
    first_track: int,
) -> None:
    """Fill the four forms, from `first_track` on."""
    low, start = cells
    size = start[-1]
    forms = np.zeros((size, 4), np.float32)  # each cell's posterior in its four forms
    half = np.zeros(4 * len(y), np.float32)  # one row of x's fold times `forms`
    sums = np.zeros(4 * size, np.float32)  # `half` times y's fold, for every cell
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
        x_partners = partners_by(end, folds, x_index, len(x))
        y_partners = partners_by(end, folds, y_index, len(y))
        for i in range(len(x)):
            for entry in range(x_partners.start[i], x_partners.start[i + 1]):
                k = x_partners.partner[entry]
                p = x_partners.p[entry]
                root = x_partners.root[entry]
                for step in range(start[k + 1] - start[k]):
                    _add_four(half, low[k] + step, forms, start[k] + step, root, p)
            if x_partners.start[i] == x_partners.start[i + 1]:
                continue

            high = low[i] + start[i + 1] - start[i]
            first_entry = np.uint64(y_partners.start[low[i]])
            stop_entry = np.uint64(y_partners.start[high])
            for y_entry in range(first_entry, stop_entry):
                cell = start[i] - low[i] + y_partners.residue[y_entry]
                partner = y_partners.partner[y_entry]
                y_p = y_partners.p[y_entry]
                y_root = y_partners.root[y_entry]
                _add_four(sums, cell, half, partner, y_root, y_p)

            # Only the part of `half` that was written needs clearing for the next row.
            for entry in range(x_partners.start[i], x_partners.start[i + 1]):
                k = x_partners.partner[entry]
                for step in range(4 * (start[k + 1] - start[k])):
                    half[np.uint64(4 * low[k] + step)] = 0

    for form in range(4):
        for cell in range(size):
            tracks[first_track + form, np.uint64(PAD + cell)] = sums[np.uint64(4 * cell + form)]


@intrinsic
def _add_four(
    typing_context: Any, target: Any, target_at: Any, source: Any, source_at: Any, root: Any, p: Any
) -> Any:
    """Add the four floats of `source` at `source_at`, times (root, p, root, root), to those of
    `target` at `target_at`: in one instruction, where numba would take four."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        target_array, target_index, source_array, source_index, root_value, p_value = values
        four = ir.VectorType(F32, 4)

        def pointer(kind: Any, array: Any, index: Any) -> Any:
            data = context.make_array(kind)(context, builder, array).data
            untyped = builder.inttoptr(builder.ptrtoint(data, I64), POINTER)
            return builder.gep(untyped, [index], source_etype=four)

        weights = ir.Constant(four, ir.Undefined)
        for lane in range(4):
            weight = p_value if lane == STRONG else root_value
            weights = builder.insert_element(weights, weight, I32(lane))

        to_sums = pointer(target, target_array, target_index)
        to_terms = pointer(source, source_array, source_index)
        terms = builder.load(to_terms, align=4, typ=four)
        added = builder.fmul(terms, weights)
        sums = builder.load(to_sums, align=4, typ=four)
        builder.store(builder.fadd(sums, added), to_sums, align=4)

    return numba.void(target, numba.int64, source, numba.int64, numba.float32, numba.float32), emit
