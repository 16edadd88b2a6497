"""Run one method on some sets, and score what it writes."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mealign.arrays import Floats
from mealign.benchmark.families.agreement import (
    FAILED,
    Agreement,
    agreement,
    residues_right,
    structure_f1,
)
from mealign.benchmark.families.sets import FamilySet
from mealign.benchmark.methods.keeping import OUR_VERSION, once_compiled
from mealign.benchmark.methods.other_aligners import OF_A_RUN, Attempt, on_set, version_of
from mealign.errors import MealignError
from mealign.io.progress import progress
from mealign.loading import load_model
from mealign.msa.aligner import msa

BINS = 10
# A bin's excess is its stated confidence less what is right, summed over its residues.
EXCESSES = tuple(f"excess_{k}" for k in range(BINS))
COLUMNS = ("set", "model", "decoder", *Agreement._fields, *OF_A_RUN)
OWN_COLUMNS = (*COLUMNS, "structure_f1", "residues", *EXCESSES)


class Method(NamedTuple):
    model: str
    decoder: str  # "mea", "viterbi" or "external"


def excesses(stated: Floats, right: Floats) -> Floats:
    bins = np.minimum(stated * BINS, BINS - 1).astype(int)
    return np.bincount(bins, stated - right, BINS).astype(float)


def score_ours(method: Method, source: str, sets: Sequence[FamilySet]) -> Iterator[tuple[Any, ...]]:
    """A row of `OWN_COLUMNS` for each set. `source` is the model's name or file."""
    model = load_model(source)
    align = partial(msa, model=model, decoder=method.decoder)
    align(["GGGAAACCC", "GGGAAAACCC", "GGAAACC"])  # loads the kernels
    with progress(method.model, "sets", len(sets)) as advance:
        for own in sets:
            try:
                found, cost = once_compiled(partial(align, own.sequences))
            except MealignError as error:
                raise MealignError(f"model {method.model}, set {own.name}: {error}") from None
            stated = found.confidence[~np.isnan(found.confidence)]
            excess = excesses(stated, residues_right(found.rows, own.rows))
            folded = structure_f1(found.rows, found.structure, own.rows, own.structure)
            scores = agreement(found.rows, own.rows)
            run = Attempt(list(found.rows), cost).fields(OUR_VERSION)
            yield own.name, *method, *scores, *run, folded, len(stated), *excess
            advance(1)


def score_other(
    name: str, command: str, sets: Sequence[FamilySet], timeout: float
) -> Iterator[tuple[Any, ...]]:
    """A row of `COLUMNS` for each set."""
    version = version_of(command)
    for family in sets:
        tried = on_set(command, family.sequences, timeout)
        scores = FAILED if tried.failure else agreement(tried.rows, family.rows)
        yield family.name, name, "external", *scores, *tried.fields(version)
