"""A reference from outside Rfam, which is all test."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.data.randomness import generator
from mealign.io.references import Reference


class HeldOut(NamedTuple):
    rna_type: str
    note: str  # for the report's notes
    method: str  # for the report's section Method


# By the name of the data set, which is that of its download too.
HELD_OUT = {
    "crw": HeldOut(
        rna_type="rRNA",
        note="The test side is the Comparative RNA Web's three alignments of small-subunit rRNA. "
        "Its intervals resample sequences, not families; see Method.",
        method="Models are fitted, and settings chosen, on Rfam's train side; all of CRW is test. "
        "Three alignments are too few groups for the usual interval, so it resamples sequences: "
        "each is in one pair, and each pair is a group. It tells of small-subunit rRNAs, not of "
        "other families.",
    ),
    "coding": HeldOut(
        rna_type="mRNA",
        note="The test side is one alignment of HIV-1 env genes. Its intervals resample sequences, "
        "not families; see Method.",
        method="Models are fitted, and settings chosen, on Rfam's train side, and the model coding "
        "on other viruses; all of env is test. Each sequence is in one pair, and each pair is a "
        "group, so the intervals tell of this gene and not of others. A frame-breaking gap is an "
        "inner run of gaps in one row whose length is no multiple of three.",
    ),
}


def pairs_of(references: Sequence[Reference], seed: int, rna_type: str = "rRNA") -> list[Pair]:
    """Each sequence with one other of its alignment, so that pairs share nothing. Where their
    number is odd, one is in two pairs, and those make one group."""
    pairs = []
    for reference in references:
        rng = generator(seed, "crw", reference.family)
        rows = rng.permutation(len(reference.records)).tolist()
        firsts = rows[::2]
        seconds = [*rows, rows[0]][1::2]
        for number, first, second in zip(count(1), firsts, seconds):
            pair = Pair.of(reference, first, second, number)
            group_number = 1 if second == rows[0] else number
            group = f"{reference.family}_{group_number}"
            pairs.append(replace(pair, group=group, rna_type=rna_type))
    return pairs
