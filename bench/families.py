"""`mealign msa` as a whole process beside other aligners, and its structures. Prints Markdown."""

import shlex
import sys
import tempfile
from pathlib import Path

import mealign
import numpy as np
from data import rfam
from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.data.splitting import Split
from mealign.benchmark.families.agreement import agreement, structure_f1
from mealign.benchmark.families.sets import FamilySet, draw_sets
from mealign.benchmark.methods.other_aligners import PRESETS
from mealign.io.sequences import read_sequences
from mealign.structure.fold.vienna import vienna
from timing import process, processor, table

OURS = f"{shlex.quote(sys.executable)} -m mealign msa {{input}} --format fasta -o {{output}}"
COMMANDS = {
    "MUSCLE 5": PRESETS["muscle"],
    "MAFFT G-INS-i": PRESETS["mafft"] + " > {output}",
    "Default": OURS,
    "`rna`": f"{OURS} --model rna",
}


def measured(name: str, own: FamilySet, repeats: int) -> tuple[float, float, float]:
    """Median seconds, peak megabytes, and F1."""
    with tempfile.TemporaryDirectory() as folder:
        given, out = Path(folder, "in.fa"), Path(folder, "out.fa")
        given.write_text("".join(f">{k}\n{text}\n" for k, text in enumerate(own.sequences)))
        command = COMMANDS[name].format(input=given, output=out)
        runs = sorted(process("sh", "-c", command) for _ in range(repeats))
        rows = {int(record.name): record.row for record in read_sequences(out)}
    return *runs[repeats // 2], agreement([rows[k] for k in sorted(rows)], own.rows).f1


def speeds(cases: list[tuple[str, FamilySet, list[str]]]) -> None:
    """Each against the first of its own case."""
    rows = []
    for title, own, names in cases:
        found = {name: measured(name, own, 3 if len(own.rows) == 100 else 1) for name in names}
        for name, (seconds, megabytes, f1) in found.items():
            against = f"{found[names[0]][0] / seconds:.3g} ×"
            rows.append((title, name, f"{seconds:.1f}", against, f"{megabytes:.0f}", f"{f1:.3f}"))
    table(f"{processor()} | Aligner | Seconds | Speed | Peak MB | F1", rows)


def structures(sets: list[FamilySet]) -> None:
    def both(own: FamilySet) -> list[float]:
        found = mealign.msa(own.sequences, threads=2)
        structures = found.structure, vienna().alifold(list(found.rows))[0]
        return [structure_f1(found.rows, marks, own.rows, own.structure) for marks in structures]

    ours, theirs = np.array([both(own) for own in sets]).T
    gain = Bootstrap().mean(ours - theirs, [own.group for own in sets])
    row = (f"{np.nanmean(ours):.3f}", f"{np.nanmean(theirs):.3f}")
    table(
        "Base-pair F1, sets of ten | Ours | RNAalifold | Difference",
        [(np.isfinite(ours).sum(), *row, "{:+.3f} [{:+.3f}, {:+.3f}]".format(*gain))],
    )


def main() -> None:
    references = rfam()
    by_title = {own.title: own for own in references}
    largest = max(references, key=lambda own: len(own.records))
    different = len({record.residues.upper() for record in largest.records})

    def drawn(title: str, size: int) -> FamilySet:
        return draw_sets([by_title[title]], size, None, 5000, seed=1)[0]

    for name in ("Default", "`rna`"):
        measured(name, drawn("tRNA", 70), 1)  # compiles
    speeds(
        [
            ("100 tRNAs", drawn("tRNA", 100), ["MUSCLE 5", "MAFFT G-INS-i", "Default", "`rna`"]),
            (
                f"{different:,} of {largest.title}",
                drawn(largest.title, different),
                ["Default"],
            ),
        ]
    )
    tested = [own for own in references if Split().side(own.group) == "test"]
    structures(draw_sets(tested, 10, 400, 400, seed=1))


if __name__ == "__main__":
    main()
