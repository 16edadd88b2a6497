"""Fit the built-in model `coding` to some files of viral genomes: fit_coding.py OUTPUT FILE..."""

import hashlib
import sys
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import mealign
import numpy as np
from mealign.alphabet import RNA
from mealign.benchmark.data.genes import aligned_genes, genes_in
from mealign.io.sequences import read_sequences
from mealign.training.codons import SAME, changes_in, fit_codons

CODONS_A_FILE = 80_000  # at most, from pairs drawn at random
CLOSE = 0.7  # any model aligns a pair of genes with this identity, so it would only dilute the rest


def main(output: str, *paths: str) -> None:
    genes = []
    sources = []
    names = list[str]()
    for path in paths:
        records = list(read_sequences(path))
        codons = 0
        pairs = 0
        every_pair = list(combinations(range(len(records)), 2))
        for i, j in np.random.default_rng(1).permutation(every_pair):
            x = records[i].residues
            y = records[j].residues
            for columns in aligned_genes(genes_in(x), genes_in(y)):
                changes = changes_in(RNA.encode(x), RNA.encode(y), columns)
                if (changes == SAME).mean() < CLOSE:
                    genes.append(changes)
                    codons += len(columns)
            pairs += 1
            if codons >= CODONS_A_FILE:
                break

        residues = "\n".join(record.residues for record in records)
        digest = hashlib.sha256(residues.encode()).hexdigest()
        sources.append(
            {"file": Path(path).name, "residues_sha256": digest, "pairs": pairs, "codons": codons}
        )
        names += [record.name.split()[0] for record in records]

    fitted = fit_codons(genes)
    print(fitted)
    provenance = {
        "method": "expectation maximisation along genes that were aligned through their proteins",
        "data": sources,
        "trained_on": " ".join(names),
    }
    mealign.save_model(replace(fitted.machine(), provenance=provenance), output)


if __name__ == "__main__":
    main(*sys.argv[1:])
