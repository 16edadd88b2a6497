"""A file's unrelated groups. Each is aligned within itself, and they stand side by side."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mealign.alphabet import RNA
from mealign.arrays import Integers
from mealign.engine.memory import require
from mealign.msa.assembly import assembled
from mealign.msa.core import Core, core_of
from mealign.msa.corrections import Corrections
from mealign.msa.given import Given
from mealign.msa.layout import ByResidue
from mealign.msa.members import Names
from mealign.msa.method import Method
from mealign.msa.result import MultipleAlignment
from mealign.msa.screen.groups import group_labels
from mealign.msa.shards import Shard, shard_of


class Group(NamedTuple):
    places: Integers  # of its sequences, among all that were given
    given: Given
    core: Core

    def shard(self, corrections: Corrections, number: int = 0, count: int = 1) -> Shard:
        return shard_of(self.core, self.given, corrections, number, count)

    def on_one_thread(self) -> "Group":
        method = self.core.method._replace(threads=1)
        return self._replace(core=self.core._replace(method=method))


def groups_of(given: Given, method: Method, corrections: Corrections) -> list[Group]:
    """From the largest."""
    labels = np.zeros(len(given.texts), np.int64)
    if method.alphabet == RNA:
        labels = group_labels(given, method)[given.which]
    every = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    groups = []
    for places in sorted(every, key=lambda own: (-len(own), own[0])):
        part = given.part(places)
        groups.append(Group(places, part, core_of(part, method, corrections)))
    return groups


def aligned_groups(
    groups: Sequence[Group], shares: Sequence[Sequence[Shard]], corrections: Corrections
) -> MultipleAlignment:
    """Each share has a shard of every group."""
    parts = [
        assembled(group.given, group.core, shards, corrections)
        for group, shards in zip(groups, zip(*shares, strict=True), strict=True)
    ]
    found = parts[0] if len(parts) == 1 else _side_by_side(groups, parts, corrections)
    descriptions = [text for group in groups for text in group.given.descriptions]
    order = np.argsort(np.concatenate([group.places for group in groups]))
    return found.with_descriptions([descriptions[place] for place in order.tolist()])


def _side_by_side(
    groups: Sequence[Group], parts: list[MultipleAlignment], corrections: Corrections
) -> MultipleAlignment:
    count = sum(map(len, parts))
    width = sum(len(part.rows[0]) for part in parts)
    limit = groups[0].core.method.limit
    require(count * width, limit, f"holding {count:,} rows of {width:,} columns")

    members = {}
    names = {}
    rows = {}
    confidence = {}
    set_aside = set[int]()
    before = 0
    for number, (group, part) in enumerate(zip(groups, parts, strict=True), 1):
        kept = []
        for place, member in zip(group.places.tolist(), part.members, strict=True):
            members[place] = member._replace(group=number if member.is_related else 0)
            if corrections.keeps(member):
                kept.append(place)
        for place, name, row, sure in zip(
            kept, part.names, part.rows, part._by_residue.rows, strict=True
        ):
            names[place] = name
            rows[place] = ("-" * before + row).ljust(width, "-")
            confidence[place] = sure
        set_aside.update(kept[row] for row in part._unfolded)
        before += len(part.rows[0])

    order = sorted(rows)
    own_notes = dict.fromkeys(note for part in parts for note in part.notes)
    return replace(
        parts[0],
        names=tuple(names[place] for place in order),
        rows=tuple(rows[place] for place in order),
        confidence=ByResidue([confidence[place] for place in order]),
        notes=(_note_on(parts), *own_notes),
        members=tuple(members[place] for place in sorted(members)),
        _is_family=np.concatenate([part.family_columns for part in parts]),
        _unfolded=tuple(row for row, place in enumerate(order) if place in set_aside),
    )


def _note_on(parts: list[MultipleAlignment]) -> str:
    listed = Names()
    for part in parts:
        related = [member.name for member in part.members if member.is_related]
        listed.add(related[0], f" with {len(related) - 1:,} more")
    return (
        f"These sequences are {len(parts):,} unrelated groups: {listed}. Each is aligned within "
        f"itself, in columns of its own; --summary gives each row's group."
    )
