"""Every path of a sequence through a profile, one at a time. `passes` is tested against this."""

from collections.abc import Iterator

import numpy as np

from mealign.alphabet import Codes
from mealign.msa.hmm.passes import (
    BEGIN,
    DD,
    DM,
    END,
    INSERT,
    MD,
    MM,
    UNKNOWN_BASE,
    UNMATCHED,
    Cells,
    Weights,
    overhang,
)

Path = tuple[float, tuple[int, ...]]  # its weight, and each residue's column
_MATCH, _INSERT, _DELETE = range(3)


def every_path(x: Codes, weights: Weights, cells: Cells) -> Iterator[Path]:
    gaps, n, outside = weights.gaps, len(x), overhang.py_func  # type: ignore[attr-defined]

    def is_inside(i: int, c: int) -> bool:
        return i < n and 0 <= c - cells.low[i] < np.diff(cells.start)[i]

    def odds(i: int, c: int) -> float:
        evidence = (
            weights.evidence[cells.start[i] + c - cells.low[i]] if len(weights.evidence) else 1
        )
        return float(weights.odds[c, min(x[i], UNKNOWN_BASE)] * evidence)

    def onward(weight: float, columns: tuple[int, ...], c: int, state: int) -> Iterator[Path]:
        i = len(columns) - 1
        if state == _MATCH:
            yield weight * gaps[c, END] * outside(n - 1 - i), columns + (UNMATCHED,) * (n - 1 - i)
        leaving = weight * (1 - weights.extend if state == _INSERT else 1)
        to_match, to_delete = (DM, DD) if state == _DELETE else (MM, MD)
        if is_inside(i + 1, c + 1):
            yield from onward(
                leaving * gaps[c + 1, to_match] * odds(i + 1, c + 1),
                (*columns, c + 1),
                c + 1,
                _MATCH,
            )
        if is_inside(i, c + 1):
            yield from onward(leaving * gaps[c + 1, to_delete], columns, c + 1, _DELETE)
        if is_inside(i + 1, c):
            step = weights.extend if state == _INSERT else gaps[c, INSERT]
            yield from onward(weight * step, (*columns, UNMATCHED), c, _INSERT)

    for i in range(n):
        for c in range(len(gaps)):
            if is_inside(i, c):
                yield from onward(
                    outside(i) * gaps[c, BEGIN] * odds(i, c), (*(UNMATCHED,) * i, c), c, _MATCH
                )
