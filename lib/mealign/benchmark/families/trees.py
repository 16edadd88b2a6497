"""How close the tree from an alignment is to the true one, as it is and under each mask."""

import io
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from mealign.alphabet import residues_of
from mealign.benchmark.families.sets import FamilySet
from mealign.benchmark.families.tree_builders import tree_of
from mealign.errors import MealignError
from mealign.msa.assessing.assessor import assess
from mealign.msa.result.alignment import MultipleAlignment
from mealign.msa.result.masks import Mask

UNMASKED = "none"
MASKS = {
    "--min-confidence 0.5": Mask(confidence=0.5),
    "--min-confidence 0.8": Mask(confidence=0.8),
    "--min-occupancy 0.5": Mask(occupancy=0.5),
    "--mask-residues 0.5": Mask(residues=0.5),
}


def tree_lines(
    family: FamilySet,
    rows: Sequence[str],
    ours: MultipleAlignment | None,
    builder: str,
    with_masks: bool,
) -> Iterator[dict[str, Any]]:
    """Another program's rows get their confidence from `assess`. Where there is no tree, as after a
    failure or a mask that leaves nothing, every branch is missed."""
    by_mask = {UNMASKED: tuple(rows)}
    if with_masks:
        alignment = ours
        if not alignment and rows:
            alignment = assess(rows)
        by_mask |= {name: _masked_rows(alignment, mask) for name, mask in MASKS.items()}

    @cache  # two masks may leave the same rows
    def newick_of(masked: tuple[str, ...]) -> str | None:
        return tree_of(masked, builder) if masked else None

    for name, masked in by_mask.items():
        newick = newick_of(masked)
        yield {
            "mask": name,
            "kept": _known_residues(masked) / _known_residues(family.rows),
            "tree_error": tree_error(newick, family.tree) if newick else 1.0,
            "tree_length": _parsed(newick).total_branch_length() if newick else np.nan,
        }


def _masked_rows(alignment: MultipleAlignment | None, mask: Mask) -> tuple[str, ...]:
    if not alignment:
        return ()
    try:
        masked = alignment.masked_by(mask)
    except MealignError:
        return ()
    return masked.rows


def _known_residues(rows: Sequence[str]) -> int:
    return sum(len(residues_of(row).upper().replace("N", "")) for row in rows)


def tree_error(inferred: str, true: str) -> float:
    """The share of the true tree's inner branches that the other lacks.

    >>> tree_error("((a,b),(c,d),e);", "(((a,b),c),(d,e));")
    0.5
    """
    true_splits = _splits(true)
    return len(true_splits - _splits(inferred)) / len(true_splits)


def _parsed(newick: str) -> Any:
    from Bio import Phylo

    return Phylo.read(io.StringIO(newick), "newick")


def _splits(newick: str) -> set[frozenset[str]]:
    """Each inner branch, by its side without the first leaf."""
    tree = _parsed(newick)
    leaves = frozenset(leaf.name for leaf in tree.get_terminals())
    splits = set()
    for clade in tree.get_nonterminals():
        side = frozenset(leaf.name for leaf in clade.get_terminals())
        if 1 < len(side) < len(leaves) - 1:
            splits.add(leaves - side if min(leaves) in side else side)
    return splits
