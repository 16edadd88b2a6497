"""What the view of a single pair adds about a better way to align it."""

import argparse
from collections.abc import Iterator

from mealign.alignment import Alignment
from mealign.loading import DEFAULT_MODEL
from mealign.model.kinds import Model
from mealign.strand import other_strand_fits

_DISTANT = 0.65  # an aligner's identity is a little above the reference's
_SHORTEST, _LONGEST = 20, 10_000


def advice_on(alignment: Alignment, model: Model, options: argparse.Namespace) -> Iterator[str]:
    may_turn = options.strand != "both" and model.alphabet.is_nucleotide
    if may_turn and other_strand_fits(alignment.x, alignment.y, options.max_memory):
        yield (
            f"the other strand of {alignment.names[1]!r}, its reverse complement, fits far better; "
            "try --strand both."
        )
    elif model.name == DEFAULT_MODEL and options.decoder != "viterbi" and _is_distant(alignment):
        yield "these sequences are distant; --model rna-structure is more accurate for such pairs."


def _is_distant(alignment: Alignment) -> bool:
    lengths = len(alignment.x), len(alignment.y)
    return alignment.identity < _DISTANT and min(lengths) >= _SHORTEST and max(lengths) <= _LONGEST
