"""Names that tree builders take: each one word, different from the rest, and fit for Newick."""

import re
from collections import Counter
from collections.abc import Sequence

from mealign.io.rows import in_ascii, words_for

_UNSAFE = re.compile(r"[^A-Za-z0-9_.|/-]+")  # IQ-TREE rewrites these; FastTree refuses some
_REFUSED = re.compile(r"[()\[\]:;,']")
_LONGEST = 200  # RAxML's limit is 256
_LONGEST_IN_NEXUS = 90  # MrBayes's is 99, and a number may follow


class Namer:
    """Gives different names to rows that come in batches."""

    def __init__(self, is_safe: bool, for_nexus: bool = False) -> None:
        self._is_safe, self._for_nexus, self._numbers = is_safe, for_nexus, dict[str, int]()

    def __call__(self, names: Sequence[str]) -> list[str]:
        """
        >>> Namer(True)(["chr1:1-9(+)", "Vibrio sp. 1", "Vibrio sp. 2", "a,b", "a;b"])
        ['chr1_1-9_plus', 'Vibrio_sp._1', 'Vibrio_sp._2', 'a_b', 'a_b_2']
        """
        words = words_for(names)
        if self._is_safe:
            words = [_unquoted(_safe(word)) if self._for_nexus else _safe(word) for word in words]
        return [self._unused(word) for word in words]

    def _unused(self, word: str) -> str:
        name = word
        key = str.lower if self._for_nexus else str  # NEXUS ignores case
        while key(name) in self._numbers:
            self._numbers[key(word)] += 1
            name = f"{word}_{self._numbers[key(word)]}"
        self._numbers[key(name)] = 1
        return name


def complaint_about(names: Sequence[str], form: str) -> str | None:
    """A note, if a tree builder would refuse the names that a file of that format gives it."""
    words = ["".join(name.split()[:1]) for name in names]
    repeated = [word for word, count in Counter(words).items() if count > 1]
    odd = [name for name in names if _REFUSED.search(name)]  # IQ-TREE reads a whole header
    quoted = [word for word in words if _unquoted(word) != word] if form == "nexus" else []
    if repeated:
        cause = f"more than one is called {repeated[0]!r}"
    elif odd:
        cause = f"Newick cannot hold {odd[0]!r}"
    elif quoted:
        cause = f"MrBayes takes no name like {quoted[0][:_LONGEST_IN_NEXUS]!r}"
    else:
        return None
    return f"Tree builders will refuse these names, since {cause}; --safe-names changes them."


def _unquoted(word: str) -> str:
    """One that NEXUS needs no quotes for."""
    word = re.sub(r"[^A-Za-z0-9_.]+", "_", word)
    return (word if word[0].isalpha() else f"n{word}")[:_LONGEST_IN_NEXUS]


def _safe(word: str) -> str:
    spelled = in_ascii(word).replace("(+)", "_plus").replace("(-)", "_minus")
    if spelled == word and not _UNSAFE.search(word):
        return word[:_LONGEST]
    return _UNSAFE.sub("_", spelled).strip("_")[:_LONGEST] or "_"
