"""Switch each stage of `msa` and `add` off in turn, on validation families. Prints Markdown."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from importlib import import_module
from multiprocessing import Pool
from typing import Any
from unittest import mock

import mealign
import numpy as np
from data import print_table, training_side
from mealign.alphabet import Codes
from mealign.arrays import Floats
from mealign.benchmark.families.adding import Addition
from mealign.benchmark.families.agreement import agreement
from mealign.benchmark.families.conditions import CONDITIONS, growing_sets, sets_in_conditions
from mealign.benchmark.families.faults import UnrelatedRNAs
from mealign.benchmark.families.sets import FamilySet, draw_sets
from mealign.benchmark.methods.training_examples import is_validation
from mealign.msa.mea import USUAL
from mealign.msa.step2_screen.corrections import Verdict

SETS = 16  # in each condition
SEED = 101
HEADER = "Part | Greatest gain in F1 | Where | Greatest loss in F1 | Greatest fall in width"

Switch = tuple[str, Any]  # a name within `mealign.msa`, and what takes its place
Scores = tuple[float, float]  # F1, and the width over the reference's


def no_screen(sequences: list[Codes], *_: Any) -> Any:
    return None, [Verdict.whole(len(codes)) for codes in sequences], []


STAGES: dict[str, Switch] = {
    "The screen": ("step2_screen.sample.gather_screen", no_screen),
    "Own rates": ("step3_model.choosing._own_rates", lambda *_: None),
    "Weights of pairs": (
        "progressive.library._weights_of",
        lambda batch, _: np.ones(len(batch.pairs)),
    ),
    "Runs of N cost nothing": (
        "progressive.library.is_in_run",
        lambda codes, _: np.zeros(len(codes), bool),
    ),
    "Weaker links to flanks": ("progressive.library._weigh_flanks", lambda *_: None),
    "The cost of a gap": ("mea.USUAL", USUAL._replace(opening=0.0)),
    "A bonus for each column": ("mea.USUAL", USUAL._replace(bonus=0.0)),
    "Joining anew": ("progressive.aligner.cuts_of", lambda merges: []),
    "Growing the core": ("step2_screen.sample._CORE_ROWS", 1),
}
BASE_PAIRS = "Base pairs in `add`"
SWITCHES = STAGES | {BASE_PAIRS: ("adding.base_pairs.UNCERTAIN", np.inf)}


def aligned(family: FamilySet) -> Scores:
    scores = agreement(mealign.msa(family.sequences).rows, family.rows)
    return scores.f1, scores.width


def added(family: FamilySet) -> Scores:
    task = Addition(family, held_out=5)
    rows = mealign.add(task.old_rows, task.new_sequences).rows
    f1 = np.mean([row_f1 for row_f1, _ in task.scores(rows)])
    return float(f1), agreement(rows, family.rows).width


def scored(work: Callable[[FamilySet], Scores], stage: str | None, family: FamilySet) -> Scores:
    """With that stage switched off. It goes by its name, since a lambda cannot go to a worker."""
    with ExitStack() as stack:
        if stage:
            path, replacement = SWITCHES[stage]
            module, _, name = f"mealign.msa.{path}".rpartition(".")
            stack.enter_context(mock.patch.object(import_module(module), name, replacement))
        return work(family)


def table_row(stage: str, kinds: list[str], changes: Floats) -> list[str]:
    """`changes` has those that the stage makes to F1 and to the width, for each kind of input."""
    f1, width = changes.T
    loss = max(0.0, -f1.min())
    fall = max(0.0, -width.min())
    where = kinds[f1.argmax()] if round(f1.max(), 3) else ""
    return [stage, f"{f1.max():.3f}", where, f"{loss:.3f}", f"{fall:.2f}"]


def main() -> None:
    references = training_side()
    validation = [reference for reference in references if is_validation(reference.group, 1)]
    clean = draw_sets(validation, 10, SETS, 200, SEED)
    sets = sets_in_conditions(clean, list(CONDITIONS), UnrelatedRNAs(references), SEED)
    labels = [CONDITIONS[family.condition] for family in sets]
    sets += growing_sets([1000], SEED)
    labels.append("A thousand rows")
    kinds = list(dict.fromkeys(labels))

    rows = []
    with Pool() as pool:

        def means(stage: str | None) -> Floats:
            scores = np.array(pool.map(partial(scored, aligned, stage), sets, 1))
            return np.array([scores[np.equal(labels, kind)].mean(axis=0) for kind in kinds])

        with_all = means(None)
        for stage in STAGES:
            rows.append(table_row(stage, kinds, with_all - means(stage)))

        seeds = draw_sets(validation, 25, None, 220, SEED)
        with_pairs = np.array(pool.map(partial(scored, added, None), seeds, 1))
        without = np.array(pool.map(partial(scored, added, BASE_PAIRS), seeds, 1))
        changes = (with_pairs - without).mean(axis=0, keepdims=True)
        rows.append(table_row(BASE_PAIRS, ["Rfam's seeds"], changes))
    print_table(HEADER, rows)


if __name__ == "__main__":
    main()
