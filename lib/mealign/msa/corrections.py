"""What the caller wants done about the screen's verdicts. Nothing else changes a sequence."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import RNA, Codes, other_strand, reverse_complement
from mealign.errors import MealignError
from mealign.io.ranges import Range
from mealign.msa.members import Member
from mealign.msa.method import Method


class Verdict(NamedTuple):
    is_reversed: bool
    is_related: bool
    start: int  # of the part that belongs, in the sequence as given
    end: int
    is_rotated: bool = False

    def member(self, name: str, confidence: float, length: int, model: str = "") -> Member:
        return Member(
            name,
            "-" if self.is_reversed else "+",
            self.start,
            self.end,
            self.is_related,
            confidence,
            length,
            model=model,
            group=int(self.is_related),
            is_rotated=self.is_rotated,
        )


class Row(NamedTuple):
    """A sequence as it is to be aligned."""

    codes: Codes
    start: int  # of the part that belongs, in those codes
    end: int
    is_believed: bool  # it is related, and on the family's strand

    def sides(self) -> NDArray[np.int8]:
        """For each residue: -1 before that part, 0 within it, and 1 after it. All of a row
        that is not believed lies after the family."""
        if not self.is_believed:
            return np.ones(len(self.codes), np.int8)
        lengths = self.start, self.end - self.start, len(self.codes) - self.end
        return np.repeat(np.array([-1, 0, 1], np.int8), lengths)


class Corrections(NamedTuple):
    reverse: bool = False
    trim: bool = False
    drop: bool = False

    @classmethod
    def of(cls, method: Method, trim: bool, drop_unrelated: bool) -> "Corrections":
        is_screened = method.model.alphabet.symbols == RNA.symbols
        corrections = cls(is_screened and method.strand != "forward", trim, drop_unrelated)
        if not is_screened and (trim or drop_unrelated or method.strand == "both"):
            raise MealignError("only nucleotides are screened, and this model has other letters")
        return corrections

    def keeps(self, found: Verdict | Member) -> bool:
        return found.is_related or not self.drop

    def row(self, codes: Codes, verdict: Verdict) -> Row:
        start = verdict.start
        end = verdict.end
        if self.trim:
            codes = codes[start:end]
            end = end - start
            start = 0
        if self.reverse and verdict.is_reversed:
            codes, start, end = other_strand(codes), len(codes) - end, len(codes) - start
        is_on_strand = self.reverse or not verdict.is_reversed
        return Row(codes, start, end, verdict.is_related and is_on_strand)

    def text(self, given: str, verdict: Verdict, with_t: bool) -> str:
        """That of `row`, in the letters given. `with_t` is as in `reverse_complement`."""
        start, end = (verdict.start, verdict.end) if self.trim else (0, len(given))
        if self.reverse and verdict.is_reversed:
            return reverse_complement(given, with_t)[len(given) - end : len(given) - start]
        return given[start:end]

    def row_name(self, member: Member) -> str:
        """A changed row gets /start-end, counted from 1, and falling on the other strand. If its
        name has such a range already, the new one is in the same coordinates.

        >>> Corrections(True, True).row_name(Member("hit one", "-", 10, 90, True, 1.0, 100))
        'hit/90-11 one'
        >>> Corrections(trim=True).row_name(Member("chr8/2160-2001", "+", 30, 130, True, 1.0, 160))
        'chr8/2130-2031'
        """
        first, last = (member.start + 1, member.end) if self.trim else (1, member.length)
        if self.reverse and member.strand == "-":
            first, last = last, first
        elif (first, last) == (1, member.length):
            return member.name
        word, space, description = member.name.partition(" ")
        given = Range.of(word, member.length)
        span = f"{given.position_of(first - 1)}-{given.position_of(last - 1)}"
        return f"{given.source}/{span}{space}{description}"
