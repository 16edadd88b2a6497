"""A file's unrelated groups, each of which was aligned within itself, as one alignment."""

from collections.abc import Sequence

import numpy as np

from mealign.engine.memory import memory_limit
from mealign.msa.layout import ByResidue
from mealign.msa.limits import check_table
from mealign.msa.result.alignment import MultipleAlignment
from mealign.msa.result.members import Names
from mealign.msa.step2_screen.corrections import Corrections
from mealign.msa.step2_screen.groups import Group


def join_groups(
    groups: Sequence[Group], alignments: Sequence[MultipleAlignment], corrections: Corrections
) -> MultipleAlignment:
    """The rows are in the order given, and have their descriptions."""
    joined = alignments[0]
    if len(alignments) > 1:
        joined = _side_by_side(groups, alignments, corrections)
    descriptions = [text for group in groups for text in group.given.descriptions]
    order = np.argsort(np.concatenate([group.positions for group in groups]))
    return joined.with_descriptions([descriptions[k] for k in order.tolist()])


def _side_by_side(
    groups: Sequence[Group], alignments: Sequence[MultipleAlignment], corrections: Corrections
) -> MultipleAlignment:
    first = alignments[0]
    width = sum(alignment.width for alignment in alignments)
    check_table(sum(map(len, alignments)), width, memory_limit(first.memory_limit))

    # These are keyed by a sequence's position among all that were given.
    members = {}
    names = {}
    rows = {}
    confidence = {}
    set_aside = set[int]()
    first_column = 0
    for label, (group, alignment) in enumerate(zip(groups, alignments, strict=True), 1):
        kept = []
        for position, member in zip(group.positions.tolist(), alignment.members, strict=True):
            members[position] = member._replace(group=label if member.is_related else 0)
            if corrections.keeps(member):
                kept.append(position)
        by_residue = alignment.by_residue.rows
        for row, position in enumerate(kept):
            names[position] = alignment.names[row]
            rows[position] = ("-" * first_column + alignment.rows[row]).ljust(width, "-")
            confidence[position] = by_residue[row]
        set_aside.update(kept[row] for row in alignment.set_aside)
        first_column += alignment.width

    order = sorted(rows)
    notes = dict.fromkeys(note for alignment in alignments for note in alignment.notes)
    return first.changed(
        names=tuple(names[position] for position in order),
        rows=tuple(rows[position] for position in order),
        confidence=ByResidue([confidence[position] for position in order]),
        notes=(_note_on(alignments), *notes),
        members=tuple(members[position] for position in sorted(members)),
        is_family=np.concatenate([alignment.family_columns for alignment in alignments]),
        set_aside=tuple(row for row, position in enumerate(order) if position in set_aside),
    )


def _note_on(alignments: Sequence[MultipleAlignment]) -> str:
    listed = Names()
    for alignment in alignments:
        related = [member.name for member in alignment.members if member.is_related]
        listed.add(related[0], f" with {len(related) - 1:,} more")
    return (
        f"These sequences are {len(alignments):,} unrelated groups: {listed}. Each is aligned "
        f"within itself, in columns of its own; --summary gives each row's group."
    )
