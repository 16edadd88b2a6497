"""Which columns and residues a mask keeps. In a gene it takes whole codons.

A new mask is a field of `Mask` with a line in `_NAMES`, and a test in `kept_columns` or `RowMask`.
What it tests of a column goes in `ColumnFacts`. Users reach it through the keywords of
`MultipleAlignment.masked` and `.kept_columns`, and a flag in `cli/family_options.py`.
"""

from collections.abc import Sequence
from numbers import Real
from typing import NamedTuple

import numpy as np

from mealign.alphabet import is_residue
from mealign.arrays import Bytes, Floats, Integers, Singles, Truths
from mealign.errors import MealignError
from mealign.msa.result.scored import ColumnFacts
from mealign.msa.result.triplets import Triplets, codon_places

_NEXT_TO_NOTHING = 0.25  # of the known residues
_GAP = ord("-")
_NAMES = {
    "confidence": "confidence",
    "occupancy": "occupancy",
    "residues": "confidence of a residue",
}


class Mask(NamedTuple):
    """Each is the least that is kept, or None."""

    confidence: float | None = None  # of a column
    occupancy: float | None = None
    residues: float | None = None  # the confidence of a residue

    def check(self) -> None:
        for field, least in self._asdict().items():
            name = _NAMES[field]
            if least is not None and not (isinstance(least, Real) and 0 <= float(least) <= 1):
                raise MealignError(f"the least {name} must be from 0 to 1, not {least!r}")

    @property
    def is_empty(self) -> bool:
        return self == Mask()

    @property
    def takes_columns(self) -> bool:
        return not self._replace(residues=None).is_empty


def kept_columns(facts: ColumnFacts, triplets: Triplets, mask: Mask) -> Truths:
    """A column of one residue has nothing to be sure of."""
    units = triplets.units

    def summed_by_codon(values: Floats | Truths) -> Floats:
        """For each column. One that is in no codon keeps its own value."""
        return np.bincount(units, values, len(units)).astype(float)[units]

    is_kept = np.ones(len(units), bool)
    if not mask.takes_columns:
        return is_kept
    is_kept &= ~triplets.is_loose
    if mask.confidence is not None:
        depth = summed_by_codon(facts.depth)
        confidence = summed_by_codon(facts.confidence * facts.depth) / np.maximum(depth, 1)
        is_shared = summed_by_codon(facts.depth > 1) > 0
        is_kept &= is_shared & (confidence >= mask.confidence)
        if not is_kept.any():
            raise MealignError(
                f"no column of two or more residues has a mean confidence of {mask.confidence:g}; "
                f"the highest is {confidence[is_shared].max(initial=0):.3f}"
            )
    if mask.occupancy is not None:
        occupancy = summed_by_codon(facts.occupancy) / summed_by_codon(np.ones(len(units)))
        is_kept &= occupancy.round(9) >= mask.occupancy
        if not is_kept.any():
            which = "column" if mask.confidence is None else "column of that confidence"
            raise MealignError(f"no {which} has an occupancy of {mask.occupancy:g}")
    return is_kept


class RowMask:
    """Masks one row after another."""

    def __init__(self, is_kept: Truths, triplets: Triplets, mask: Mask, unknown: str) -> None:
        self._is_kept = is_kept
        self._least = mask.residues or 0.0
        self._unknown = ord(unknown)
        self._phases = np.full(len(is_kept), -1)
        self._phases[triplets.columns] = np.arange(3)

    def apply(self, row: str, confidence: Singles | Floats) -> tuple[str, Singles | Floats]:
        """With its residues' confidence. A codon that a gap parts goes if either part does."""
        letters: Bytes = np.frombuffer(row.encode(), np.uint8).copy()
        columns = np.flatnonzero(is_residue(row))
        codons: Integers = codon_places(self._phases[columns])
        stays = self._is_kept[columns]
        stays[codons] = stays[codons].all(axis=1, keepdims=True)
        is_unsure = confidence < self._least
        is_unsure[codons] = confidence[codons].mean(axis=1, keepdims=True) < self._least
        letters[columns[is_unsure]] = self._unknown
        letters[columns[~stays]] = _GAP
        return letters[self._is_kept].tobytes().decode(), confidence[stays]


def note_on(before: Sequence[str], after: Sequence[str], mask: Mask, unknown: str) -> str:
    def known_residues(rows: Sequence[str]) -> int:
        return sum(int(is_residue(row).sum()) - row.upper().count(unknown) for row in rows)

    share = known_residues(after) / max(1, known_residues(before))
    note = f"The mask keeps {len(after[0]):,} of {len(before[0]):,} columns"
    if not mask.takes_columns:
        note = "The mask keeps every column"
    note += f", and {np.floor(100 * share):.0f}% of the known residues."
    if share < _NEXT_TO_NOTHING:
        note += " That is next to nothing, and a tree from it will be poor; ask for less."
    return note
