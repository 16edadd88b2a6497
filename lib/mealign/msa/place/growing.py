"""Place rows on an alignment that was itself computed, and make one alignment of them all."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Integers, Sequences, Singles, Words
from mealign.auto.frames import frames_of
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


def placed_on(
    aligned: Aligned, partners: Integers, each: list[Codes], method: Method
) -> PlacedRows:
    table, sequences = aligned.table(), Sequences.of(each)
    frames = frames_of(table) if method.keeps_frames else None
    columns = columns_of(table, method.alphabet, partners, frames)
    placed = Placer(columns, method).place(each)
    slots = slots_for(sequences.spans, in_alignment(placed.columns, columns), aligned.width)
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
    frames = frames_of(aligned.table()) if method.keeps_frames else None
    wide = widened(sequences, slots, aligned.width, True, frames)
    return Aligned(sequences, wide.columns, confidence), wide.old_columns
