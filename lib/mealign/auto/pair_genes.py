"""Whether a pair codes for protein. A quick look spares most pairs the search for their frames."""

import math

import numpy as np

from mealign.alphabet import Codes
from mealign.auto.frames import VARIATION, genes_in
from mealign.auto.likeness import LENGTH, X_START, Y_START, chain_of
from mealign.auto.reading_frames import Frames
from mealign.engine.jit import entry, inner

_SHORTEST = 300  # bases without a stop; two rows of fewer can hardly show a gene
_UGA = 60  # bases of an open frame that are lost by one, since mitochondria read it as tryptophan
_OPEN = 0.016  # nats for each base of an open frame
_PROMISING = 10.0  # nats
_A, _C, _G, _U, _UNKNOWN = range(5)


def genes_in_pair(x: Codes, y: Codes) -> Frames | None:
    """The frames along x, if the evidence that the pair codes is strong."""
    return genes_in(np.stack([x, _facing_row(x, y)]))


@inner
def may_code(x: Codes, y: Codes) -> bool:
    if min(len(x), len(y)) < _SHORTEST:
        return False
    length = min(_longest_open_frame(x), _longest_open_frame(y))
    if length < _SHORTEST:
        return False

    facing = _facing(x, y)
    by_frame = np.zeros(3)
    for i in range(len(x)):
        if facing[i] != x[i] and facing[i] < _UNKNOWN:
            for frame in range(3):
                by_frame[frame] += math.log(VARIATION[(i + frame) % 3])
    return _OPEN * length + max(by_frame.max(), 0) > _PROMISING


@entry
def _facing_row(x: Codes, y: Codes) -> Codes:
    """`_facing`, for Python to call."""
    return _facing(x, y)


@inner
def _facing(x: Codes, y: Codes) -> Codes:
    """For each residue of x, the residue of y that faces it in their chain."""
    facing = np.full(len(x), _UNKNOWN, np.uint8)
    for segment in chain_of(x, y):
        for k in range(segment[LENGTH]):
            facing[segment[X_START] + k] = y[segment[Y_START] + k]
    return facing


@inner
def _longest_open_frame(x: Codes) -> int:
    """Its length in bases, on either strand."""
    longest = 0
    for frame in range(3):
        on_plus = 0
        on_minus = 0
        for i in range(frame, len(x) - 2, 3):
            on_plus = _open_after(on_plus, x[i], x[i + 1], x[i + 2])
            on_minus = _open_after(on_minus, _U - x[i + 2], _U - x[i + 1], _U - x[i])
            longest = max(longest, on_plus, on_minus)
    return longest


@inner
def _open_after(length: int, first: int, second: int, third: int) -> int:
    """An open frame's length after one more codon."""
    if first == _U and second == _A and third in (_A, _G):
        return 0
    if first == _U and second == _G and third == _A:
        return max(length - _UGA, 0)
    return length + 3
