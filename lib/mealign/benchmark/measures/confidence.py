"""How well a confidence finds misplaced residues: ours, T-Coffee's TCS, and Kalign 4's."""

import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mealign.alphabet import is_residue
from mealign.arrays import Floats, Truths
from mealign.benchmark.families.agreement import residues_right
from mealign.benchmark.families.indelible import LOCI, with_tree
from mealign.benchmark.families.runner import excesses
from mealign.benchmark.families.sets import FamilySet, draw_sets
from mealign.benchmark.measures.processes import write_fasta
from mealign.benchmark.measures.screening import tested_families
from mealign.benchmark.measures.timing import Files, Line, process
from mealign.benchmark.methods.keeping import once_compiled
from mealign.benchmark.methods.other_aligners import PRESETS, on_set
from mealign.benchmark.methods.programs import in_process
from mealign.errors import MealignError
from mealign.msa.assessing.assessor import assess

_MISPLACED = 0.5  # a residue is misplaced if less than this share of its column belongs with it
_SEED = 2026  # no constant was chosen on it


class Judged(NamedTuple):
    rows: Sequence[str]
    confidence: Floats  # for each residue of each row in turn
    cpu_seconds: float


def confidence(files: Files) -> Iterator[Line]:
    """Kalign judges only its own alignments, so those are assessed too."""
    simulated = []
    for kind in ("intron", "deep_intron"):
        locus = LOCI[kind]._replace(rows=12, length=400)
        for number in range(6):
            family, _ = with_tree(kind, locus, number, _SEED)
            simulated.append(family)
    real = draw_sets(tested_families(files), size=10, most=100, longest=300, seed=1)
    kinds = {"Rfam, sets of ten": real, "Simulated introns": simulated}

    for cases, sets in kinds.items():
        by_mafft = [_by_mafft(family) for family in sets]
        judges: dict[str, Callable[[Sequence[str]], Judged]] = {"`mealign assess`": _assessed}
        if shutil.which("t_coffee"):
            judges["T-Coffee's TCS"] = _by_tcs
        for name, judge in judges.items():
            yield _line(cases, "MAFFT", name, sets, [judge(rows) for rows in by_mafft])

        if find_spec("kalign"):
            by_kalign = [_by_kalign(family) for family in sets]
            ours = [_assessed(judged.rows) for judged in by_kalign]
            yield _line(cases, "Kalign 4", "`mealign assess`", sets, ours)
            yield _line(cases, "Kalign 4", "Kalign 4, as it aligns", sets, by_kalign)


def _line(
    cases: str, aligner: str, judge: str, sets: Sequence[FamilySet], alignments: Sequence[Judged]
) -> Line:
    stated = np.concatenate([judged.confidence for judged in alignments])
    right_by_set = [
        residues_right(judged.rows, family.rows)
        for judged, family in zip(alignments, sets, strict=True)
    ]
    right = np.concatenate(right_by_set)
    is_misplaced = right < _MISPLACED
    return {
        "cases": cases,
        "aligner": aligner,
        "judge": judge,
        "n": len(sets),
        "misplaced": np.mean(is_misplaced),
        "area": area_under_roc(stated, is_misplaced),
        "calibration_error": abs(excesses(stated, right)).sum() / len(stated),
        "cpu_seconds": np.mean([judged.cpu_seconds for judged in alignments]),
    }


def area_under_roc(stated: Floats, is_misplaced: Truths) -> float:
    """The chance that a misplaced residue has less confidence than another. A tie counts half.

    >>> area_under_roc(np.array([0.1, 0.5, 0.5, 0.9]), np.array([True, True, False, False]))
    0.875
    """
    of_misplaced = np.sort(stated[is_misplaced])
    below = np.searchsorted(of_misplaced, stated[~is_misplaced], "left")
    not_above = np.searchsorted(of_misplaced, stated[~is_misplaced], "right")
    return float(np.mean(below + not_above) / 2 / len(of_misplaced))


def _by_mafft(family: FamilySet) -> list[str]:
    tried = on_set(PRESETS["mafft_auto"], family.sequences, timeout=3600)
    if tried.failure:
        raise MealignError(f"MAFFT, on {family.name}: {tried.failure}")
    return [row.upper() for row in tried.rows]


def _assessed(rows: Sequence[str]) -> Judged:
    alignment, cost = once_compiled(lambda: assess(rows))
    stated = alignment.confidence[~np.isnan(alignment.confidence)]
    return Judged(rows, stated, cost.cpu_seconds)


def _by_tcs(rows: Sequence[str]) -> Judged:
    """A digit stands for the middle of its tenth. A residue that is alone has none, and counts as
    unsure."""
    with tempfile.TemporaryDirectory(prefix="mealign-") as folder:
        rows_file = write_fasta(Path(folder, "rows.afa"), rows)
        options = "-evaluate -output score_ascii -type rna -n_core 1 -quiet -outfile scores"
        cost = process(f"cd {folder} && HOME={folder} t_coffee -infile {rows_file} {options}")
        marks = {f"s{number}": "" for number in range(len(rows))}
        for line in Path(folder, "scores").read_text().splitlines():
            words = line.split()
            if len(words) == 2 and words[0] in marks:
                marks[words[0]] += words[1]

    every_mark = np.array(list("".join(marks.values())))
    digits = every_mark[is_residue("".join(rows))]
    stated = [(int(digit) + 0.5) / 10 if digit.isdigit() else 0.0 for digit in digits]
    return Judged(rows, np.array(stated), cost.cpu_seconds)


def _by_kalign(family: FamilySet) -> Judged:
    import kalign

    with tempfile.TemporaryDirectory(prefix="mealign-") as folder:
        input_file = Path(folder, "given.fa")
        write_fasta(input_file, family.sequences)
        alignment, cost = in_process(
            lambda: kalign.align_from_file(str(input_file), mode="accurate", n_threads=1)
        )

    order = np.argsort([int(name.removeprefix("s")) for name in alignment.names])
    rows = [alignment.sequences[row].upper() for row in order]
    by_cell = np.array(alignment.residue_confidence)[order].ravel()
    stated = by_cell[is_residue("".join(rows))]
    return Judged(rows, stated, cost.cpu_seconds)
