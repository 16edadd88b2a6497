"""Join two finished alignments, each a table of codes, by the posteriors between their rows."""

from itertools import product
from typing import NamedTuple

import numpy as np

from mealign.alphabet import NO_RESIDUE
from mealign.arrays import Bytes, Floats, Integers, Sequences
from mealign.auto.frames import NO_FRAMES, frames_of
from mealign.auto.leftmost import slide_in_table
from mealign.engine.memory import Budget
from mealign.msa.layout import NO_COLUMN, columns_in, sequences_in, table_of, without_empty_columns
from mealign.msa.mea import costs_for
from mealign.msa.method import Method
from mealign.msa.progressive.confidence import summed_links
from mealign.msa.progressive.joining import join
from mealign.msa.progressive.library import library_of
from mealign.msa.words import representatives

_ROWS = 12  # that stand for each side of a join, at most
_RESIDUES = 60_000  # likewise, but always two rows


class Joined(NamedTuple):
    x_columns: Integers  # the column that each of x's becomes
    y_columns: Integers
    posterior: Floats  # for each column: the mean for a pair of its residues across the sides

    @classmethod
    def side_by_side(cls, x: Bytes, y: Bytes) -> "Joined":
        width = x.shape[1] + y.shape[1]
        x_columns, y_columns = np.split(np.arange(width), [x.shape[1]])
        return cls(x_columns, y_columns, np.zeros(width))


def join_tables(x: Bytes, y: Bytes, method: Method) -> Joined:
    sequences = Sequences.of(sequences_in(x) + sequences_in(y))
    x_rows = np.arange(len(x))
    y_rows = len(x) + np.arange(len(y))
    library = library_of(sequences, np.array(list(product(x_rows, y_rows))), method)
    x_before = columns_in(x)  # of each residue
    y_before = columns_in(y)
    columns = np.concatenate([x_before, y_before])
    costs = costs_for(method.gamma, method.rates)
    join(library, columns, x_rows, y_rows, costs, Budget(method.limit))
    if method.slides_gaps:
        columns = _with_leftmost_gaps(sequences, columns, len(x), method)

    x_after, y_after = np.split(columns, [len(x_before)])
    x_moved = np.full(x.shape[1], NO_COLUMN)
    x_moved[x_before] = x_after
    y_moved = np.full(y.shape[1], NO_COLUMN)
    y_moved[y_before] = y_after
    x_columns, y_columns = _with_empty_columns(x_moved, y_moved)

    width = max(x_columns[-1], y_columns[-1]) + 1
    in_column, _ = summed_links(library, columns)
    sums = np.bincount(x_columns[x_before], in_column[: len(x_before)], width)
    x_depth = np.bincount(x_columns[x_before], minlength=width)
    y_depth = np.bincount(y_columns[y_before], minlength=width)
    posterior = np.minimum(sums / np.maximum(x_depth * y_depth, 1), 1)
    return Joined(x_columns, y_columns, posterior)


def _with_empty_columns(x_moved: Integers, y_moved: Integers) -> list[Integers]:
    """A column that none of the joined rows fills has moved to `NO_COLUMN`. It follows its
    neighbour, and faces nothing."""
    moved = np.concatenate([x_moved, y_moved])
    neighbours = np.concatenate([np.maximum.accumulate(x_moved), np.maximum.accumulate(y_moved)])
    rank_after_neighbour = np.where(moved == NO_COLUMN, 1 + np.arange(len(moved)), 0)
    sort_keys = neighbours * (len(moved) + 1) + rank_after_neighbour
    _, columns = np.unique(sort_keys, return_inverse=True)
    return np.split(columns, [len(x_moved)])


def _with_leftmost_gaps(
    sequences: Sequences, columns: Integers, x_rows: int, method: Method
) -> Integers:
    """Each side in turn moves as one row, along the other's. The first so many rows are x's."""
    columns = columns.copy()
    is_x = np.arange(len(sequences.spans)) < x_rows
    for is_moving in (is_x, ~is_x):
        table = table_of(sequences, columns)
        phases = frames_of(table, method.code).phases if method.keeps_frames else NO_FRAMES
        as_one_row = table[is_moving].min(axis=0)
        beside = np.vstack([as_one_row, table[~is_moving]])
        slide_in_table(beside, 1, phases)
        residues = np.repeat(is_moving, sequences.lengths)
        filled = np.flatnonzero(beside[0] != NO_RESIDUE)
        columns[residues] = filled[without_empty_columns(columns[residues])]
    return columns


def few_rows(table: Bytes) -> Bytes:
    sequences = sequences_in(table)
    count = int(np.clip(_RESIDUES // max(map(len, sequences)), 2, _ROWS))
    copies = np.ones(len(sequences), np.int64)
    return table[representatives(sequences, copies, letters=4, count=count)]
