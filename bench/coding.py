"""Genes beside MAFFT, and whether a structural RNA is taken for one. Prints Markdown."""

import subprocess
import time
from collections.abc import Callable, Sequence
from itertools import combinations

import mealign
import numpy as np
from data import reference_rows, rfam
from mealign.alphabet import RNA, canonical, is_residue, residues_of
from mealign.benchmark.data.genes import Gene, genes_in
from mealign.benchmark.data.splitting import Split
from mealign.benchmark.families.agreement import agreement
from mealign.benchmark.families.sets import draw_sets
from mealign.benchmark.methods.frame_breaks import frame_breaks
from mealign.benchmark.methods.other_aligners import PRESETS, rows_from
from mealign.msa.choose_model import with_model_for
from mealign.msa.method import method_for
from timing import processor, table


def by_program(preset: str) -> Callable[[list[str]], Sequence[str]]:
    return lambda texts: rows_from(PRESETS[preset], texts, 900)


WAYS: dict[str, Callable[[list[str]], Sequence[str]]] = {
    "Default": lambda texts: mealign.msa(texts).rows,
    "`--model rna`": lambda texts: mealign.msa(texts, "rna").rows,
    "`mafft --auto`": by_program("mafft_auto"),
}


def through_proteins(genomes: list[str]) -> list[str]:
    """The reference: the two longest genes, as their proteins align under MAFFT's L-INS-i."""
    longest = [sorted(genes_in(text), key=lambda gene: -len(gene.protein))[:2] for text in genomes]
    rows = [""] * len(genomes)
    for genes in zip(*longest, strict=True):
        given = "".join(f">{k}\n{gene.protein}\n" for k, gene in enumerate(genes))
        command = ["mafft", "--localpair", "--maxiterate", "10", "--amino", "--quiet", "-"]
        written = subprocess.run(command, input=given, capture_output=True, text=True, check=True)
        aligned = ["".join(record.split("\n")[1:]) for record in written.stdout.split(">")[1:]]
        for k, (gene, row) in enumerate(zip(genes, aligned, strict=True)):
            codons = (genomes[k][at : at + 3] for at in range(gene.start, len(genomes[k]), 3))
            rows[k] += "".join("---" if letter == "-" else next(codons) for letter in row)
    return rows


def only_genes(rows: Sequence[str], genomes: list[str]) -> list[str]:
    """The rows with their two longest genes laid apart, and nothing else."""

    def part(row: str, gene: Gene) -> str:
        columns = np.flatnonzero(is_residue(row))[gene.start : gene.start + 3 * len(gene.protein)]
        return ("-" * columns[0] + row[columns[0] : columns[-1] + 1]).ljust(len(row), "-").upper()

    longest = [sorted(genes_in(text), key=lambda gene: -len(gene.protein))[:2] for text in genomes]
    return [
        "".join(part(row, gene) for gene in genes) for row, genes in zip(rows, longest, strict=True)
    ]


def breaks(rows: Sequence[str]) -> float:
    pairs = list(combinations(rows, 2))[:: 1 + len(rows) // 12]
    return float(
        np.mean([frame_breaks(mealign.Alignment.from_rows(*pair).moves) for pair in pairs])
    )


def main() -> None:
    env, rows = reference_rows("hiv-env.afa.gz"), []
    twelves = [
        np.random.default_rng(seed).choice(env, 12, replace=False).tolist() for seed in range(8)
    ]
    # One of the twenty lacks a whole capsid gene, and so has no reference.
    genomes = [
        text
        for text in map(canonical, reference_rows("noroviruses.fa.gz"))
        if len(genes_in(text)) > 2
    ]
    truth = through_proteins(genomes)
    for name, way in WAYS.items():
        way(genomes[:3])  # loads the kernels
        start = time.perf_counter()
        found = [way(list(map(residues_of, own))) for own in twelves]
        for_twelve = (time.perf_counter() - start) / len(twelves)
        f1 = np.mean([agreement(own, true).f1 for own, true in zip(found, twelves, strict=True)])
        start = time.perf_counter()
        aligned = way(genomes)
        seconds, genes = time.perf_counter() - start, only_genes(aligned, genomes)
        halves = np.mean(
            [breaks([row[k * len(row) // 2 :][: len(row) // 2] for row in genes]) for k in (0, 1)]
        )
        of_env = f"{f1:.3f}", f"{np.mean(list(map(breaks, found))):.1f}", f"{for_twelve:.1f}"
        rows.append(
            (
                name,
                *of_env,
                f"{agreement(genes, truth).f1:.3f}",
                f"{2 * halves:.1f}",
                f"{seconds:.1f}",
            )
        )
    rows.append(("The reference", "", f"{np.mean(list(map(breaks, twelves))):.1f}", "", "", "", ""))
    table(
        f"{processor()} | `hiv-env`, 12 rows: F1 | Frame-breaking gaps a pair | Seconds | "
        f"{len(genomes)} noroviruses: F1 | Gaps | Seconds",
        rows,
    )
    tested = [own for own in rfam() if Split().side(own.group) == "test"]
    for size in (10, 2):
        sets, taken = draw_sets(tested, size, None, 5000, 1), []
        for own in sets:
            each = [RNA.encode(text) for text in own.sequences]
            if with_model_for(each, method_for("auto"), 0)[0].keeps_frames:
                taken.append(own.title)
        print(f"\nOf {len(sets):,} test families with {size} rows, taken for coding: {taken}")


if __name__ == "__main__":
    main()
