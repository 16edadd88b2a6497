"""An alignment in, the same alignment out, with its confidence."""

from typing import Any

from mealign.alphabet import RNA
from mealign.engine.memory import Size
from mealign.errors import MealignError
from mealign.loading import AUTO, ModelLike
from mealign.msa.method import method_for
from mealign.msa.result.alignment import MultipleAlignment
from mealign.msa.result.spelling import check_letters
from mealign.msa.step1_read.trusted import Trusted


def assess(
    alignment: Any,
    model: ModelLike = AUTO,
    *,
    family: str | None = None,
    threads: int = 1,
    max_memory: Size = None,
    progress: bool = False,
    exact: bool = False,
    backbone: int | None = None,
    letters: str | None = None,
    code: int | None = None,
) -> MultipleAlignment:
    """Give any alignment of nucleotides its confidence. Its rows and columns stay as they are.

    `alignment` is anything that `add` takes as one. `notes` and `members` name the rows that look
    reversed, unrelated or badly placed. The other options are `msa`'s.

    >>> alignment = assess(["GGGCUUCGGCCCAUGC--", "GGGCUUCGGCCCAUGC--", "--GGGCUUCGGCCCAUGC"])
    >>> [member.mean_confidence > 0.3 for member in alignment.members]
    [True, True, False]
    """
    method = method_for(
        model,
        exact=exact,
        threads=threads,
        max_memory=max_memory,
        progress=progress,
        backbone=backbone,
        code=code,
    )
    if method.alphabet != RNA:
        raise MealignError("only nucleotides can be assessed, and this model has other letters")
    check_letters(letters, RNA)
    trusted = Trusted.of(alignment, family)

    from mealign.msa.assessing.assessed import assessed  # numba takes a while to import

    return assessed(trusted, method).spelled(letters)
