"""Switch each stage of `msa` off in turn, on validation families. Prints Markdown."""

from contextlib import ExitStack
from importlib import import_module
from multiprocessing import Pool
from typing import Any
from unittest import mock

import mealign
import numpy as np
from data import print_table, training_side
from mealign.benchmark.families.agreement import agreement
from mealign.benchmark.families.conditions import CONDITIONS, growing_sets, sets_in_conditions
from mealign.benchmark.families.faults import UnrelatedRNAs
from mealign.benchmark.families.sets import FamilySet, draw_sets
from mealign.benchmark.methods.training_examples import is_validation
from mealign.msa.mea import USUAL
from mealign.msa.step2_screen.corrections import Verdict

SETS = 16  # in each condition


def no_screen(each: list[Any], *_: Any) -> Any:
    return None, [Verdict.whole(len(codes)) for codes in each], []


# Each has the name that is replaced within `mealign.msa`, and what takes its place.
STAGES: dict[str, tuple[str, Any]] = {
    "The screen": ("step2_screen.sample.gather_screen", no_screen),
    "Own rates": ("step3_model.choosing._own_rates", lambda *_: None),
    "Weights of pairs": (
        "progressive.library._weights_of",
        lambda found, _: 1 + 0 * found.accuracy,
    ),
    "Runs of N": ("progressive.library.is_in_run", lambda codes, _: codes > 255),
    "Weaker links to flanks": ("progressive.library._weigh_flanks", lambda *_: None),
    "The cost of a gap": ("mea.USUAL", USUAL._replace(opening=0.0)),
    "The bonus for a column": ("mea.USUAL", USUAL._replace(bonus=0.0)),
    "Refinement": ("progressive.aligner.cuts_of", lambda merges: []),
    "Growing the core": ("step2_screen.sample._CORE_ROWS", 1),
}


def scores(job: tuple[str | None, FamilySet]) -> tuple[float, float]:
    stage, own = job
    with ExitStack() as stack:
        if stage:
            module, _, name = f"mealign.msa.{STAGES[stage][0]}".rpartition(".")
            stack.enter_context(mock.patch.object(import_module(module), name, STAGES[stage][1]))
        found = agreement(mealign.msa(own.sequences).rows, own.rows)
    return found.f1, found.width


def main() -> None:
    references = training_side()
    clean = draw_sets(
        [own for own in references if is_validation(own.group, 1)], 10, SETS, 200, 101
    )
    sets = sets_in_conditions(clean, list(CONDITIONS), UnrelatedRNAs(references), 101)
    sets += growing_sets([1000], 101)
    kinds = np.array([own.condition for own in sets[:-1]] + ["large"])
    names = list(dict.fromkeys(kinds))
    rows = []
    with Pool() as pool:

        def means(stage: str | None) -> Any:
            found = np.array(pool.map(scores, [(stage, own) for own in sets], 1))
            return np.array([found[kinds == name].mean(axis=0) for name in names])

        whole = means(None)
        for stage in STAGES:
            f1, width = (whole - means(stage)).T
            best = f1.argmax()
            worst = f1.argmin()
            narrowest = width.argmin()
            cells = (
                (f1[best], names[best]),
                (f1[worst], names[worst]),
                (width[narrowest], names[narrowest]),
            )
            rows.append((stage, *(f"{value:+.3f}, {name}" for value, name in cells)))
    print_table("Stage | Greatest gain in F1 | Least gain | Change in width", rows)


if __name__ == "__main__":
    main()
