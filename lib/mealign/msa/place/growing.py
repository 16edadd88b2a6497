"""Place rows on an alignment that was itself computed, and make one alignment of them all."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Integers, Sequences, Singles, Words
from mealign.msa.frames import frames_of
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
    """A placed residue is no surer of its company than the column's own residues are."""
    table, sequences = aligned.table(), Sequences.of(each)
    columns = columns_of(table, method.alphabet, partners)
    placed = Placer(columns, method, frames_of(table) if method.keeps_frames else None).place(each)
    slots = slots_for(sequences.spans, in_alignment(placed.columns, columns), aligned.width)
    of_slots = np.ones(2 * aligned.width + 1, np.float32)
    depth = np.bincount(aligned.columns)
    of_slots[1::2] = np.bincount(aligned.columns, aligned.confidence) / np.maximum(depth, 1)
    return PlacedRows(sequences, slots, np.minimum(placed.confidence, of_slots[slots]))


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
    wide = widened(sequences, slots, aligned.width, confidence, frames)
    return Aligned(sequences, wide.columns, confidence), wide.old_columns
