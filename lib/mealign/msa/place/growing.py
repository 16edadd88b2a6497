"""Place rows on an alignment that was itself computed, and make one alignment of them all."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mealign.arrays import Integers, Sequences, Singles, Words
from mealign.auto.frames import frames_of
from mealign.msa.corrections import Row
from mealign.msa.layout import Aligned
from mealign.msa.method import Method
from mealign.msa.place.insertions import widened
from mealign.msa.place.placing import Placer
from mealign.msa.place.slots import in_alignment, slots_for
from mealign.msa.profile.columns import columns_of


class PlacedRows(NamedTuple):
    sequences: Sequences
    slots: Words  # for each residue
    confidence: Singles


def family_end(aligned: Aligned, rows: list[Row]) -> int:
    """One past the last column of those of its rows that are believed."""
    is_believed = np.repeat([row.is_believed for row in rows], aligned.sequences.lengths)
    return int(aligned.columns[is_believed].max(initial=-1)) + 1


def placed_on(
    aligned: Aligned, partners: Integers, end: int, rows: list[Row], method: Method
) -> PlacedRows:
    """A row that is not believed stays beyond the family's `end`."""
    each = [row.codes for row in rows]
    table = aligned.table()
    sequences = Sequences.of(each)
    frames = frames_of(table, method.code) if method.keeps_frames else None
    columns = columns_of(table, method.alphabet, partners, frames)
    placed = Placer(columns, method).place(each)
    slots = slots_for(sequences.spans, in_alignment(placed.columns, columns), aligned.width)
    is_apart = np.repeat([not row.is_believed for row in rows], sequences.lengths)
    slots[is_apart] = np.maximum(slots[is_apart], 2 * end)
    return PlacedRows(sequences, slots, placed.confidence)


def grown(
    aligned: Aligned, parts: Sequence[PlacedRows], method: Method
) -> tuple[Aligned, Integers]:
    """The new rows follow the old. Also gives the column that each old one became."""
    every: list[Aligned | PlacedRows] = [aligned, *parts]
    sequences = Sequences.cut(
        np.concatenate([part.sequences.codes for part in every]),
        np.concatenate([part.sequences.lengths for part in every]),
    )
    slots = np.concatenate([2 * aligned.columns + 1, *(p.slots for p in parts)], dtype=np.int32)
    confidence = np.concatenate([part.confidence for part in every])
    frames = frames_of(aligned.table(), method.code) if method.keeps_frames else None
    wide = widened(sequences, slots, aligned.width, True, frames)
    return Aligned(sequences, wide.columns, confidence), wide.old_columns
