"""Names that tree builders take: each one word, different from the rest, and fit for Newick."""

import re
from collections import Counter
from collections.abc import Sequence

from mealign.io.rows import in_ascii, words_for

_UNSAFE = re.compile(r"[^A-Za-z0-9_.|/-]+")  # IQ-TREE rewrites these; FastTree refuses some
_REFUSED = re.compile(r"[()\[\]:;,']")
_LONGEST = 200  # RAxML's limit is 256


class Namer:
    """Gives different names to rows that come in batches."""

    def __init__(self, is_safe: bool) -> None:
        self._is_safe, self._numbers = is_safe, dict[str, int]()

    def __call__(self, names: Sequence[str]) -> list[str]:
        """
        >>> Namer(True)(["chr1:1-9(+)", "Vibrio sp. 1", "Vibrio sp. 2", "a,b", "a;b"])
        ['chr1_1-9_plus', 'Vibrio_sp._1', 'Vibrio_sp._2', 'a_b', 'a_b_2']
        """
        words = words_for(names)
        return [self._unused(_safe(word) if self._is_safe else word) for word in words]

    def _unused(self, word: str) -> str:
        name = word
        while name in self._numbers:
            self._numbers[word] += 1
            name = f"{word}_{self._numbers[word]}"
        self._numbers[name] = 1
        return name


def complaint_about(words: Sequence[str]) -> str | None:
    """A note, if a tree builder would refuse the names that a file gives it."""
    repeated = [word for word, count in Counter(words).items() if count > 1]
    odd = [word for word in words if _REFUSED.search(word)]
    if not (repeated or odd):
        return None
    cause = (
        f"more than one is called {repeated[0]!r}" if repeated else f"Newick cannot hold {odd[0]!r}"
    )
    return f"Tree builders will refuse these names, since {cause}; --safe-names mends them."


def _safe(word: str) -> str:
    spelled = in_ascii(word).replace("(+)", "_plus").replace("(-)", "_minus")
    if spelled == word and not _UNSAFE.search(word):
        return word[:_LONGEST]
    return _UNSAFE.sub("_", spelled).strip("_")[:_LONGEST] or "_"
