"""How many rows the backbone has, their alignment, and its base pairs."""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Integers, Sequences
from mealign.msa.layout import Aligned, no_partners
from mealign.msa.limits import FULL_BACKBONE
from mealign.msa.method import Method
from mealign.msa.profile.structure import partners_for
from mealign.msa.progressive.aligner import align_all_pairs
from mealign.msa.step2_screen.corrections import Row
from mealign.msa.step2_screen.sample import ScreenedFamily
from mealign.msa.step3_model.choosing import ModelChoice
from mealign.structure.model import LONGEST_GENE, StructureModel

_WORK = 160_000  # rows squared times their length: about a second of folding and aligning
_WITHOUT_FOLDING = 10  # times as many pairs take as long
# The least rows of an uncertain family; below it accuracy falls, and above it hardly rises.
_LEAST_FOR_GENES = 24
_LEAST_FOR_GENOMES = 10
_LEAST_IF_CERTAIN = 8
_PLACED_FOR_EACH = 20  # of its rows, at most; where more are placed, it is little of the work
_FULL_UNCERTAINTY = 0.15  # below it, a backbone that shrinks in proportion loses under 0.002 F1
_LONG = 500  # residues; a long row is uncertain in a few stretches, and there it counts for more


class Backbone(NamedTuple):
    numbers: list[int]  # of its rows; those that are set aside come last
    aligned: Aligned
    partners: Integers  # of its columns, if other rows are to be placed under a structure model


def align_backbone(family: ScreenedFamily, choice: ModelChoice) -> Backbone:
    chosen = family.representatives[: backbone_size(family.size, choice)]
    numbers = sorted(chosen, key=lambda number: (family.rows[number].is_set_aside, number))
    rows = [family.rows[number] for number in numbers]
    aligned = _aligned_rows(rows, choice.method)

    partners = no_partners(aligned.width)
    if isinstance(choice.method.model, StructureModel) and len(rows) < family.size:
        is_folded = [not row.is_set_aside for row in rows]
        partners = partners_for(aligned.table()[is_folded], choice.method)
    return Backbone(numbers, aligned, partners)


def backbone_size(family_size: int, choice: ModelChoice) -> int:
    """As many as a fixed amount of work allows, and fewer as the family is more certain. A small
    family may take four times as much, since all against all is more accurate than placing."""
    method, _, length = choice
    if method.backbone:
        return method.backbone
    work = _WORK if isinstance(method.model, StructureModel) else _WORK * _WITHOUT_FOLDING
    least = _LEAST_FOR_GENES if length <= LONGEST_GENE else _LEAST_FOR_GENOMES
    if_uncertain = np.clip(np.sqrt(work / length), least, FULL_BACKBONE)
    if_certain = max(_LEAST_IF_CERTAIN, family_size / _PLACED_FOR_EACH)
    uncertainty = method.uncertainty * (1 + length / _LONG)
    in_proportion = if_uncertain * uncertainty / _FULL_UNCERTAINTY
    size = int(min(max(in_proportion, if_certain), if_uncertain))
    if family_size <= min(2 * size, FULL_BACKBONE):
        return family_size
    return size


def _aligned_rows(rows: list[Row], method: Method) -> Aligned:
    """Rows that are set aside are aligned with each other, in columns after the family's. They are
    kept in the backbone, since in a large family many more may need them as relatives."""
    members = [row for row in rows if not row.is_set_aside]
    set_aside = [row for row in rows if row.is_set_aside]
    if not members or not set_aside:
        return _all_against_all(rows, method)
    left = _all_against_all(members, method)
    right = _all_against_all(set_aside, method)
    return Aligned(
        sequences=Sequences.of([row.codes for row in rows]),
        columns=np.concatenate([left.columns, left.width + right.columns]),
        confidence=np.concatenate([left.confidence, right.confidence]),
    )


def _all_against_all(rows: list[Row], method: Method) -> Aligned:
    flanks = np.concatenate([row.flanks() for row in rows])
    return align_all_pairs(Sequences.of([row.codes for row in rows]), method, flanks)
