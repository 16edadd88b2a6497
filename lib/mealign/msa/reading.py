"""Align the sequences of some files."""

from collections.abc import Sequence
from typing import Any

from mealign.errors import MealignError
from mealign.io.text import label
from mealign.loading import ModelLike
from mealign.msa.aligner import msa
from mealign.msa.given import read_family
from mealign.msa.method import method_for
from mealign.msa.result import MultipleAlignment


def aligned_files(paths: Sequence[str], *, model: ModelLike, **options: Any) -> MultipleAlignment:
    """All their sequences as one family. The options are those of `msa`."""
    sequences = read_family(paths, method_for(model).model.alphabet)
    try:
        return msa(sequences, model, **options)
    except MealignError as error:
        raise MealignError(f"{', '.join(map(label, paths))}: {error}") from None
