"""More jobs for an aligner of families: users' conditions, ever more rows, and adding rows."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from mealign.benchmark.families.adding import Addition
from mealign.benchmark.families.agreement import FAILED, agreement
from mealign.benchmark.families.conditions import growing_sets, sets_in_conditions
from mealign.benchmark.families.faults import UnrelatedRNAs, row_for_each
from mealign.benchmark.families.methods import EXCESSES, excesses
from mealign.benchmark.families.sets import FamilySet, draw_sets, tested_references
from mealign.benchmark.methods.keeping import once_compiled
from mealign.benchmark.methods.other_aligners import Attempt, on_set
from mealign.io.markup import Markup
from mealign.io.progress import progress
from mealign.loading import AUTO, load_model
from mealign.msa.adding.aligner import add
from mealign.msa.adding.trusted import Trusted
from mealign.msa.aligner import msa
from mealign.msa.method import FAMILY_MODEL

_COMMON = ("set", "family", "group", "method", "seconds", "failure", "f1")
COLUMNS = {
    "conditions": (*_COMMON, "condition", "width"),
    "scaling": (*_COMMON, "size", "width"),
    "adding": (*_COMMON, "row", "nearest", "residues", *EXCESSES),
}
_CLEAN: dict[str, Any] = {"trim": True, "drop_unrelated": True}

Way = Mapping[str, Any]  # a method's `label`, with a `model` and its options, or else a `command`


def further_sets(recipe: Mapping[str, Any], path: str) -> dict[str, list[FamilySet]]:
    """The sets of the first size in each condition, and the sets to hold rows out of."""
    references, first, seed = tested_references(recipe, path)[0], recipe["sets"][0], recipe["seed"]
    clean = draw_sets(references, first["size"], first["most"], first["max_length"], seed)
    faulty = sets_in_conditions(clean, recipe["conditions"], UnrelatedRNAs(references), seed)
    adding = recipe["adding"]
    size = adding["old"] + adding["new"]
    return {
        "scaling": growing_sets(recipe["scaling"], seed),
        "conditions": faulty,
        "adding": draw_sets(references, size, adding["most"], adding["max_length"], seed),
    }


def score(
    job: str, way: Way, sets: Sequence[FamilySet], new: int, timeout: float
) -> Iterator[tuple[Any, ...]]:
    """Rows of the job's `COLUMNS`. Another aligner's failure has its cause, and an F1 of 0."""
    if "model" in way:
        is_default = way["model"] in (AUTO, FAMILY_MODEL)  # and so the sequences choose
        way = {**way, "model": AUTO if is_default else load_model(way["model"])}
        if job == "scaling" and sets:
            msa(growing_sets([100], 0)[0].sequences, way["model"])  # loads the kernels
    with progress(way["label"], "sets", len(sets)) as advance:
        for own in sets:
            for found in (
                _added(way, Addition(own, new), timeout)
                if job == "adding"
                else _aligned(
                    way, own, timeout, len(own.rows) if job == "scaling" else own.condition
                )
            ):
                yield own.name, own.family, own.group, way["label"], *found
            advance(1)


def _aligned(
    way: Way, own: FamilySet, timeout: float, kind: int | str
) -> Iterator[tuple[Any, ...]]:
    if "model" in way:
        options = _CLEAN if way["clean"] else {}
        found, cost = once_compiled(lambda: msa(own.sequences, way["model"], **options))
        tried = Attempt(list(row_for_each(found)), cost)
    else:
        tried = on_set(way["command"], own.sequences, timeout)
    scores = FAILED if tried.failure else agreement(tried.rows, own.rows)
    yield tried.cost.seconds, tried.failure, scores.f1, kind, scores.width


def _added(way: Way, task: Addition, timeout: float) -> Iterator[tuple[Any, ...]]:
    old = task.old_rows
    stated = []
    if "model" in way:
        markup = Markup(of_columns={"SS_cons": task.structure} if task.structure else {})
        trusted = Trusted([f"old{k}" for k in range(len(old))], old, markup)
        found, cost = once_compiled(
            lambda: add(trusted, task.new_sequences, way["model"], decoder=way["decoder"])
        )
        tried = Attempt(list(found.rows), cost)
        stated = [sure[~np.isnan(sure)] for sure in found.confidence[len(old) :]]
    else:
        tried = on_set(way["command"], task.new_sequences, timeout, old, task.structure)
    seconds = tried.cost.seconds / task.held_out
    failure = tried.failure
    scores = [] if failure else task.scores(tried.rows)
    for row, nearest in enumerate(task.nearest.tolist()):
        calibration = (
            [len(stated[row]), *excesses(stated[row], scores[row][1])]
            if stated
            else [None] * (1 + len(EXCESSES))
        )
        yield seconds, failure, 0.0 if failure else scores[row][0], row + 1, nearest, *calibration
