"""The largest families that are taken, and the memory that a family holds."""

from collections.abc import Sequence
from threading import Lock

from mealign.engine.memory import Budget, require
from mealign.errors import TooLargeError
from mealign.msa.guide import most_pairs, sampling_for
from mealign.structure.model import LONGEST_GENE

MOST_ROWS = 100_000
MOST_DISTINCT = 5_000
LONGEST = 100_000  # residues
BYTES_A_LINK = 32  # at most: in both directions, before and after consistency
_USUAL_LINKS, _GENOME_LINKS = 2.5, 1.5  # for each residue of each pair of sequences
_BYTES_A_DISTANCE = 24  # for every two sequences, while the tree is built
_HELD_SHARE = 3 / 8  # of the limit, for what the family holds while its pairs are aligned


def check_size(
    exact: bool, names: Sequence[str], texts: Sequence[str], lengths: Sequence[int], limit: int
) -> None:
    """`lengths` are those of the different sequences."""
    if len(lengths) > MOST_DISTINCT or len(texts) > MOST_ROWS:
        raise TooLargeError(
            f"there are {len(texts):,} sequences, {len(lengths):,} of them different; a family may "
            f"have {MOST_ROWS:,}, and {MOST_DISTINCT:,} different ones"
        )
    name, longest = max(zip(names, map(len, texts), strict=True), key=lambda entry: entry[1])
    if longest > LONGEST:
        raise TooLargeError(
            f"{name!r} has {longest:,} residues, and one in a family may have {LONGEST:,}"
        )
    pairs, mean = most_pairs(len(lengths), sampling_for(longest)), sum(lengths) / len(lengths)
    links = (_USUAL_LINKS if longest <= LONGEST_GENE else _GENOME_LINKS) * pairs * mean
    table = 1.2 * longest**2 if exact else 0  # for joining two profiles
    size = max(BYTES_A_LINK * links + table, _BYTES_A_DISTANCE * len(lengths) ** 2)
    require(size, limit, f"a family of {len(lengths):,} such sequences")


class Holdings:
    """The bytes that a family keeps of its pairs, which only aligning them can tell."""

    def __init__(self, limit: int) -> None:
        self.limit, self._held, self._lock = limit, 0, Lock()
        self.for_pairs = Budget(limit).less(int(_HELD_SHARE * limit))

    def hold(self, size: int) -> None:
        with self._lock:
            self._held += size
            require(self._held / _HELD_SHARE, self.limit, "keeping the family's likely matches")
