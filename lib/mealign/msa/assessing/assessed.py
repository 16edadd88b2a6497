"""The steps of `msa`, without the joining: the screen, the model, and each residue's confidence."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mealign.alphabet import NO_RESIDUE, RNA, Codes, residues_of
from mealign.arrays import Integers, Sequences, Singles
from mealign.auto.frames import frames_of
from mealign.msa.adding.trusted import Trusted
from mealign.msa.assessing.in_columns import confidence_in
from mealign.msa.core import (
    backbone_size,
    chosen_model,
    representatives_of,
    sample_size,
    screened_sample,
)
from mealign.msa.corrections import Corrections, Row, Verdict
from mealign.msa.frameshifts import Frameshifts
from mealign.msa.given import Given
from mealign.msa.layout import ByResidue
from mealign.msa.members import Member, Names
from mealign.msa.method import Method
from mealign.msa.profile.structure import folder_for
from mealign.msa.result import MultipleAlignment
from mealign.msa.screen.groups import group_labels
from mealign.msa.words import sample_of

_FAR_BELOW = 0.25  # the median row's mean confidence, by which a row is badly placed
_AS_GIVEN = Corrections()


class _Group(NamedTuple):
    """Rows that are related to each other. Each list has an entry for each."""

    members: list[Member]
    confidence: list[Singles]
    notes: list[str]
    method: Method


def assessed(trusted: Trusted, method: Method) -> MultipleAlignment:
    filled = np.array([number for number, row in enumerate(trusted.rows) if residues_of(row)])
    given = Given.of([residues_of(trusted.rows[number]) for number in filled.tolist()], RNA)
    given = given._replace(names=[trusted.names[number] for number in filled.tolist()])
    labels = group_labels(given, method)[given.which]
    every_place = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    every_place.sort(key=lambda places: (-len(places), places[0]))

    members = [Member(name, "+", 0, 0, True, 0.0, 0) for name in trusted.names]
    confidence = [np.zeros(0, np.float32)] * len(trusted.rows)
    groups = []
    for label, places in enumerate(every_place, 1):
        numbers = filled[places].tolist()
        group = _assessed_group(given.part(places), [trusted.rows[k] for k in numbers], method)
        for number, member, sure in zip(numbers, group.members, group.confidence, strict=True):
            members[number] = member._replace(group=label * member.is_related)
            confidence[number] = sure
        groups.append(group)

    notes = [*trusted.notes, *(note for group in groups for note in group.notes)]
    set_aside = [number for number, member in enumerate(members) if not _is_believed(member)]
    first = groups[0].method
    return MultipleAlignment(
        tuple(trusted.names),
        tuple(trusted.rows),
        ByResidue(confidence),
        folder_for(first.model),
        first.limit,
        notes=tuple(dict.fromkeys([*notes, *_findings(members, len(groups))])),
        members=tuple(members),
        model=first.model.name,
        _is_family=trusted.is_match,
        _unfolded=tuple(set_aside) if len(set_aside) < len(members) else (),
        _markup=trusted.markup,
        _code=method.code,
    )


def _is_believed(member: Member) -> bool:
    return member.is_related and member.strand == "+" and member.length > 0


def _assessed_group(given: Given, texts: Sequence[str], method: Method) -> _Group:
    """Rows that look reversed or unrelated have no confidence, and take none from the others."""
    verdicts, notes = _verdicts(given, method)
    # Two rows of one sequence may have different gaps, so here a copy is one of the whole row.
    keys = [text.encode().translate(RNA.table) for text in texts]
    sequence_of = dict(sorted(zip(keys, given.which.tolist(), strict=True)))
    number_of = {key: number for number, key in enumerate(sequence_of)}
    copies = np.bincount([number_of[key] for key in keys])
    rows = [_AS_GIVEN.row(given.distinct[k], verdicts[k]) for k in sequence_of.values()]
    columns = [np.flatnonzero(np.frombuffer(key, np.uint8) != NO_RESIDUE) for key in sequence_of]

    believed = {number: row for number, row in enumerate(rows) if row.is_believed}
    confidence = [np.zeros(len(row.codes), np.float32) for row in rows]
    frameshifts = Frameshifts(None)
    if believed:
        sample, counts = sample_of(copies[list(believed)], sample_size(given, method))
        sampled = np.array(list(believed))[sample].tolist()
        stands_for = np.zeros_like(copies)
        stands_for[sampled] = counts
        core = representatives_of({number: rows[number] for number in sampled}, stands_for, method)
        method, length, _ = chosen_model([rows[number] for number in core], method)
        order = [*core, *sorted(believed.keys() - set(core))]
        aligned = confidence_in(
            Sequences.of([rows[number].codes for number in order]),
            np.concatenate([columns[number] for number in order]),
            backbone_size(len(order), length, method),
            len(core),
            method,
        )
        depth = np.bincount(aligned.columns, np.repeat(copies[order], aligned.sequences.lengths))
        for place, number in enumerate(order):
            sure = _with_copies(aligned.row(place)[1], depth[columns[number]], copies[number])
            confidence[number] = _without_flanks(sure, rows[number])
        if method.keeps_frames:
            table = np.array([np.frombuffer(key, np.uint8) for key in sequence_of])[core]
            frameshifts = Frameshifts(frames_of(table, method.code))

    members = []
    for name, key in zip(given.names, keys, strict=True):
        number = number_of[key]
        row = rows[number]
        mean = float(confidence[number].sum(dtype=float)) / (row.end - row.start)
        member = verdicts[sequence_of[key]].member(name, mean, len(row.codes), method.model.name)
        if row.is_believed:
            member = member._replace(frameshifts=frameshifts.add(name, row, columns[number]))
        members.append(member)
    by_row = [confidence[number_of[key]] for key in keys]
    return _Group(members, by_row, notes + frameshifts.notes(), method)


def _verdicts(given: Given, method: Method) -> tuple[list[Verdict], list[str]]:
    """For each distinct sequence."""
    sample = screened_sample(given, method)
    rest: Integers = np.delete(np.arange(len(given.distinct)), list(sample.verdicts))
    verdicts = dict(sample.verdicts)
    if sample.screen and len(rest):
        each: list[Codes] = given.select(rest)
        verdicts |= zip(rest.tolist(), sample.screen.verdicts(each, method), strict=True)
    return [verdicts[number] for number in range(len(given.distinct))], sample.notes


def _with_copies(confidence: Singles, depth: Integers, copies: int) -> Singles:
    """A row's copies share its columns, and belong there with it."""
    if copies == 1:
        return confidence
    belonging = copies - 1 + confidence * (depth - copies)
    return (belonging / (depth - 1)).astype(np.float32)


def _without_flanks(confidence: Singles, row: Row) -> Singles:
    confidence[: row.start] = 0
    confidence[row.end :] = 0
    return confidence


def _findings(members: Sequence[Member], groups: int) -> Iterator[str]:
    believed = [member for member in members if _is_believed(member)]
    usual = np.median([member.mean_confidence for member in believed]) if believed else 0.0
    findings = {
        "On the other strand, it seems": [m for m in members if m.strand == "-"],
        "No evidence of a relation to the family": [m for m in members if not m.is_related],
        "With flanking sequence": [m for m in members if m.has_flanks],
        "Rotated, as a circle that starts elsewhere is": [m for m in members if m.is_rotated],
        "Badly placed, with far less confidence than the other rows": [
            member for member in believed if member.mean_confidence < usual - _FAR_BELOW
        ],
    }
    if groups > 1:
        yield (
            f"These rows are {groups:,} unrelated groups. Each is assessed within itself; "
            f"--summary gives each row's group."
        )
    for finding, found in findings.items():
        if found:
            yield f"{finding}: {Names(member.name for member in found)}."
