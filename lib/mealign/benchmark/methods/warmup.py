"""Compile before the parallel jobs start, so that they do not wait on one another."""

from contextlib import suppress

from mealign.aligner import align_settings
from mealign.alignment import Alignment
from mealign.benchmark.methods.bulk_accuracy import Truth, evaluate
from mealign.decoding import SCHEMES, VITERBI, grid
from mealign.engine.batch import LONGEST_SHORT
from mealign.errors import MealignError
from mealign.model.kinds import Model


def compile_kernels(model: Model) -> None:
    """Run a short and a long pair through every decoder. Most kernels serve all models."""
    short, long = (Alignment.from_rows("A" * n, "A" * n) for n in (8, LONGEST_SHORT + 1))
    settings = [VITERBI, *grid({name: [0.9 * scheme.default] for name, scheme in SCHEMES.items()})]
    with suppress(MealignError):  # a user's machine may allow these pairs no path
        list(align_settings([(a.x, a.y) for a in (short, long)], model, settings))
        evaluate(model, Truth.of([short], model.alphabet), [VITERBI])
