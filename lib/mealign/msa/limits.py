"""The largest families that are taken."""

from collections.abc import Sequence

from mealign.engine.memory import require
from mealign.errors import TooLargeError
from mealign.model.files import Model
from mealign.model.staged import StagedModel
from mealign.msa.guide import most_pairs

MOST_ROWS = 100_000
MOST_DISTINCT = 5_000
LONGEST_FOLDED, LONGEST = 10_000, 32_000  # residues, with and without structure
_BYTES_A_RESIDUE = 80  # of each aligned pair of sequences: about 2.5 links, held twice over


def check_size(
    model: Model, names: Sequence[str], texts: Sequence[str], lengths: Sequence[int], limit: int
) -> None:
    """`lengths` are those of the different sequences."""
    if len(lengths) > MOST_DISTINCT or len(texts) > MOST_ROWS:
        raise TooLargeError(
            f"there are {len(texts):,} sequences, {len(lengths):,} of them different; a family may "
            f"have {MOST_ROWS:,}, and {MOST_DISTINCT:,} different ones"
        )
    name, longest = max(zip(names, map(len, texts), strict=True), key=lambda own: own[1])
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
    links = _BYTES_A_RESIDUE * most_pairs(len(lengths)) * sum(lengths) / len(lengths)
    require(links + 1.2 * longest**2, limit, f"a family of {len(lengths):,} such sequences")
