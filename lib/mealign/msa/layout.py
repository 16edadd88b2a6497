"""An alignment as each residue's column, and the table that it makes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import NO_RESIDUE, Codes
from mealign.arrays import Bytes, Floats, Integers, Sequences, Singles

NO_COLUMN = -1  # that of a residue which is matched to none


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
        """Its columns and its confidence."""
        start, length = self.sequences.spans[index].tolist()
        residues = slice(start, start + length)
        return self.columns[residues], self.confidence[residues]


class ByResidue(NamedTuple):
    """Each row's confidence without its gaps, which in a large family is far less to hold."""

    rows: Sequence[Singles | Floats]


def table_of(sequences: Sequences, columns: NDArray[np.integer], width: int = 0) -> Bytes:
    """(rows, columns) of codes, with `NO_RESIDUE` for a gap."""
    lengths = sequences.lengths
    width = width or int(columns.max()) + 1
    table = np.full((len(lengths), width), NO_RESIDUE, np.uint8)
    rows = np.repeat(np.arange(len(lengths)), lengths)
    table[rows, columns] = sequences.codes
    return table


def columns_in(table: Bytes) -> Integers:
    """Each residue's column, row after row."""
    return np.nonzero(table != NO_RESIDUE)[1]


def sequences_in(table: Bytes) -> list[Codes]:
    return [row[row != NO_RESIDUE] for row in table]


def lengths_in(table: Bytes) -> Integers:
    """The number of residues in each row."""
    return (table != NO_RESIDUE).sum(axis=1)


def no_partners(width: int) -> Integers:
    """The structure of an alignment in which no two columns pair."""
    return np.full(width, -1)


def every_pair(count: int) -> Integers:
    """(pairs, 2), of so many rows."""
    return np.stack(np.triu_indices(count, 1), axis=1)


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
    is_filled = np.bincount(columns) > 0
    return (is_filled.cumsum() - 1)[columns]
