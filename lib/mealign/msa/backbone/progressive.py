"""From different sequences to their columns: every pair's posterior, a tree, and MEA along it."""

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import NO_RESIDUE
from mealign.arrays import Bytes, Sequences
from mealign.auto.frames import NO_FRAMES, frames_of
from mealign.auto.leftmost import slide_in_table
from mealign.engine.memory import Budget
from mealign.io.progress import progress
from mealign.msa.backbone.confidence import confidence
from mealign.msa.backbone.family import family_of
from mealign.msa.backbone.joining import join
from mealign.msa.backbone.posteriors import every_pair
from mealign.msa.backbone.tree import Merge, cuts_of, merges_for
from mealign.msa.layout import Aligned, table_of
from mealign.msa.limits import check_backbone
from mealign.msa.mea import costs_for
from mealign.msa.method import Method


def align_all_pairs(
    sequences: Sequences, method: Method, sides: NDArray[np.int8] | None = None
) -> Aligned:
    """`sides` are as in `family_of`."""
    count = len(sequences.spans)
    columns = np.concatenate([np.arange(length) for length in sequences.lengths])
    if count == 1:
        return Aligned(sequences, columns, np.ones(len(columns), np.float32))
    check_backbone(sequences.lengths, method.limit)
    family = family_of(sequences, every_pair(count), method, sides)
    merges = merges_for(family.weights)
    steps = merges + cuts_of(merges)
    costs = costs_for(method.gamma, method.rates)
    budget = Budget(method.limit).less(family.links.partner.nbytes + family.links.p.nbytes)
    with progress("joining", "steps", len(steps), not method.show_progress) as advance:
        for one, other in steps:
            join(family, columns, one, other, costs, budget)
            advance(1)
    if method.keeps_frames:
        for one, other in _steps_for_frame(table_of(sequences, columns), method):
            join(family, columns, one, other, costs, budget)
    if method.slides_gaps:
        table = table_of(sequences, columns)
        phases = frames_of(table, method.code).phases if method.keeps_frames else NO_FRAMES
        slide_in_table(table, count, phases)
        columns = np.nonzero(table != NO_RESIDUE)[1].copy()
    return Aligned(sequences, columns, confidence(family, columns).astype(np.float32))


def _steps_for_frame(table: Bytes, method: Method) -> list[Merge]:
    """Rows whose insertions break the frame hold each other in place, so that no cut of the tree
    frees them. They are all taken out, and come back one at a time."""
    frames = frames_of(table, method.code)
    breaks = np.zeros(len(table), bool)
    for k in np.flatnonzero(np.diff(frames.usual) % 3 != 1).tolist():
        before, after = frames.usual[k : k + 2]
        if frames.is_coding[before]:
            breaks |= (table[:, before + 1 : after] != NO_RESIDUE).any(axis=1)
    if breaks.all():
        return []
    order = np.argsort(breaks, kind="stable")
    return [(order[k : k + 1], order[:k]) for k in range(np.count_nonzero(~breaks), len(order))]
