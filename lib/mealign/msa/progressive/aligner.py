"""From different sequences to their columns: every pair's posterior, a tree, and MEA along it."""

import numpy as np

from mealign.alphabet import NO_RESIDUE
from mealign.arrays import Bytes, Sequences
from mealign.auto.frames import NO_FRAMES, frames_of
from mealign.auto.leftmost import slide_in_table
from mealign.engine.memory import Budget
from mealign.io.progress import progress
from mealign.msa.layout import Aligned, columns_in, every_pair, table_of
from mealign.msa.limits import check_backbone
from mealign.msa.mea import costs_for
from mealign.msa.method import Method
from mealign.msa.progressive.confidence import confidence_of
from mealign.msa.progressive.joining import join
from mealign.msa.progressive.library import Flanks, library_of
from mealign.msa.progressive.tree import Merge, cuts_of, merges_for


def align_all_pairs(sequences: Sequences, method: Method, flanks: Flanks | None = None) -> Aligned:
    count = len(sequences.spans)
    columns = np.concatenate([np.arange(length) for length in sequences.lengths])
    if count == 1:
        return Aligned(sequences, columns, np.ones(len(columns), np.float32))

    check_backbone(sequences.lengths, method.limit)
    library = library_of(sequences, every_pair(count), method, flanks)
    costs = costs_for(method.gamma, method.rates)
    budget = Budget(method.limit).less(library.links.nbytes)
    merges = merges_for(library.weights)
    steps = merges + cuts_of(merges)
    with progress("joining", "steps", len(steps), not method.show_progress) as advance:
        for x_rows, y_rows in steps:
            join(library, columns, x_rows, y_rows, costs, budget)
            advance(1)

    if method.keeps_frames:
        for x_rows, y_rows in _steps_for_frame(table_of(sequences, columns), method):
            join(library, columns, x_rows, y_rows, costs, budget)
    if method.slides_gaps:
        table = table_of(sequences, columns)
        phases = frames_of(table, method.code).phases if method.keeps_frames else NO_FRAMES
        slide_in_table(table, count, phases)
        columns = columns_in(table).copy()
    return Aligned(sequences, columns, confidence_of(library, columns).astype(np.float32))


def _steps_for_frame(table: Bytes, method: Method) -> list[Merge]:
    """Rows whose insertions break the frame hold each other in place, so that no cut of the tree
    frees them. They are all taken out, and come back one at a time."""
    frames = frames_of(table, method.code)
    breaks_frame = np.zeros(len(table), bool)
    for rank in np.flatnonzero(np.diff(frames.usual) % 3 != 1).tolist():
        before, after = frames.usual[rank : rank + 2]
        if frames.is_coding[before]:
            breaks_frame |= (table[:, before + 1 : after] != NO_RESIDUE).any(axis=1)
    if breaks_frame.all():
        return []
    order = np.argsort(breaks_frame, kind="stable")
    intact = np.count_nonzero(~breaks_frame)
    return [(order[k : k + 1], order[:k]) for k in range(intact, len(order))]
