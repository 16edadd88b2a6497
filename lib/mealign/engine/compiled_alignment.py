"""An alignment whose `pairs` and `cigar` are compiled. `Alignment` has the plain forms."""

import numpy as np

from mealign.alignment import Alignment, Move
from mealign.arrays import Integers
from mealign.engine.jit import entry

_MATCH = int(Move.MATCH)
_LETTERS = np.frombuffer(b" DIM", np.uint8)


class Decoded(Alignment):
    """An alignment that the engine made, so that its compiled code is at hand."""

    __slots__ = ()

    @property
    def pairs(self) -> Integers:
        pairs = np.empty((self.moves.count(_MATCH), 2), np.int64)
        _fill_pairs(self.moves, pairs)
        return pairs

    @property
    def cigar(self) -> str:
        text = bytearray(2 * len(self.moves))
        start = _fill_cigar(self.moves, text)
        return text[start:].decode()

    def __reduce__(self) -> tuple[object, ...]:
        """As a plain `Alignment`, which loads without numba."""
        fields = (self.x, self.y, self.moves, self.score, self._confidence, self.names)
        slots = {"strand": self.strand, "_route": self._route}
        return Alignment, fields, (None, slots)


@entry
def _fill_pairs(moves: bytes, pairs: Integers) -> None:
    i = 0
    j = 0
    count = 0
    for move in moves:
        if move == _MATCH:
            pairs[count, 0] = i
            pairs[count, 1] = j
            count += 1
        i += move & 1
        j += move >> 1


@entry
def _fill_cigar(moves: bytes, text: bytearray) -> int:
    """Write the CIGAR so that it ends where `text` does, and return where it starts."""
    place = len(text)
    end = len(moves)
    while end:
        start = end - 1
        while start and moves[start - 1] == moves[start]:
            start -= 1
        place -= 1
        text[place] = _LETTERS[moves[start]]
        length = end - start
        while length:
            place -= 1
            text[place] = ord("0") + length % 10
            length //= 10
        end = start
    return place
