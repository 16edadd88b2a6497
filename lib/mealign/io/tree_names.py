"""Names that tree builders take: each one word, different from the rest, and fit for Newick."""

import re
from collections import Counter
from collections.abc import Sequence

from mealign.io.rows import in_ascii, unreserved, words_for

_UNSAFE = re.compile(r"[^A-Za-z0-9_.|/-]+")  # IQ-TREE rewrites these; FastTree refuses some
_REFUSED = re.compile(r"[()\[\]:;,']")  # Newick's punctuation
_LONGEST = 200  # RAxML's limit is 256
_LONGEST_FOR_PAML = 90  # its limit is 96 and MrBayes's 99, and a number may follow


def written_names(names: Sequence[str], form: str, are_safe: bool) -> list[str]:
    """The names as a file of that format has them. In NEXUS they are always safe."""
    if form in ("clustal", "phylip") and not are_safe:
        names = list(map(in_ascii, names))
    if are_safe or form in ("phylip", "nexus"):
        return Namer(are_safe, form)(names)
    if form in ("clustal", "stockholm"):
        return words_for(names)
    return list(names)


class Namer:
    """Gives different names to rows that come in batches."""

    def __init__(self, is_safe: bool, form: str = "fasta") -> None:
        self._is_safe = is_safe
        self._form = form
        self._numbers = dict[str, int]()  # for each name in use, the last number put after it

    def __call__(self, names: Sequence[str]) -> list[str]:
        """
        >>> Namer(True)(["chr1:1-9(+)", "Vibrio sp. 1", "Vibrio sp. 2", "a,b", "a;b"])
        ['chr1_1-9_plus', 'Vibrio_sp._1', 'Vibrio_sp._2', 'a_b', 'a_b_2']
        """
        return [self._unused(self._allowed(word)) for word in words_for(names)]

    def _allowed(self, word: str) -> str:
        if self._form == "nexus":
            word = _unquoted(_safe(word))
        elif self._is_safe:
            word = unreserved(_safe(word))
        if self._form in ("phylip", "nexus"):
            return word[:_LONGEST_FOR_PAML]
        return word

    def _unused(self, word: str) -> str:
        name = word
        key = str.lower if self._form == "nexus" else str  # NEXUS ignores case
        while key(name) in self._numbers:
            self._numbers[key(word)] += 1
            name = f"{word}_{self._numbers[key(word)]}"
        self._numbers[key(name)] = 1
        return name


def complaint_about(names: Sequence[str]) -> str | None:
    """A note, if a tree builder would refuse a file with those names."""
    words = ["".join(name.split()[:1]) for name in names]
    repeated = [word for word, count in Counter(words).items() if count > 1]
    odd = [name for name in names if _REFUSED.search(name)]  # IQ-TREE reads a whole header
    if repeated:
        cause = f"more than one is called {repeated[0]!r}"
    elif odd:
        cause = f"Newick cannot hold {odd[0]!r}"
    else:
        return None
    return f"Tree builders will refuse these names, since {cause}; --safe-names changes them."


def _unquoted(word: str) -> str:
    """A word that NEXUS needs no quotes for, since MrBayes takes none."""
    word = re.sub(r"[^A-Za-z0-9_.]+", "_", word)
    return word if word[0].isalpha() else f"n{word}"


def _safe(word: str) -> str:
    spelled = in_ascii(word).replace("(+)", "_plus").replace("(-)", "_minus")
    if spelled == word and not _UNSAFE.search(word):
        return word[:_LONGEST]
    return _UNSAFE.sub("_", spelled).strip("_")[:_LONGEST] or "_"
