"""An alignment as each residue's column, and the table that it makes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import NO_RESIDUE
from mealign.arrays import Bytes, Floats, Integers, Sequences, Singles


class Aligned(NamedTuple):
    sequences: Sequences  # one after another in their array
    columns: NDArray[np.integer]  # for each residue
    confidence: Singles

    @property
    def width(self) -> int:
        return int(self.columns.max()) + 1

    def table(self) -> Bytes:
        return table_of(self.sequences, self.columns)

    def row(self, index: int) -> tuple[NDArray[np.integer], Singles]:
        start, length = self.sequences.spans[index].tolist()
        return self.columns[start : start + length], self.confidence[start : start + length]


class ByResidue(NamedTuple):
    """Each row's confidence without its gaps, which in a large family is far less to hold."""

    rows: Sequence[Singles | Floats]


def table_of(sequences: Sequences, columns: NDArray[np.integer], width: int = 0) -> Bytes:
    """(rows, columns) of codes, with `NO_RESIDUE` for a gap."""
    lengths = sequences.lengths
    table = np.full((len(lengths), width or int(columns.max()) + 1), NO_RESIDUE, np.uint8)
    table[np.repeat(np.arange(len(lengths)), lengths), columns] = sequences.codes
    return table


def spread_out(text: str, columns: NDArray[np.integer], width: int) -> str:
    """
    >>> spread_out("ACG", np.array([1, 2, 4]), 6)
    '-AC-G-'
    """
    row = np.frombuffer(bytearray(b"-" * width), np.uint8)
    row[columns] = np.frombuffer(text.encode(), np.uint8)
    return row.tobytes().decode()


def without_empty_columns(columns: Integers) -> Integers:
    """
    >>> without_empty_columns(np.array([1, 4, 1, 2]))
    array([0, 2, 0, 1])
    """
    return ((np.bincount(columns) > 0).cumsum() - 1)[columns]
