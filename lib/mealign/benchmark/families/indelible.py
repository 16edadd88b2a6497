"""Families of DNA without a conserved structure, from the simulator INDELible.

Fletcher and Yang (2009) wrote it, and Debian has it. Its model is not ours: substitutions follow
GTR or a codon model, and the lengths of indels a power law.
"""

import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mealign.benchmark.data.randomness import generator
from mealign.benchmark.families.sets import FamilySet, without_empty_columns
from mealign.errors import MealignError
from mealign.io.sequences import read_sequences

PROGRAM = "indelible"
_OFF_THE_CLOCK = 0.4  # the standard deviation of a branch's log rate
_GTR = "[submodel] GTR 1.0 0.25 0.2 0.3 0.22 [statefreq] 0.3 0.2 0.3 0.2 [rates] 0 1.5 0"
_INTRON = f"{_GTR} [indelmodel] POW 1.7 60 [indelrate] 0.05"
_SPACER = f"{_GTR} [indelmodel] POW 1.7 60 [indelrate] 0.12"
_GENE = "[submodel] 2.5 0.5 0.4 0.02 0.2 0.9 [indelmodel] POW 1.8 30 [indelrate] 0.02"


class Locus(NamedTuple):
    title: str
    model: str  # in the words of INDELible's control file
    heights: tuple[float, ...]  # of each part's tree, in substitutions for each site
    length: int  # of each part, in sites
    site: str = "NUCLEOTIDE"
    rows: int = 30


LOCI = {
    "intron": Locus("Introns", _INTRON, (0.3,), 700),
    "deep_intron": Locus("Deep introns", _INTRON, (0.6,), 700),
    "spacer": Locus("Gappy spacers", _SPACER, (0.3,), 700),
    "captured": Locus("Captured loci", _INTRON, (0.39, 0.18, 0.024, 0.18, 0.39), 150),
    "gene": Locus("Genes", _GENE, (0.8,), 300, site="CODON"),
}
# These stand in for the loci of phylogenomic studies, which are closer.
_STUDIES = {
    "short_exon": Locus("Short exons, 12 rows", _GENE, (0.5,), 70, site="CODON", rows=12),
    "long_exon": Locus("Long exons, 40 rows", _GENE, (0.25,), 250, site="CODON", rows=40),
    "flanked_exon": Locus("Exons with introns, 40 rows", _INTRON, (0.12, 0.03, 0.12), 400, rows=40),
}
FOLDERS = {"short_exon": 40, "long_exon": 10, "flanked_exon": 5}  # the loci in each


def indelible_set(kind: str, number: int, seed: int) -> FamilySet:
    family, _ = with_tree(kind, (LOCI | _STUDIES)[kind], number, seed)
    return family


def with_tree(kind: str, locus: Locus, number: int, seed: int) -> tuple[FamilySet, str]:
    """A simulated set, and the shape of its true tree as `FamilySet.tree` has it."""
    name = f"{kind}_{number}"
    rng = generator(seed, PROGRAM, name)
    tree = _birth_tree(rng, list(range(locus.rows)), time=1.0)

    with tempfile.TemporaryDirectory(prefix="mealign-") as folder:
        Path(folder, "control.txt").write_text(_control(locus, tree, rng))
        try:
            subprocess.run(
                [PROGRAM], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, check=True
            )
        except (OSError, subprocess.CalledProcessError) as error:
            raise MealignError(f"the simulator {PROGRAM} did not run: {error}") from None
        records = read_sequences(Path(folder, "family_TRUE.fas"))
        by_name = {record.name: record.row.replace("T", "U") for record in records}

    rows = without_empty_columns([by_name[f"s{row}"] for row in range(locus.rows)])
    family = FamilySet.simulated(name, locus.title, rows, condition=kind)
    return family, f"{tree.newick(scale=1.0)};"


def _control(locus: Locus, tree: "_Tree", rng: np.random.Generator) -> str:
    lines = [
        f"[TYPE] {locus.site} 1",
        f"[SETTINGS] [output] FASTA [randomseed] {rng.integers(1, 10**8)}",
        f"[MODEL] model {locus.model}",
    ]
    parts = []
    for part, height in enumerate(locus.heights):
        lines.append(f"[TREE] tree{part} {tree.newick(height / tree.height())};")
        parts.append(f"[tree{part} model {locus.length}]")
    lines.append(f"[PARTITIONS] locus {' '.join(parts)}")
    lines.append("[EVOLVE] locus 1 family")
    return "\n".join(lines) + "\n"


class _Tree(NamedTuple):
    name: str  # of a leaf
    children: list[tuple["_Tree", float]]  # each with its branch's length

    def height(self) -> float:
        return max((length + child.height() for child, length in self.children), default=0.0)

    def newick(self, scale: float) -> str:
        if not self.children:
            return self.name
        branches = [
            f"{child.newick(scale)}:{length * scale:.6f}" for child, length in self.children
        ]
        return f"({','.join(branches)})"


def _birth_tree(rng: np.random.Generator, leaves: list[int], time: float) -> _Tree:
    """A random tree whose root lies `time` above its leaves."""
    if len(leaves) == 1:
        return _Tree(f"s{leaves[0]}", [])
    cut = int(rng.integers(1, len(leaves)))
    children = []
    for clade in (leaves[:cut], leaves[cut:]):
        # Lineages multiply, so that late splits are the commoner ones.
        splits = time * rng.random(len(clade) - 1) ** 1.5
        next_split = float(splits.max(initial=0))
        rate = rng.lognormal(0, _OFF_THE_CLOCK)
        branch_length = (time - next_split) * rate
        children.append((_birth_tree(rng, clade, next_split), branch_length))
    return _Tree("", children)
