"""Names that end in /start-end: counted from 1, and falling for a reverse complement."""

import re
from typing import NamedTuple

_RANGED = re.compile(r"(.+)/([1-9]\d{0,11})-([1-9]\d{0,11})")


class Range(NamedTuple):
    source: str
    first: int
    step: int  # 1, or -1 on the other strand

    @classmethod
    def of(cls, word: str, length: int) -> "Range":
        """A name without a range of that length is its own source.

        >>> Range.of("chr8/30-21", 10), Range.of("chr8/30-21", 5).source
        (Range(source='chr8', first=30, step=-1), 'chr8/30-21')
        """
        if ranged := _RANGED.fullmatch(word):
            first = int(ranged[2])
            last = int(ranged[3])
            if abs(last - first) + 1 == length:
                return cls(ranged[1], first, 1 if first <= last else -1)
        return cls(word, first=1, step=1)

    def position_of(self, residue: int) -> int:
        """The position in the source of a residue, which is counted from 0."""
        return self.first + self.step * residue
