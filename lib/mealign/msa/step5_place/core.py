"""The core of a family: the backbone, with the other representatives placed on it. The remaining
rows then need only the core, and not each other."""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Integers
from mealign.msa.layout import Aligned, no_partners
from mealign.msa.method import Method
from mealign.msa.step2_screen.corrections import Row
from mealign.msa.step2_screen.sample import ScreenedFamily
from mealign.msa.step3_model.choosing import ModelChoice
from mealign.msa.step4_backbone.backbone import Backbone
from mealign.msa.step5_place.growing import grown, slotted_on


class Core(NamedTuple):
    family: ScreenedFamily
    method: Method  # with the model that was chosen
    notes: list[str]
    numbers: Integers  # of the rows of `aligned`
    aligned: Aligned
    partners: Integers  # of its columns
    backbone_size: int  # so many of its first rows were aligned all against all
    family_end: int  # the columns from here on hold only rows that are set aside

    def on_one_thread(self) -> "Core":
        return self._replace(method=self.method._replace(threads=1))


def grow_core(family: ScreenedFamily, choice: ModelChoice, backbone: Backbone) -> Core:
    """It doubles again and again, so that each row finds close relatives already there."""
    method = choice.method
    aligned = backbone.aligned
    partners = backbone.partners
    size = len(backbone.numbers)
    numbers = backbone.numbers + family.representatives[size:]
    rows = [family.rows[number] for number in numbers]
    while size < len(rows):
        end = _family_end(aligned, rows[:size])
        new_rows = slotted_on(aligned, partners, end, rows[size : 2 * size], method)
        aligned, moved_to = grown(aligned, [new_rows], method)
        partners = _moved_partners(partners, moved_to, aligned.width)
        size *= 2
    return Core(
        family=family,
        method=method,
        notes=choice.notes + family.sample.notes,
        numbers=np.array(numbers),
        aligned=aligned,
        partners=partners,
        backbone_size=len(backbone.numbers),
        family_end=_family_end(aligned, rows),
    )


def _family_end(aligned: Aligned, rows: list[Row]) -> int:
    """One past the last column of those of its rows that are not set aside."""
    is_set_aside = np.repeat([row.is_set_aside for row in rows], aligned.sequences.lengths)
    return int(aligned.columns[~is_set_aside].max(initial=-1)) + 1


def _moved_partners(partners: Integers, moved_to: Integers, width: int) -> Integers:
    moved = no_partners(width)
    moved[moved_to] = np.where(partners >= 0, moved_to[partners], -1)
    return moved
