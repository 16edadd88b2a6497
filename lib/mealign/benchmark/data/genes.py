"""Reference alignments of viral genomes' genes, made through their proteins."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mealign.aligner.functions import align
from mealign.alphabet import canonical
from mealign.arrays import Integers
from mealign.model.classic import classic

_SHORTEST = 150  # codons; chance leaves so long a frame open about once in 10,000 bases
_RELATED = 60.0  # BLOSUM62's half bits, which unrelated proteins do not reach in a global alignment


class Gene(NamedTuple):
    start: int
    protein: str


def genes_in(genome: str) -> list[Gene]:
    """The long open reading frames of one strand under the standard code, each from an AUG."""
    from Bio.Seq import translate

    genes = []
    text = canonical(genome)
    for frame in range(3):
        end_of_codons = len(text) - (len(text) - frame) % 3
        protein = translate(text[frame:end_of_codons])
        for open_frame in re.finditer(f"M[^*]{{{_SHORTEST},}}", protein):
            genes.append(Gene(frame + 3 * open_frame.start(), open_frame[0]))
    return sorted(genes)


def aligned_genes(x: Sequence[Gene], y: Sequence[Gene]) -> Iterator[Integers]:
    """For each gene of x with a relative in y: (columns, 2) of where the codons start, or -1."""
    scores = classic(matrix="BLOSUM62", gap_open=-11, gap_extend=-1)
    for gene in x:
        of_like_length = [other for other in y if 0.5 < len(other.protein) / len(gene.protein) < 2]
        candidates = [
            (align(gene.protein, other.protein, scores), other) for other in of_like_length
        ]
        if not candidates:
            continue
        best, relative = max(candidates, key=lambda candidate: candidate[0].score)
        if best.score > _RELATED:
            matched = np.flatnonzero((best.columns >= 0).all(axis=1))
            columns = best.columns[matched[0] : matched[-1] + 1]  # a ragged end is no gap
            codon_starts = 3 * columns + (gene.start, relative.start)
            yield np.where(columns >= 0, codon_starts, -1)
