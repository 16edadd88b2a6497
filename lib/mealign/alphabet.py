"""Letters, their codes, and what counts as part of a sequence."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mealign.errors import MealignError

GAPS = "-._~"
UNKNOWN = 255  # the code of any character that is no symbol
NO_RESIDUE = UNKNOWN  # and so that of a gap, in a table of aligned codes
MAX_LENGTH = 500_000  # residues in a sequence
ODD_LETTERS = "? and I count as N, Ψ as U, and a final * is dropped"
Codes = NDArray[np.uint8]

_DASHES = dict.fromkeys(map(ord, "‐‑‒–—−"), "-")
_NO_GAPS = dict.fromkeys(map(ord, GAPS))
_PLAIN_ROW = re.compile(r"[A-Za-z\-._~]*")
_AMINO_ACIDS_ONLY = set("EFILPQJZO*")
_NUMBER = re.compile(r"(?<!\S)-?\d+([.,]\d+)*(?!\S)")  # standing alone: a position, or an energy
_STAND_INS = str.maketrans("?IiΨψѰѱ", "NNnUuUu")
_FINAL_STOP = re.compile(r"\*(?=[-._~]*$)")


class ResidueError(MealignError):
    """A fault at one character; `place` is its index in the text that was given."""

    def __init__(self, cause: str, place: int = 0) -> None:
        super().__init__(cause)
        self.place = place


@dataclass(frozen=True)
class Alphabet:
    """The letters that a model has weights for, and the codes that stand for several.

    Case is ignored. In a nucleotide alphabet T is U.

    >>> RNA.encode("acgTN").tolist()
    [0, 1, 2, 3, 14]
    """

    letters: str
    ambiguous: tuple[tuple[str, str], ...] = ()

    @property
    def symbols(self) -> str:
        """The letters and then the ambiguity codes; a symbol's code is its place here."""
        return self.letters + "".join(code for code, _ in self.ambiguous)

    @property
    def is_nucleotide(self) -> bool:
        return not _AMINO_ACIDS_ONLY & set(self.letters)

    @cached_property
    def table(self) -> bytes:
        """The code of each byte, for `bytes.translate`."""
        codes = {symbol: code for code, symbol in enumerate(self.symbols)}
        if self.is_nucleotide:
            for alias, symbol in ("TU", "UT", "XN"):
                if symbol in codes:
                    codes.setdefault(alias, codes[symbol])
        return bytes(codes.get(chr(b).upper(), UNKNOWN) if b < 128 else UNKNOWN for b in range(256))

    @cached_property
    def shares(self) -> NDArray[np.float64]:
        """(symbols, letters): each symbol as a uniform distribution over its letters."""
        meanings = [*self.letters, *(letters for _, letters in self.ambiguous)]
        is_meant = np.array([[letter in meant for letter in self.letters] for meant in meanings])
        return is_meant / is_meant.sum(axis=1, keepdims=True)

    def encode(self, residues: str) -> Codes:
        """One code a residue. Anything else is an error that names it."""
        codes = bytearray(residues, "ascii", "replace").translate(self.table)
        place = codes.find(UNKNOWN)
        if place >= 0:
            raise ResidueError(self._complaint(residues, place), place)
        return np.frombuffer(codes, np.uint8)

    def respelled(self, row: str) -> str:
        """A tidy row with `ODD_LETTERS` applied. Any other unknown letter is an error.

        >>> RNA.respelled("?GΨ-AIG*")
        'NGU-ANG'
        """
        residues = row.translate(_NO_GAPS)
        try:
            self.encode(residues)
            return row
        except ResidueError:
            ambiguity_codes = sum(letter in "RYSWKMBDHV" for letter in residues.upper())
            may_be_protein = "I" in residues.upper() and ambiguity_codes > 0.25 * len(residues)
            if not self.is_nucleotide or may_be_protein:
                raise

        row = _FINAL_STOP.sub("-", row.removesuffix("*")).translate(_STAND_INS)
        codes = row.translate(_NO_GAPS).encode("ascii", "replace").translate(self.table)
        place = codes.find(UNKNOWN)
        if place >= 0:
            raise ResidueError(self._complaint(residues, place), place)
        return row

    def _complaint(self, residues: str, place: int) -> str:
        culprit = f"{residues[place]!r} at position {place + 1}"
        if not self.is_nucleotide:
            return f"{culprit} is not in the model's alphabet ({self.symbols})"
        hint = "; this looks like protein" if looks_like_protein(residues) else ""
        return f"{culprit} is not a nucleotide that the model knows ({self.symbols}){hint}"


def looks_like_protein(residues: str) -> bool:
    """Whether they look like amino acids, rather than nucleotides with a slip of the finger."""
    amino_acids = sum(letter in _AMINO_ACIDS_ONLY for letter in residues.upper())
    bases = sum(letter in "ACGUN" for letter in canonical(residues))
    if amino_acids > max(1, len(residues) / 10):
        return True
    return amino_acids > 0 and bases < 0.5 * len(residues)


RNA = Alphabet(
    "ACGU",
    (
        ("R", "AG"),
        ("Y", "CU"),
        ("S", "CG"),
        ("W", "AU"),
        ("K", "GU"),
        ("M", "AC"),
        ("B", "CGU"),
        ("D", "AGU"),
        ("H", "ACU"),
        ("V", "ACG"),
        ("N", "ACGU"),
    ),
)
N = RNA.symbols.index("N")  # the code of an unknown base
_AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"
PROTEIN = Alphabet(_AMINO_ACIDS, (("B", "DN"), ("Z", "EQ"), ("J", "IL"), ("X", _AMINO_ACIDS)))
# For scores rather than probabilities: each ambiguity code is a letter of its own.
NUCLEOTIDES = Alphabet(RNA.symbols)


def is_tidy(text: str) -> bool:
    """Whether it holds only letters and gaps."""
    return _PLAIN_ROW.fullmatch(text) is not None


def tidy_row(text: str) -> str:
    """Keep letters and gaps: drop spaces, position numbers and invisible characters.

    Digits that touch a letter are a position number only if they are at the edge of a word and
    give the right position. Other such digits are an error, since they may stand for bases.
    """
    if is_tidy(text):
        return text

    # Each step keeps the length, so that an error's place is right.
    text = text.translate(_DASHES)
    invisible = {ord(c): "\0" for c in set(text) if unicodedata.category(c) == "Cf"}
    text = text.translate(invisible)
    text = _NUMBER.sub(lambda number: " " * len(number[0]), text)

    parts = []
    residues = 0
    columns = 0
    for token in re.finditer(r"(\d+)|[^\d\s\0]+", text):
        digits = token[1]
        if digits is None:
            letters = token[0]
            parts.append(letters)
            residues += len(letters.translate(_NO_GAPS))
            columns += len(letters)
        elif not _is_position_number(token, residues, columns):
            raise ResidueError(
                f"{digits[:9]!r} at position {residues + 1} is no position number; if it is a "
                "modified base, write the base that it stands for, or N",
                token.start(),
            )
    return "".join(parts)


def _is_position_number(digits: re.Match[str], residues: int, columns: int) -> bool:
    """Whether digits that follow so many residues, in so many columns, only count them."""
    text = digits.string
    start, end = digits.span()
    # The visible character that touches the digits on each side, if there is one.
    before = text[max(0, start - 8) : start].rstrip("\0")[-1:].strip()
    after = text[end : end + 8].lstrip("\0")[:1].strip()
    if before and after:
        return False
    if before:
        return digits[0] in (str(residues), str(columns))
    if after:
        return digits[0] in (str(residues + 1), str(columns + 1))
    return True


def residues_of(text: str) -> str:
    """The residues of a sequence as people paste it.

    >>> residues_of("  1 acgu-ac.gu 8")
    'acguacgu'
    """
    return tidy_row(text).translate(_NO_GAPS)


def canonical(letters: str) -> str:
    """One spelling for sequences that are the same: capitals, and U for T."""
    return letters.upper().replace("T", "U")


def reverse_complement(residues: str, with_t: bool = False) -> str:
    """In the letters that came in: with T if there is a T and no U, and in the same case. Where
    there is neither, `with_t` decides.

    >>> reverse_complement("AAcgTR"), reverse_complement("AAcgUR")
    ('YAcgTT', 'YAcgUU')
    """
    is_dna = (with_t or "T" in residues.upper()) and "U" not in residues.upper()
    bases = "ACGUTRYKMBVDH"
    partners = "TGCAAYRMKVBHD" if is_dna else "UGCAAYRMKVBHD"
    complements = str.maketrans(bases + bases.lower(), partners + partners.lower())
    return residues[::-1].translate(complements)


def other_strand(codes: Codes) -> Codes:
    """The reverse complement, in `RNA`'s codes."""
    return COMPLEMENTS[codes[::-1]]


def is_residue(row: str) -> NDArray[np.bool_]:
    """For each column of a tidy row, whether it holds a residue."""
    return _IS_RESIDUE[np.frombuffer(row.encode("ascii", "replace"), np.uint8)]


COMPLEMENTS = RNA.encode(reverse_complement(RNA.symbols)[::-1])
_IS_RESIDUE = np.array([chr(byte) not in GAPS for byte in range(256)])


def is_usual(is_filled: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """For each column of (rows, columns): whether most rows that reach it have a residue there."""
    has_begun = np.logical_or.accumulate(is_filled, axis=1)
    goes_on = np.logical_or.accumulate(is_filled[:, ::-1], axis=1)[:, ::-1]
    return 2 * is_filled.sum(axis=0) > (has_begun & goes_on).sum(axis=0)
