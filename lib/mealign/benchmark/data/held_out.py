"""A reference from outside Rfam, which is all test."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.data.randomness import generator
from mealign.io.references import Reference


class HeldOut(NamedTuple):
    url: str
    sha256: str  # uncompressed
    rna_type: str
    note: str  # these three are for the report
    credit: str
    method: str


def pairs_of(references: Sequence[Reference], seed: int, rna_type: str = "rRNA") -> list[Pair]:
    """Each sequence with one other of its alignment, so that pairs share nothing. Where their
    number is odd, one is in two pairs, and those make one group."""
    pairs = []
    for reference in references:
        rows = generator(seed, "crw", reference.family).permutation(len(reference.records)).tolist()
        for number, first, second in zip(count(1), rows[::2], [*rows, rows[0]][1::2]):
            pair = Pair.of(reference, first, second, number)
            group = f"{reference.family}_{1 if second == rows[0] else number}"
            pairs.append(replace(pair, group=group, rna_type=rna_type))
    return pairs
