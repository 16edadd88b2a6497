"""A folder of simulated loci in one `mealign msa --each`, beside a loop of `mafft --auto`."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from mealign.benchmark.families.agreement import agreement
from mealign.benchmark.families.indelible import FOLDERS, indelible_set
from mealign.benchmark.families.sets import FamilySet
from mealign.benchmark.measures.processes import write_fasta
from mealign.benchmark.measures.timing import MEALIGN, Files, Line, process
from mealign.io.sequences import read_sequences

_SEED = 2026  # no constant was chosen on it


def loci(files: Files) -> Iterator[Line]:
    for kind, count in FOLDERS.items():
        sets = [indelible_set(kind, number, _SEED) for number in range(count)]
        with tempfile.TemporaryDirectory(prefix="mealign-") as folder:
            for name in ("given", "mafft"):
                Path(folder, name).mkdir()
            for family in sets:
                write_fasta(Path(folder, "given", f"{family.name}.afa"), family.sequences)

            ours = process(f"cd {folder} && {MEALIGN} msa -q given --each ours")
            loop = "for name in *; do mafft --auto --nuc --quiet $name > ../mafft/$name; done"
            theirs = process(f"cd {folder}/given && {loop}")
            f1 = _mean_f1(Path(folder, "ours"), sets)
            peer_f1 = _mean_f1(Path(folder, "mafft"), sets)
        yield {
            "work": sets[0].title,
            "n": count,
            "f1": f1,
            "peer_f1": peer_f1,
            "cpu_seconds": ours.cpu_seconds,
            "time_ratio": ours.cpu_seconds / theirs.cpu_seconds,
        }


def _mean_f1(folder: Path, sets: Sequence[FamilySet]) -> np.floating:
    """`folder` has an alignment of each set."""
    scores = []
    for family in sets:
        rows = [record.row for record in read_sequences(folder / f"{family.name}.afa")]
        scores.append(agreement(rows, family.rows).f1)
    return np.mean(scores)
