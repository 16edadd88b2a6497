"""What the view of a single pair adds about a better way to align it."""

import argparse
import math
from collections.abc import Iterator

from mealign.aligner.relatedness import SIGNIFICANT, SMALL, relatedness
from mealign.aligner.strand import FAR_BETTER, other_strand_fits
from mealign.alignment import Alignment
from mealign.alphabet import reverse_complement
from mealign.engine.memory import Size
from mealign.errors import MealignError
from mealign.loading import AUTO, DEFAULT_MODEL
from mealign.model.kinds import Model
from mealign.model.rates import CODING

_DISTANT = 0.65  # an aligner's identity is a little above the reference's
_PLAINLY_ALIKE = 0.75  # a pair of so high an identity needs no test of relatedness
_FEWEST_COLUMNS = 60  # for that identity, a shorter alignment counts as this long
# The lengths of sequence for which the model that folds is suggested.
_SHORTEST = 20
_LONGEST = 10_000


def advice_on(alignment: Alignment, model: Model, options: argparse.Namespace) -> Iterator[str]:
    is_tested = model.alphabet.is_nucleotide and not _is_plainly_alike(alignment)
    x = alignment.x
    y = alignment.y
    if is_tested and options.strand != "both" and advises_other_strand(x, y, options.max_memory):
        yield (
            f"the other strand of {alignment.names[1]!r}, its reverse complement, fits far better; "
            "try --strand both."
        )
        return
    if is_tested and (p_value := _p_value(alignment)) >= SIGNIFICANT:
        yield (
            "their bases give no evidence that these sequences are related "
            f"(p-value {p_value:.2g}); the alignment and its confidence assume that they are."
        )
    if model.name == CODING and options.model in (None, AUTO):
        yield "these sequences code for protein, so gaps prefer the reading frame (model coding)."
    elif model.name == DEFAULT_MODEL and options.decoder != "viterbi" and _is_distant(alignment):
        yield "these sequences are distant; --model rna-structure is more accurate for such pairs."


def _is_plainly_alike(alignment: Alignment) -> bool:
    identical_columns = alignment.identity_line.count("|")
    return identical_columns >= _PLAINLY_ALIKE * max(len(alignment.moves), _FEWEST_COLUMNS)


def advises_other_strand(x: str, y: str, max_memory: Size) -> bool:
    """A short pair is judged by the test of relatedness, so that no other kernel must compile."""
    if len(x) * len(y) > SMALL:
        return other_strand_fits(x, y, max_memory)
    try:
        forward = relatedness(x, y)
        opposite = relatedness(x, reverse_complement(y))
    except MealignError:  # some letters are not nucleotides
        return False
    lead_in_nats = (opposite.bits - forward.bits) * math.log(2)
    return opposite.p_value < SIGNIFICANT and lead_in_nats > FAR_BETTER


def _p_value(alignment: Alignment) -> float:
    """0 where no test can be made."""
    try:
        return relatedness(alignment.x, alignment.y).p_value
    except MealignError:  # the pair is too large, or some letters are not nucleotides
        return 0.0


def _is_distant(alignment: Alignment) -> bool:
    lengths = len(alignment.x), len(alignment.y)
    return alignment.identity < _DISTANT and min(lengths) >= _SHORTEST and max(lengths) <= _LONGEST
