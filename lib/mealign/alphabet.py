"""Letters, their codes, and what counts as part of a sequence."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mealign.errors import MealignError

GAPS = "-._~"
UNKNOWN = 255
Codes = NDArray[np.uint8]

_DASHES = dict.fromkeys(map(ord, "‐‑‒–—−"), "-")
_NO_GAPS = dict.fromkeys(map(ord, GAPS))
_PLAIN_ROW = re.compile(r"[A-Za-z\-._~]*")
_AMINO_ACIDS_ONLY = set("EFILPQJZO*")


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
        member = np.array([[letter in meaning for letter in self.letters] for meaning in meanings])
        return member / member.sum(axis=1, keepdims=True)

    def encode(self, residues: str) -> Codes:
        """One code a residue. Anything else is an error that names it."""
        codes = bytearray(residues, "ascii", "replace").translate(self.table)
        place = codes.find(UNKNOWN)
        if place >= 0:
            raise MealignError(self._complaint(residues, place))
        return np.frombuffer(codes, np.uint8)

    def _complaint(self, residues: str, place: int) -> str:
        found = f"{residues[place]!r} at position {place + 1}"
        if not self.is_nucleotide:
            return f"{found} is not in the model's alphabet ({self.symbols})"
        amino_acids = sum(letter in _AMINO_ACIDS_ONLY for letter in residues.upper())
        hint = "; this looks like protein" if amino_acids > max(1, len(residues) / 10) else ""
        return f"{found} is not a nucleotide that the model knows ({self.symbols}){hint}"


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
# For scores rather than probabilities: each ambiguity code is a letter of its own.
NUCLEOTIDES = Alphabet(RNA.symbols)


def tidy_row(text: str) -> str:
    """Keep letters and gaps: drop spaces, position numbers and invisible characters."""
    if _PLAIN_ROW.fullmatch(text):
        return text
    return "".join(
        character
        for character in text.translate(_DASHES)
        if not (character.isspace() or unicodedata.category(character) in ("Cf", "Nd"))
    )


def residues_of(text: str) -> str:
    """The residues of a sequence as people paste it.

    >>> residues_of("  1 acgu-ac.gu 8")
    'acguacgu'
    """
    return tidy_row(text).translate(_NO_GAPS)


def canonical(letters: str) -> str:
    """One spelling for sequences that are the same: capitals, and U for T."""
    return letters.upper().replace("T", "U")


def is_residue(row: str) -> NDArray[np.bool_]:
    """For each column of a tidy row, whether it holds a residue."""
    return _IS_RESIDUE[np.frombuffer(row.encode("ascii", "replace"), np.uint8)]


_IS_RESIDUE = np.array([chr(byte) not in GAPS for byte in range(256)])
