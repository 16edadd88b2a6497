"""The default aligner in each condition beside `mafft --auto`, and the screen's false alarms, on
Rfam's test side. Prints Markdown."""

from multiprocessing import Pool

import mealign
import numpy as np
from data import rfam
from mealign.alphabet import reverse_complement
from mealign.benchmark.data.sampling import Request, sample
from mealign.benchmark.data.splitting import Split
from mealign.benchmark.families.conditions import CONDITIONS, sets_in_conditions
from mealign.benchmark.families.faults import UnrelatedRNAs
from mealign.benchmark.families.further_jobs import Way, score
from mealign.benchmark.families.sets import FamilySet, draw_sets
from mealign.benchmark.methods.other_aligners import PRESETS
from mealign.io.references import Reference
from timing import table

SETS = 60
WAYS = (
    {"label": "mealign", "model": "rna-structure", "clean": False},
    {"label": "mafft --auto", "command": PRESETS["mafft_auto"]},
    {"label": "--clean", "model": "rna-structure", "clean": True},
)
# For the conditions that have reversed rows.
ADJUSTING = {"label": "mafft --adjustdirection", "command": PRESETS["mafft_linsi"]}
CLEANED = ("clean", "flanks", "hits", "all")


def scores(job: tuple[Way, FamilySet]) -> tuple[float, float, float]:
    """F1, width and seconds."""
    (row,) = score("conditions", job[0], [job[1]], 0, 600)
    return row[6], row[8], row[4]


def has_alarm(own: FamilySet) -> bool:
    members = mealign.msa(own.sequences, "rna").members
    return any(m.strand == "-" or m.has_flanks or m.group != 1 for m in members)


def reversed_rows(texts: list[str]) -> list[bool]:
    return [member.strand == "-" for member in mealign.msa(texts, "rna").members]


def strands(references: list[Reference]) -> None:
    """Three rows of each set of ten are reversed."""
    clean = [own.sequences for own in draw_sets(references, 10, 500, 400, 1)]
    mixed = [[*map(reverse_complement, own[:3]), *own[3:]] for own in clean]
    with Pool() as pool:
        false_alarms = sum(map(any, pool.map(reversed_rows, clean)))
        found = np.mean([own[:3] for own in pool.map(reversed_rows, mixed)])
    row = len(clean), false_alarms, f"{found:.1%}"
    table("Sets of ten | Clean ones with a reversed row | Reversed rows found", [row])


def pairs(references: list[Reference]) -> None:
    rng, others = np.random.default_rng(0), UnrelatedRNAs(references)
    drawn = sample(references, Request(per_family=2, max_length=1000, max_identity=0.65), 1)
    related = [(own.reference.x, own.reference.y) for own in drawn]
    groups = [own.group for own in drawn]
    kinds = {
        "Related, under 65% identity": related,
        "RNAs of different clans": [
            (x, others.draw(rng, group, len(y)))
            for group, (x, y) in zip(groups, related, strict=True)
        ],
        "Shuffled": [(x, "".join(rng.permutation(list(y)))) for x, y in related],
    }
    rows = [
        (kind, len(own), f"{np.mean([mealign.relatedness(*xy).p_value < 0.01 for xy in own]):.1%}")
        for kind, own in kinds.items()
    ]
    table("Pairs | Number | With p < 0.01", rows)


def main() -> None:
    tested = [own for own in rfam() if Split().side(own.group) == "test"]
    pairs(tested)
    strands(tested)
    clean, rows = draw_sets(tested, 10, SETS, 300, 1), []
    sets = sets_in_conditions(clean, list(CONDITIONS), UnrelatedRNAs(tested), 1)
    for example in {one.condition: one for one in sets}.values():
        mealign.msa(example.sequences)  # loads the kernels
    with Pool() as pool:
        for condition, title in CONDITIONS.items():
            own = [one for one in sets if one.condition == condition]
            ways = WAYS[0], ADJUSTING if condition in ("hits", "all") else WAYS[1], WAYS[2]
            ours, mafft, *cleaned = (
                np.array(pool.map(scores, [(way, one) for one in own], 1))
                for way in ways[: 2 + (condition in CLEANED)]
            )
            f1s = [f"{found[:, 0].mean():.3f}" for found in (ours, mafft, *cleaned)]
            rows.append(
                (
                    title,
                    len(own),
                    *[*f1s, ""][:3],
                    f"{ours[:, 1].mean():.2f}",
                    f"{ours[:, 0].min():.2f}",
                    f"{[ours, *cleaned][-1][:, 2].sum() / mafft[:, 2].sum():.1f} ×",
                )
            )
        table(
            "Condition | Sets | F1 | MAFFT | With `--clean` | Width | Worst F1 | Time",
            rows,
        )
        drawn = [own for seed in (1, 2) for own in draw_sets(tested, 5, None, 300, seed)]
        trna = [own for own in rfam() if own.title == "tRNA"]
        kinds = {
            "Five rows, under 70% identity": [own for own in drawn if own.identity < 0.7],
            "Five tRNAs (a train family)": [
                draw_sets(trna, 5, None, 300, 100 + k)[0] for k in range(100)
            ],
        }
        alarms = [
            (k, len(own), f"{np.mean(pool.map(has_alarm, own)):.1%}") for k, own in kinds.items()
        ]
        table("Clean sets | Number | With any alarm", alarms)


if __name__ == "__main__":
    main()
