"""Place rows on an alignment that was itself computed, and make one alignment of them all."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mealign.arrays import Integers, Sequences, Singles
from mealign.auto.frames import frames_of
from mealign.msa.layout import Aligned
from mealign.msa.method import Method
from mealign.msa.profile.columns import in_alignment, profile_of
from mealign.msa.step2_screen.corrections import Row
from mealign.msa.step5_place.insertions import widened
from mealign.msa.step5_place.placer import Placer
from mealign.msa.step5_place.slots import Slots, slot_before, slot_in, slots_for


class SlottedRows(NamedTuple):
    sequences: Sequences
    slots: Slots  # for each residue
    confidence: Singles


def slotted_on(
    aligned: Aligned, partners: Integers, family_end: int, rows: list[Row], method: Method
) -> SlottedRows:
    """A row that is set aside stays beyond the family's end."""
    table = aligned.table()
    frames = frames_of(table, method.code) if method.keeps_frames else None
    profile = profile_of(table, method.alphabet, partners, frames)
    sequences = [row.codes for row in rows]
    paths = Placer(profile, method).place(sequences)

    packed = Sequences.of(sequences)
    slots = slots_for(packed.spans, in_alignment(paths.columns, profile), aligned.width)
    is_set_aside = np.repeat([row.is_set_aside for row in rows], packed.lengths)
    slots[is_set_aside] = np.maximum(slots[is_set_aside], slot_before(family_end))
    return SlottedRows(packed, slots, paths.confidence)


def grown(
    aligned: Aligned, new_parts: Sequence[SlottedRows], method: Method
) -> tuple[Aligned, Integers]:
    """The new rows follow the old. Also gives the column that each old one became."""
    old = SlottedRows(aligned.sequences, slot_in(aligned.columns), aligned.confidence)
    parts = [old, *new_parts]
    sequences = Sequences.cut(
        np.concatenate([part.sequences.codes for part in parts]),
        np.concatenate([part.sequences.lengths for part in parts]),
    )
    slots = np.concatenate([part.slots for part in parts], dtype=np.int32)
    confidence = np.concatenate([part.confidence for part in parts])
    frames = frames_of(aligned.table(), method.code) if method.keeps_frames else None
    wide = widened(sequences, slots, aligned.width, frames, aligns_insertions=True)
    return Aligned(sequences, wide.columns, confidence), wide.old_columns
