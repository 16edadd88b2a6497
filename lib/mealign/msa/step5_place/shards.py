"""The rows of a family that are not in its core. Any share of them can be placed by itself."""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Integers
from mealign.msa.step2_screen.corrections import Verdict
from mealign.msa.step5_place.core import Core
from mealign.msa.step5_place.growing import SlottedRows, slotted_on


class Shard(NamedTuple):
    verdicts: dict[int, Verdict]  # by number
    numbers: Integers  # of the sequences that are placed
    rows: SlottedRows | None


def place_shard(core: Core, index: int = 0, count: int = 1) -> Shard:
    """One of `count` shares, from 0. A row is placed whole, so that a false alarm of flanks costs
    it nothing. `add` keeps flanks out of the columns, since a read may lie amid a reference."""
    given = core.family.given
    corrections = core.family.corrections
    outside_core = np.delete(np.arange(len(given.distinct)), core.numbers)
    numbers = np.array_split(outside_core, count)[index].tolist()
    verdicts = core.family.sample.verdicts_for(numbers, given, core.method)
    kept = [number for number in numbers if corrections.keeps(verdicts[number])]
    slotted = None
    if kept:
        rows = [corrections.row(given.distinct[number], verdicts[number]) for number in kept]
        slotted = slotted_on(core.aligned, core.partners, core.family_end, rows, core.method)
    return Shard(verdicts, np.array(kept, np.int64), slotted)
