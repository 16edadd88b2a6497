"""The Gutell laboratory's alignments of small-subunit rRNA, as a second kind of reference."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.data.randomness import generator
from mealign.io.references import Reference

URL = (
    "https://raw.githubusercontent.com/EddyRivasLab/ssu-align/"
    "8d53196891cbaf742945e01fcc6fa59c7b12f988/trunk/models/ssu-align-0p1.stk"
)
SHA256 = "67aab192bacb41ffd8f0e26e88db9185eb3735acc70b9bcf7224aafb039f12d0"  # uncompressed
NOTE = (
    "The test side is the Comparative RNA Web's three alignments of small-subunit rRNA. Its "
    "intervals resample sequences, not families; see Method."
)
CREDIT = (
    "The test alignments were made by comparative analysis at the Gutell laboratory's Comparative "
    "RNA Web (CRW) Site, http://www.rna.ccbb.utexas.edu (Cannone et al., BMC Bioinformatics 3:2, "
    "2002). Eric Nawrocki chose and converted them for SSU-ALIGN."
)
METHOD = (
    "Models are fitted, and settings chosen, on Rfam's train side; all of CRW is test. Three "
    "alignments are too few groups for the usual interval, so it resamples sequences: each is in "
    "one pair, and each pair is a group. It tells of small-subunit rRNAs, not of other families."
)


def pairs_of(references: Sequence[Reference], seed: int) -> list[Pair]:
    """Each sequence with one other of its alignment, so that pairs share nothing. Where their
    number is odd, one is in two pairs, and those make one group."""
    pairs = []
    for reference in references:
        rows = generator(seed, "crw", reference.family).permutation(len(reference.records)).tolist()
        for number, first, second in zip(count(1), rows[::2], [*rows, rows[0]][1::2]):
            pair = Pair.of(reference, first, second, number)
            group = f"{reference.family}_{1 if second == rows[0] else number}"
            pairs.append(replace(pair, group=group, rna_type="rRNA"))
    return pairs
