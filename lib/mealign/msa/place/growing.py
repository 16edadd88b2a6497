"""Place rows on an alignment that was itself computed, and make one alignment of them all."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Integers, Sequences, Singles, Words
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
    columns, sequences = columns_of(aligned.table(), method.alphabet, partners), Sequences.of(each)
    placed = Placer(columns, method).place(each)
    slots = slots_for(sequences.spans, in_alignment(placed.columns, columns), aligned.width)
    of_slots = np.ones(2 * aligned.width + 1, np.float32)
    depth = np.bincount(aligned.columns)
    of_slots[1::2] = np.bincount(aligned.columns, aligned.confidence) / np.maximum(depth, 1)
    return PlacedRows(sequences, slots, np.minimum(placed.confidence, of_slots[slots]))


def grown(aligned: Aligned, parts: Sequence[PlacedRows]) -> tuple[Aligned, Integers]:
    """The new rows follow the old. Also gives the column that each old one became."""
    sequences = Sequences.cut(
        np.concatenate([part.sequences.codes for part in (aligned, *parts)]),
        np.concatenate([part.sequences.lengths for part in (aligned, *parts)]),
    )
    slots = np.concatenate([2 * aligned.columns + 1, *(p.slots for p in parts)], dtype=np.int32)
    confidence = np.concatenate([part.confidence for part in (aligned, *parts)])
    wide = widened(sequences, slots, aligned.width, confidence)
    return Aligned(sequences, wide.columns, confidence), wide.old_columns
