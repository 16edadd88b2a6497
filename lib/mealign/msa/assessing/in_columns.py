"""How sure each residue is of the column that it was given."""

import numpy as np

from mealign.arrays import Bytes, Integers, Sequences
from mealign.auto.frames import frames_of
from mealign.msa.layout import Aligned, every_pair, no_partners, table_of
from mealign.msa.limits import check_backbone
from mealign.msa.method import Method
from mealign.msa.profile.columns import in_profile, profile_of
from mealign.msa.profile.structure import partners_for
from mealign.msa.progressive.confidence import confidence_of
from mealign.msa.progressive.library import library_of
from mealign.msa.step5_place.confidence import with_placed_confidence
from mealign.msa.step5_place.placer import Placer
from mealign.structure.model import StructureModel


def confidence_in(
    sequences: Sequences, columns: Integers, backbone: int, core: int, method: Method
) -> Aligned:
    """As in `msa`: the first rows are compared all against all, and then each later one with a
    profile of rows before it. That doubles until it has the `core`."""
    count = len(sequences.spans)
    starts = np.append(sequences.spans[:, 0], len(columns))
    width = int(columns.max()) + 1
    confidence = np.ones(len(columns), np.float32)

    def first_sequences(rows: int) -> Sequences:
        return Sequences(sequences.codes[: starts[rows]], sequences.spans[:rows])

    def first_rows(rows: int) -> Bytes:
        return table_of(first_sequences(rows), columns[: starts[rows]], width)

    backbone = min(backbone, count)
    if backbone > 1:
        check_backbone(sequences.lengths[:backbone], method.limit)
        library = library_of(first_sequences(backbone), every_pair(backbone), method)
        confidence[: starts[backbone]] = confidence_of(library, columns[: starts[backbone]])
    if backbone == count:
        return Aligned(sequences, columns, confidence)

    partners = no_partners(width)
    if isinstance(method.model, StructureModel):
        partners = partners_for(first_rows(backbone), method)
    done = backbone
    while done < count:
        stop = min(2 * done, core) if done < core else count
        table = first_rows(done)
        frames = frames_of(table, method.code) if method.keeps_frames else None
        profile = profile_of(table, method.alphabet, partners, frames)
        residues = slice(starts[done], starts[stop])
        rows = [sequences.codes_of(row) for row in range(done, stop)]
        paths = Placer(profile, method).place(rows, in_profile(columns[residues], profile))
        confidence[residues] = paths.confidence
        done = stop
    return with_placed_confidence(Aligned(sequences, columns, confidence), backbone, gamma=None)
