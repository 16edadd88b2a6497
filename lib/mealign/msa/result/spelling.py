"""T and U are one base. An alignment keeps the letters given, unless the caller chooses one."""

from collections.abc import Iterable

from mealign.alphabet import Alphabet
from mealign.errors import MealignError

LETTERS = ("dna", "rna")
MIXED = "Some rows spell U and some T; --letters dna or --letters rna writes one of the two."
_TABLES = {"dna": str.maketrans("Uu", "Tt"), "rna": str.maketrans("Tt", "Uu")}


def check_letters(letters: str | None, alphabet: Alphabet) -> None:
    if letters is not None and letters not in LETTERS:
        raise MealignError(f"letters {letters!r} is not one of {', '.join(LETTERS)}")
    if letters and not alphabet.is_nucleotide:
        raise MealignError("only nucleotides are spelled as DNA or RNA, and these are proteins")


def spelled(row: str, letters: str | None) -> str:
    return row.translate(_TABLES[letters]) if letters else row


def spellings_in(rows: Iterable[str]) -> set[str]:
    """
    >>> sorted(spellings_in(["AC-u", "ACGT", "AC--"]))
    ['dna', 'rna']
    """
    spellings = set()
    for row in rows:
        if "T" in row or "t" in row:
            spellings.add("dna")
        if "U" in row or "u" in row:
            spellings.add("rna")
    return spellings
