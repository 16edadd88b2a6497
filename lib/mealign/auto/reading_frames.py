"""An alignment's reading frames, as `frames` finds them."""

from typing import NamedTuple

from mealign.arrays import Integers, Truths

NOT_CODING = -1
_TRACE = 0.1  # of the coding columns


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
        """Those that have more than a trace of the genes, as in `Rates`."""
        reversed_share = self.on_other_strand / max(int(self.is_coding[self.usual].sum()), 1)
        return "+" * (reversed_share < 1 - _TRACE) + "-" * (reversed_share > _TRACE)
