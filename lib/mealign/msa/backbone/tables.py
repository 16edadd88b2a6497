"""Join two finished alignments, each a table of codes, by the posteriors between their rows."""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import NO_RESIDUE, Codes
from mealign.arrays import Bytes, Floats, Integers, Sequences
from mealign.auto.frames import NO_FRAMES, frames_of
from mealign.auto.leftmost import slide_in_table
from mealign.engine.memory import Budget
from mealign.msa.backbone.confidence import linked
from mealign.msa.backbone.family import family_of
from mealign.msa.backbone.joining import join
from mealign.msa.layout import table_of, without_empty_columns
from mealign.msa.mea import costs_for
from mealign.msa.method import Method
from mealign.msa.words import representatives

_ROWS = 12
_RESIDUES = 60_000  # that stand for each side of a join, at most; but two rows always


class Joined(NamedTuple):
    of_one: Integers  # the column that each of a side's becomes
    of_other: Integers
    posterior: Floats  # for each column: the mean for a pair of its residues across the sides

    @classmethod
    def side_by_side(cls, one: Bytes, other: Bytes) -> "Joined":
        width = one.shape[1] + other.shape[1]
        of_one, of_other = np.split(np.arange(width), [one.shape[1]])
        return cls(of_one, of_other, np.zeros(width))


def join_tables(one: Bytes, other: Bytes, method: Method) -> Joined:
    sequences = Sequences.of(rows_in(one) + rows_in(other))
    first = np.arange(len(one))
    second = len(one) + np.arange(len(other))
    pairs = np.stack([np.repeat(first, len(second)), np.tile(second, len(first))], axis=1)
    family = family_of(sequences, pairs, method)
    before = [np.nonzero(table != NO_RESIDUE)[1] for table in (one, other)]
    columns = np.concatenate(before)
    join(
        family, columns, first, second, costs_for(method.gamma, method.rates), Budget(method.limit)
    )
    if method.slides_gaps:
        columns = _with_leftmost_gaps(sequences, columns, len(one), method)

    # A column that none of these rows fills follows its neighbour, and faces nothing.
    after = np.split(columns, [len(before[0])])
    keys = []
    for side, (table, old, new) in enumerate(zip((one, other), before, after, strict=True)):
        became = np.full(table.shape[1], -1)
        became[old] = new
        own = np.where(became < 0, 1 + side * one.shape[1] + np.arange(len(became)), 0)
        keys.append(np.maximum.accumulate(became) * (one.shape[1] + other.shape[1] + 1) + own)
    of_one, of_other = np.split(
        np.unique(np.concatenate(keys), return_inverse=True)[1], [one.shape[1]]
    )

    width = max(of_one[-1], of_other[-1]) + 1
    at = (of_one[before[0]], of_other[before[1]])
    sums = np.bincount(at[0], linked(family, columns)[0][: len(at[0])], width)
    across = np.bincount(at[0], minlength=width) * np.bincount(at[1], minlength=width)
    return Joined(of_one, of_other, np.minimum(sums / np.maximum(across, 1), 1))


def _with_leftmost_gaps(
    sequences: Sequences, columns: Integers, split: int, method: Method
) -> Integers:
    """Each side in turn moves as one row, along the other's. The second begins at row `split`."""
    columns = columns.copy()
    is_first = np.arange(len(sequences.spans)) < split
    for is_moving in (is_first, ~is_first):
        table = table_of(sequences, columns)
        phases = frames_of(table, method.code).phases if method.keeps_frames else NO_FRAMES
        beside = np.vstack([table[is_moving].min(axis=0), table[~is_moving]])
        slide_in_table(beside, 1, phases)
        residues = np.repeat(is_moving, sequences.lengths)
        places = np.flatnonzero(beside[0] != NO_RESIDUE)
        columns[residues] = places[without_empty_columns(columns[residues])]
    return columns


def rows_in(table: Bytes) -> list[Codes]:
    return [row[row != NO_RESIDUE] for row in table]


def few_rows(table: Bytes) -> Bytes:
    each = rows_in(table)
    count = int(np.clip(_RESIDUES // max(map(len, each)), 2, _ROWS))
    return table[representatives(each, np.ones(len(each), np.int64), 4, count)]
