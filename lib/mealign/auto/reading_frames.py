"""An alignment's reading frames, as `frames` finds them."""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Integers, Truths

NOT_CODING = -1
_TRACE = 0.1  # a strand with no more than this share of the coding columns does not count


class Frames(NamedTuple):
    log_odds: float  # of the best path, against there being no gene
    usual: Integers  # the columns that most rows fill
    phases: Integers  # of every column: 0, 1 or 2 from a codon's left end, or `NOT_CODING`
    is_sure: Truths  # for each usual column: it is in a gene, and in no intron or end beside one
    on_other_strand: int = 0  # the usual columns that genes have there

    @property
    def is_coding(self) -> Truths:
        return self.phases != NOT_CODING

    @property
    def strands(self) -> str:
        """The strands that have more than a trace of the genes, as in `Rates`."""
        coding_columns = int(self.is_coding[self.usual].sum())
        reversed_share = self.on_other_strand / max(coding_columns, 1)
        plus = "+" if reversed_share < 1 - _TRACE else ""
        minus = "-" if reversed_share > _TRACE else ""
        return plus + minus


def phases_from(usual: Integers, usual_phases: Integers, width: int) -> Integers:
    """Those of every column. One that few rows fill goes on from the last usual one."""
    columns = np.arange(width)
    last_usual = np.maximum(np.searchsorted(usual, columns, "right") - 1, 0)
    phases = (usual_phases[last_usual] + columns - usual[last_usual]) % 3
    phases[usual_phases[last_usual] == NOT_CODING] = NOT_CODING
    return phases
