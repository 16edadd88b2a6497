"""The kinds of input that users bring: real sets with faults, and simulated families."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from mealign.benchmark.data.randomness import generator
from mealign.benchmark.families import faults
from mealign.benchmark.families.sets import FamilySet
from mealign.benchmark.families.simulation import Evolution, simulated_rows

CONDITIONS = {
    "clean": "Clean",
    "ragged": "Ragged ends",
    "unknown": "Runs of N",
    "copies": "Many copies",
    "fragments": "Fragments",
    "flanks": "Flanks",
    "hits": "Flanks, reversed rows and an unrelated one",
    "all": "Search hits, with fragments",
    "close": "Simulated: close and ragged",
    "diverged": "Simulated: diverged and ragged",
    "insertion": "Simulated: a shared insertion",
    "dropouts": "Simulated: close, with runs of N",
    "deep": "Simulated: deep, with few gaps",
}


class Simulated(NamedTuple):
    evolution: Evolution
    share: float  # how many sets are simulated for each real one


SIMULATED = {
    "close": Simulated(Evolution(16, 400, depth=0.03, indels=0.05), 0.1),
    "diverged": Simulated(Evolution(16, 400, depth=0.2, indels=0.05), 0.1),
    "insertion": Simulated(Evolution(16, 400, depth=0.06, indels=0.05), 0.1),
    "dropouts": Simulated(Evolution(16, 400, depth=0.02, indels=0.05), 0.1),
    "deep": Simulated(
        Evolution(40, 700, depth=0.65, indels=0.008, indel_length=5, rate_shape=None), 0.02
    ),
}
AMPLICONS = Evolution(1000, 250, depth=0.2, indels=0.03, rate_shape=0.4)
_INSERTED = 30  # bases


def sets_in_conditions(
    clean: Sequence[FamilySet],
    conditions: Sequence[str],
    unrelated: faults.UnrelatedRNAs,
    seed: int,
) -> list[FamilySet]:
    """The clean sets are always among them."""
    sets = []
    for condition in dict.fromkeys(["clean", *conditions]):
        if condition in SIMULATED:
            count = math.ceil(len(clean) * SIMULATED[condition].share)
            sets += [simulated_set(condition, number, seed) for number in range(1, count + 1)]
        else:
            sets += [faults.with_faults(family, condition, unrelated, seed) for family in clean]
    return sets


def growing_sets(sizes: Sequence[int], seed: int) -> list[FamilySet]:
    """Simulated amplicons: a family of each size."""
    sets = []
    for size in sizes:
        name = f"amplicons_{size}"
        rng = generator(seed, "scaling", size)
        rows = simulated_rows(rng, AMPLICONS._replace(rows=size))
        sets.append(FamilySet.simulated(name, "Simulated amplicons", tuple(rows)))
    return sets


def simulated_set(condition: str, number: int, seed: int) -> FamilySet:
    name = f"{condition}_{number}"
    rng = generator(seed, "simulated", name)
    rows = tuple(simulated_rows(rng, SIMULATED[condition].evolution))
    family = FamilySet.simulated(name, CONDITIONS[condition], rows, condition)
    if condition in ("close", "diverged"):
        return faults.ragged(family, rng)
    if condition == "insertion":
        return faults.with_shared_insertion(family, _INSERTED, rng)
    if condition == "dropouts":
        return faults.with_runs_of_n(family, rng)
    return family
