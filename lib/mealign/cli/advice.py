"""What the view of a single pair adds about a better way to align it."""

import argparse
from collections.abc import Iterator

from mealign.alignment import Alignment
from mealign.model.files import Model
from mealign.strand import other_strand_fits


def advice_on(alignment: Alignment, model: Model, options: argparse.Namespace) -> Iterator[str]:
    may_turn = options.strand != "both" and model.alphabet.is_nucleotide
    if may_turn and other_strand_fits(alignment.x, alignment.y, options.max_memory):
        yield (
            f"the other strand of {alignment.names[1]!r}, its reverse complement, fits far better; "
            "try --strand both."
        )
