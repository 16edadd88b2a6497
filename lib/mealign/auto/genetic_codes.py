"""NCBI's genetic codes, by their numbers, from Biopython."""

from functools import cache
from itertools import product

import numpy as np

from mealign.alphabet import RNA
from mealign.arrays import Bytes
from mealign.errors import MealignError

STANDARD = 1
STOP = ord("*")
Codon = tuple[int, ...]  # three codes of bases


def known_codes() -> list[int]:
    from Bio.Data import CodonTable  # it takes a while to import

    return sorted(CodonTable.unambiguous_rna_by_id)


def check_code(code: int | None) -> None:
    if code is not None and code not in known_codes():
        listed = ", ".join(map(str, known_codes()))
        raise MealignError(f"code {code!r} is not the number of a genetic code; NCBI has {listed}")


@cache
def amino_acids(code: int) -> Bytes:
    """The letter for each three codes of symbols. An ambiguous codon has X, unless all that it
    stands for agree. One that is a stop only in some places, as in some ciliates, is not one."""
    from Bio.Data import CodonTable

    table = CodonTable.unambiguous_rna_by_id[code].forward_table
    bases_of = [[RNA.letters[base] for base in np.flatnonzero(shares)] for shares in RNA.shares]
    letters = np.empty((len(bases_of),) * 3, np.uint8)
    for symbols in np.ndindex(letters.shape):
        codons = product(*(bases_of[symbol] for symbol in symbols))
        meanings = {table.get("".join(codon), chr(STOP)) for codon in codons}
        letters[symbols] = ord(meanings.pop() if len(meanings) == 1 else "X")
    return letters


@cache
def stops_in(code: int) -> list[Codon]:
    """The stop codons of a genetic code.

    >>> stops_in(6)  # UGA
    [(3, 2, 0)]
    """
    from Bio.Data import CodonTable

    table = CodonTable.unambiguous_rna_by_id[code].forward_table
    codons = map("".join, product(RNA.letters, repeat=3))
    return [tuple(RNA.encode(codon).tolist()) for codon in codons if codon not in table]
