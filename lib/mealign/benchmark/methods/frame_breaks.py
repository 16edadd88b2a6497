"""Gaps that break a reading frame."""

import re
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from mealign.alignment import Move
from mealign.alphabet import is_residue

_SAMPLED_ROWS = 12
_GAP = re.compile(b"%c+|%c+" % (Move.X, Move.Y))


def frame_breaks(moves: bytes) -> int:
    """The inner runs of gaps in one row of a pair whose length is no multiple of three.

    >>> frame_breaks(bytes([Move.X, Move.MATCH, Move.X, *[Move.Y] * 3, Move.MATCH, Move.Y]))
    1
    """
    inner = moves.strip(bytes([Move.X, Move.Y]))
    return sum(len(gap) % 3 > 0 for gap in _GAP.findall(inner))


def frame_breaks_of_rows(rows: Sequence[str]) -> float:
    """The mean of `frame_breaks` over the pairs of one or two dozen evenly spaced rows.

    >>> frame_breaks_of_rows(["ACGUACGU", "AC---CGU", "AC-UACGU"])
    0.6666666666666666
    """
    step = max(1, len(rows) // _SAMPLED_ROWS)
    counts = []
    for in_x, in_y in combinations([is_residue(row) for row in rows[::step]], 2):
        if_gap = np.where(in_x, Move.X, Move.Y)
        moves = np.where(in_x & in_y, Move.MATCH, if_gap)
        counts.append(frame_breaks(moves[in_x | in_y].astype(np.uint8).tobytes()))
    return float(np.mean(counts))
