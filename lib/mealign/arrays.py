"""The array types that the package shares, and sequences as slices of one array."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import Codes

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Integers = NDArray[np.int64]
Words = NDArray[np.int32]
Bytes = NDArray[np.uint8]
Truths = NDArray[np.bool_]


class Sequences(NamedTuple):
    codes: Codes
    spans: Integers  # (sequences, 2): where each starts, and its length

    @classmethod
    def of(cls, sequences: Sequence[Codes]) -> "Sequences":
        lengths = np.array([len(codes) for codes in sequences], np.int64)
        return cls.cut(np.concatenate(sequences), lengths)

    @classmethod
    def cut(cls, codes: Codes, lengths: Integers) -> "Sequences":
        starts = lengths.cumsum() - lengths
        return cls(codes, np.stack([starts, lengths], axis=1))

    @property
    def lengths(self) -> Integers:
        return self.spans[:, 1]

    def select(self, chosen: Integers) -> "Sequences":
        return self._replace(spans=self.spans[chosen])

    def codes_of(self, index: int) -> Codes:
        start, length = self.spans[index].tolist()
        return self.codes[start : start + length]

    def unpacked(self) -> list[Codes]:
        return [self.codes[start : start + length] for start, length in self.spans.tolist()]


def gathered(start: Integers, chosen: Integers) -> tuple[Integers, Integers]:
    """Lay the chosen runs end to end, where run k goes from `start[k]` to `start[k + 1]`.

    The result is each run's new start, and each element's old place.

    >>> gathered(np.array([0, 2, 3, 6]), np.array([2, 0]))
    (array([0, 3, 5]), array([3, 4, 5, 0, 1]))
    """
    sizes = start[chosen + 1] - start[chosen]
    new_start = np.append(0, sizes.cumsum())
    shifts = start[chosen] - new_start[:-1]
    return new_start, np.arange(new_start[-1]) + np.repeat(shifts, sizes)


def grouped(keys: Integers, count: int) -> tuple[Integers, Integers]:
    """`start` and `order`, such that key k stands at the places `order[start[k] : start[k + 1]]`.

    >>> grouped(np.array([2, 0, 2]), 3)
    (array([0, 1, 1, 3]), array([1, 0, 2]))
    """
    start = np.append(0, np.bincount(keys, minlength=count).cumsum())
    return start, np.argsort(keys, kind="stable")
