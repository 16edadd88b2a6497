"""How sure each residue is of the column that it was given."""

import numpy as np

from mealign.arrays import Integers, Sequences
from mealign.auto.frames import frames_of
from mealign.msa.backbone.confidence import confidence
from mealign.msa.backbone.family import family_of
from mealign.msa.backbone.posteriors import every_pair
from mealign.msa.layout import Aligned, table_of
from mealign.msa.limits import check_backbone
from mealign.msa.method import Method
from mealign.msa.place.confidence import with_placed_confidence
from mealign.msa.place.placing import Placer
from mealign.msa.place.slots import in_profile
from mealign.msa.profile.columns import columns_of
from mealign.msa.profile.structure import partners_for
from mealign.structure.model import StructureModel


def confidence_in(
    sequences: Sequences, columns: Integers, backbone: int, core: int, method: Method
) -> Aligned:
    """As in `msa`: the first rows are compared all against all, and then each later one with a
    profile of rows before it. That doubles until it has the `core`."""
    count = len(sequences.spans)
    starts = np.append(sequences.spans[:, 0], len(columns))
    width = int(columns.max()) + 1
    sure = np.ones(len(columns), np.float32)

    def first_rows(rows: int) -> tuple[Sequences, Integers]:
        residues = slice(starts[rows])
        return Sequences(sequences.codes[residues], sequences.spans[:rows]), columns[residues]

    backbone = min(backbone, count)
    if backbone > 1:
        some, their_columns = first_rows(backbone)
        check_backbone(some.lengths, method.limit)
        family = family_of(some, every_pair(backbone), method)
        sure[: starts[backbone]] = confidence(family, their_columns)
    if backbone == count:
        return Aligned(sequences, columns, sure)

    partners = np.full(width, -1)
    if isinstance(method.model, StructureModel):
        partners = partners_for(table_of(*first_rows(backbone), width), method)
    done = backbone
    while done < count:
        stop = min(2 * done, core) if done < core else count
        table = table_of(*first_rows(done), width)
        frames = frames_of(table, method.code) if method.keeps_frames else None
        profile = columns_of(table, method.alphabet, partners, frames)
        residues = slice(starts[done], starts[stop])
        each = [sequences.codes_of(row) for row in range(done, stop)]
        placed = Placer(profile, method).place(each, in_profile(columns[residues], profile))
        sure[residues] = placed.confidence
        done = stop
    return with_placed_confidence(Aligned(sequences, columns, sure), backbone, None)
