"""The Gutell laboratory's alignments of small-subunit rRNA, as a second kind of reference."""

from mealign.benchmark.data.held_out import HeldOut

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
SSU = HeldOut(URL, SHA256, "rRNA", NOTE, CREDIT, METHOD)
