"""Alignments in, one alignment out, in which each keeps its own columns."""

from collections.abc import Iterable
from os import PathLike
from typing import Any

from mealign.alphabet import RNA
from mealign.engine.memory import Size
from mealign.errors import MealignError
from mealign.loading import AUTO, ModelLike
from mealign.msa.method import method_for
from mealign.msa.result.alignment import MultipleAlignment
from mealign.msa.result.spelling import check_letters
from mealign.msa.step1_read.trusted import Trusted


def merge(
    alignments: Iterable[Any],
    model: ModelLike = AUTO,
    *,
    gamma: float | None = None,
    threads: int = 1,
    max_memory: Size = None,
    progress: bool = False,
    exact: bool = False,
    letters: str | None = None,
    strand: str = "auto",
    code: int | None = None,
) -> MultipleAlignment:
    """Join alignments of nucleotides, each of which is anything that `add` takes as one. The rows
    are in the order given. The options are `msa`'s, and an alignment is reversed as a whole.

    >>> merge([["GGGCUUCGGCCC", "GGGC-UCGGCCC"], ["GGCUUCGGCC"]]).rows[1:]
    ('GGGC-UCGGCCC', '-GGCUUCGGCC-')
    """
    if isinstance(alignments, str | PathLike | MultipleAlignment):
        raise TypeError("give a list of alignments, not one alignment")
    method = method_for(
        model,
        gamma=gamma,
        exact=exact,
        threads=threads,
        max_memory=max_memory,
        progress=progress,
        strand=strand,
        code=code,
    )
    if method.alphabet != RNA:
        raise MealignError("only nucleotides can be merged, and this model has other letters")
    check_letters(letters, RNA)
    parts = [Trusted.of(alignment) for alignment in alignments]
    if not parts:
        raise MealignError("there are no alignments to merge")

    from mealign.msa.merging.merged import merged  # numba takes a while to import

    return merged(parts, method).spelled(letters)
