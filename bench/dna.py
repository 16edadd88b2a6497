"""DNA without a conserved structure, from INDELible, beside MAFFT. Prints Markdown."""

import time
from collections.abc import Callable, Sequence

import mealign
import numpy as np
from mealign.benchmark.families.agreement import agreement
from mealign.benchmark.families.indelible import LOCI, indelible_set
from mealign.benchmark.families.sets import FamilySet
from mealign.benchmark.methods.other_aligners import PRESETS, rows_from
from timing import processor, table

FAMILIES, SEED = 5, 2026  # of each kind; no constant was chosen on this seed
Aligner = Callable[[list[str]], Sequence[str]]


def ours(texts: list[str]) -> Sequence[str]:
    return mealign.msa(texts).rows


def mafft(texts: list[str]) -> Sequence[str]:
    return rows_from(PRESETS["mafft_auto"], texts, 900)


def measured(aligner: Aligner, family: FamilySet) -> tuple[float, float]:
    """F1 and seconds."""
    start = time.perf_counter()
    rows = aligner(family.sequences)
    seconds = time.perf_counter() - start
    return agreement(rows, family.rows).f1, seconds


def main() -> None:
    rows, seconds = [], np.zeros(2)
    for kind, locus in LOCI.items():
        families = [indelible_set(kind, number, SEED) for number in range(FAMILIES)]
        ours(families[0].sequences)  # loads the kernels
        found = [[measured(aligner, family) for aligner in (ours, mafft)] for family in families]
        f1, taken = np.mean(found, axis=0).T
        seconds += taken
        error, slower = (1 - f1[0]) / (1 - f1[1]), taken[0] / taken[1]
        rows.append(
            (locus.title, f"{f1[0]:.3f}", f"{f1[1]:.3f}", f"{error:.2f} ×", f"{slower:.2f} ×")
        )
    rows.append(("All five", "", "", "", f"{seconds[0] / seconds[1]:.2f} ×"))
    table(
        f"{processor()} | F1 | `mafft --auto` | Our error over MAFFT's | Our time over MAFFT's",
        rows,
    )


if __name__ == "__main__":
    main()
