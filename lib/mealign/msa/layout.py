"""From each sequence's columns to rows: flanks stand unaligned on either side of the family."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import reverse_complement
from mealign.engine.memory import require
from mealign.msa.members import Member, Mending

BYTES_A_CELL = 11  # its confidence, and its letter thrice


class Placed(NamedTuple):
    """The part of a sequence that is aligned. What lies before and after it is flank."""

    start: int
    columns: NDArray[np.integer]
    confidence: NDArray[np.float64]

    @property
    def end(self) -> int:
        return self.start + len(self.columns)


class Entry(NamedTuple):
    """A sequence as its row will have it."""

    member: Member
    text: str
    placed: Placed

    @classmethod
    def of(
        cls,
        name: str,
        given: str,
        placed: Placed,
        is_reversed: bool,
        is_related: bool,
        mending: Mending,
    ) -> "Entry":
        text, (start, end) = given, (placed.start, placed.end)
        if is_reversed and mending.turn:
            text, start, end = reverse_complement(given), len(given) - end, len(given) - start
        if mending.trim:
            text, placed = text[placed.start : placed.end], placed._replace(start=0)
        sure = float(placed.confidence.mean())
        return cls(
            Member(name, "+-"[is_reversed], start, end, is_related, sure, len(given)), text, placed
        )

    def is_kept(self, mending: Mending) -> bool:
        return self.member.is_related or not mending.drop


def laid_out(
    texts: Sequence[str], each: Sequence[Placed], width: int, limit: int
) -> tuple[list[str], NDArray[np.float64], NDArray[np.bool_]]:
    """The rows, their confidence, and which columns are the `width` of the family."""
    before = max((placed.start for placed in each), default=0)
    ends = [max(width, int(placed.columns[-1]) + 1) for placed in each]
    beyond = (
        end + len(text) - placed.end for end, text, placed in zip(ends, texts, each, strict=True)
    )
    shape = len(texts), before + max(beyond, default=width)
    if shape[1] > width:
        require(
            BYTES_A_CELL * shape[0] * shape[1],
            limit,
            "{:,} rows of {:,} columns, with their flanks,".format(*shape),
        )
    letters, confidence = np.full(shape, ord("-"), np.uint8), np.full(shape, np.nan)
    for row, (end, text, placed) in enumerate(zip(ends, texts, each, strict=True)):
        after = end + np.arange(len(text) - placed.end)
        columns = before + np.concatenate([np.arange(-placed.start, 0), placed.columns, after])
        letters[row, columns], confidence[row, columns] = np.frombuffer(text.encode(), np.uint8), 0
        confidence[row, before + placed.columns] = placed.confidence
    is_family = np.zeros(shape[1], bool)
    is_family[before : before + width] = True
    return [row.tobytes().decode() for row in letters], confidence, is_family
