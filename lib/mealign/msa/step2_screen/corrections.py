"""What the caller wants done about the screen's verdicts. Nothing else changes a sequence."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import RNA, Codes, other_strand, reverse_complement
from mealign.errors import MealignError
from mealign.io.ranges import Range
from mealign.msa.method import Method
from mealign.msa.result.members import Member


class Verdict(NamedTuple):
    is_reversed: bool
    is_related: bool
    start: int  # of the part that belongs, in the sequence as given
    end: int
    is_rotated: bool = False

    @classmethod
    def whole(cls, length: int, is_reversed: bool = False) -> "Verdict":
        """All of the sequence belongs."""
        return cls(is_reversed, is_related=True, start=0, end=length)

    def member(self, name: str, confidence: float, length: int, model: str = "") -> Member:
        return Member(
            name=name,
            strand="-" if self.is_reversed else "+",
            start=self.start,
            end=self.end,
            is_related=self.is_related,
            mean_confidence=confidence,
            length=length,
            model=model,
            group=int(self.is_related),
            is_rotated=self.is_rotated,
        )


class Row(NamedTuple):
    """A sequence as it is to be aligned."""

    codes: Codes
    start: int  # of the part that belongs, in those codes
    end: int
    is_set_aside: bool  # it is unrelated or left on the other strand, so it lies after the family

    @property
    def without_flanks(self) -> Codes:
        return self.codes[self.start : self.end]

    def flanks(self) -> NDArray[np.int8]:
        """For each residue: -1 before the part that belongs, 0 within it, and 1 after it."""
        if self.is_set_aside:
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
        if not is_screened and (trim or drop_unrelated or method.strand == "both"):
            raise MealignError("only nucleotides are screened, and this model has other letters")
        reverse = is_screened and method.strand != "forward"
        return cls(reverse, trim, drop_unrelated)

    def keeps(self, verdict: Verdict | Member) -> bool:
        return verdict.is_related or not self.drop

    def row(self, codes: Codes, verdict: Verdict) -> Row:
        """The sequence, trimmed and reversed as asked."""
        start = verdict.start
        end = verdict.end
        if self.trim:
            codes = codes[start:end]
            start = 0
            end = len(codes)
        if self.reverse and verdict.is_reversed:
            codes = other_strand(codes)
            start, end = len(codes) - end, len(codes) - start
        is_on_other_strand = verdict.is_reversed and not self.reverse
        return Row(codes, start, end, is_set_aside=is_on_other_strand or not verdict.is_related)

    def text(self, text: str, verdict: Verdict, with_t: bool) -> str:
        """That of `row`, in the letters given. `with_t` is as in `reverse_complement`."""
        start, end = (verdict.start, verdict.end) if self.trim else (0, len(text))
        if self.reverse and verdict.is_reversed:
            return reverse_complement(text, with_t)[len(text) - end : len(text) - start]
        return text[start:end]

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
        old_range = Range.of(word, member.length)
        span = f"{old_range.position_of(first - 1)}-{old_range.position_of(last - 1)}"
        return f"{old_range.source}/{span}{space}{description}"
