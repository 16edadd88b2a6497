"""The largest families that are taken, and the memory that a family holds."""

from collections.abc import Sequence
from threading import Lock

from mealign.engine.memory import Budget, require
from mealign.errors import TooLargeError
from mealign.model.kinds import Model
from mealign.model.staged import StagedModel
from mealign.msa.guide import most_pairs

MOST_ROWS = 100_000
MOST_DISTINCT = 5_000
LONGEST_FOLDED, LONGEST = 10_000, 32_000  # residues, with and without structure
BYTES_A_LINK = 32  # at most: in both directions, before and after consistency
_USUAL_LINKS = 2.5  # for each residue of each pair of sequences
_BYTES_A_DISTANCE = 24  # for every two sequences, while the tree is built
_HELD_SHARE = 3 / 8  # of the limit, for what the family holds while its pairs are aligned


def check_size(
    model: Model, names: Sequence[str], texts: Sequence[str], lengths: Sequence[int], limit: int
) -> None:
    """`lengths` are those of the different sequences."""
    if len(lengths) > MOST_DISTINCT or len(texts) > MOST_ROWS:
        raise TooLargeError(
            f"there are {len(texts):,} sequences, {len(lengths):,} of them different; a family may "
            f"have {MOST_ROWS:,}, and {MOST_DISTINCT:,} different ones"
        )
    name, longest = max(zip(names, map(len, texts), strict=True), key=lambda entry: entry[1])
    if isinstance(model, StagedModel) and LONGEST_FOLDED < longest <= LONGEST:
        raise TooLargeError(
            f"{name!r} has {longest:,} residues, and {model.name} takes {LONGEST_FOLDED:,}; "
            f'--model rna (in Python, model="rna") takes {LONGEST:,}'
        )
    if longest > LONGEST:
        raise TooLargeError(
            f"{name!r} has {longest:,} residues; in a family, --model rna takes {LONGEST:,} and "
            f"rna-structure {LONGEST_FOLDED:,}"
        )
    links = _USUAL_LINKS * most_pairs(len(lengths)) * sum(lengths) / len(lengths)
    size = max(BYTES_A_LINK * links + 1.2 * longest**2, _BYTES_A_DISTANCE * len(lengths) ** 2)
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
