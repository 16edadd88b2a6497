"""The rows of a family that are not in its core. Any share of them can be placed by itself."""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Integers
from mealign.msa.core import Core
from mealign.msa.corrections import Corrections, Verdict
from mealign.msa.given import Given
from mealign.msa.place.growing import PlacedRows, placed_on


class Shard(NamedTuple):
    verdicts: dict[int, Verdict]  # as in `Core`
    numbers: Integers  # of the sequences that are placed
    placed: PlacedRows | None


def shard_of(
    core: Core, given: Given, corrections: Corrections, number: int = 0, count: int = 1
) -> Shard:
    """One of `count` shares, from 0. A row is placed whole, so that a false alarm of flanks costs
    it nothing. `add` keeps flanks out of the columns, since a read may lie amid a reference."""
    rest = np.delete(np.arange(len(given.distinct)), core.numbers)
    rows = np.array_split(rest, count)[number].tolist()
    unscreened = np.array([row for row in rows if row not in core.verdicts], np.int64)
    each = given.select(unscreened)
    if core.screen and each:
        found = core.screen.verdicts(each, core.method)
    else:
        found = [Verdict(False, True, 0, len(codes)) for codes in each]
    verdicts = core.verdicts | dict(zip(unscreened.tolist(), found, strict=True))
    kept = [row for row in rows if corrections.keeps(verdicts[row])]
    new = [corrections.row(given.distinct[row], verdicts[row]) for row in kept]
    placed = None
    if kept:
        placed = placed_on(core.aligned, core.partners, core.family_end, new, core.method)
    return Shard({row: verdicts[row] for row in rows}, np.array(kept, np.int64), placed)
