"""The largest families that are taken, and the memory that a backbone holds."""

from collections.abc import Sequence
from threading import Lock

from mealign.alphabet import MAX_LENGTH
from mealign.arrays import Integers
from mealign.engine.memory import Budget, require
from mealign.errors import TooLargeError
from mealign.structure.model import LONGEST_GENE

MOST_ROWS = 1_000_000
MOST_RESIDUES = 10**9
LONGEST = MAX_LENGTH
MOST_IN_BACKBONE = 1_000  # rows, if the caller asks for them
FULL_BACKBONE = 59  # the most rows that a backbone has otherwise
_BYTES_A_LINK = 28  # as it is found, and then in both directions
_USUAL_LINKS = 2.5  # for each residue of each pair of sequences
_GENOME_LINKS = 1.5
_HELD_SHARE = 3 / 8  # of the limit, for what the family holds while its pairs are aligned


def check_size(names: Sequence[str], texts: Sequence[str]) -> None:
    lengths = list(map(len, texts))
    if len(texts) > MOST_ROWS or sum(lengths) > MOST_RESIDUES:
        raise TooLargeError(
            f"there are {len(texts):,} sequences with {sum(lengths):,} residues; a family may "
            f"have {MOST_ROWS:,} sequences and {MOST_RESIDUES:,} residues"
        )
    longest = max(lengths)
    if longest > LONGEST:
        name = names[lengths.index(longest)]
        raise TooLargeError(
            f"{name!r} has {longest:,} residues, and one in a family may have {LONGEST:,}"
        )


def check_backbone(lengths: Integers, limit: int) -> None:
    links_a_residue = _USUAL_LINKS if lengths.max() <= LONGEST_GENE else _GENOME_LINKS
    links = links_a_residue * (len(lengths) - 1) / 2 * lengths.sum()
    require(_BYTES_A_LINK * links, limit, f"a backbone of {len(lengths):,} such sequences")


def check_table(rows: int, columns: int, limit: int, bytes_a_cell: int = 1) -> None:
    require(bytes_a_cell * rows * columns, limit, f"holding {rows:,} rows of {columns:,} columns")


class Holdings:
    """The bytes that a family keeps of its pairs, which only aligning them can tell."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self.for_pairs = Budget(limit).less(int(_HELD_SHARE * limit))
        self._bytes = 0
        self._lock = Lock()

    def hold(self, size: int) -> None:
        with self._lock:
            self._bytes += size
            require(self._bytes / _HELD_SHARE, self.limit, "keeping the family's likely matches")
