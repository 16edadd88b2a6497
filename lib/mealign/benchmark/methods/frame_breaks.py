"""Gaps that break a reading frame."""

import re

from mealign.alignment import Move

_GAP = re.compile(b"%c+|%c+" % (Move.X, Move.Y))


def frame_breaks(moves: bytes) -> int:
    """The inner runs of gaps in one row of a pair whose length is no multiple of three.

    >>> frame_breaks(bytes([Move.X, Move.MATCH, Move.X, *[Move.Y] * 3, Move.MATCH, Move.Y]))
    1
    """
    inner = moves.strip(bytes([Move.X, Move.Y]))
    return sum(len(gap) % 3 > 0 for gap in _GAP.findall(inner))
