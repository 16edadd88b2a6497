"""The steps of `msa`, without the joining: the screen, the model, and each residue's confidence."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mealign.alphabet import NO_RESIDUE, RNA, residues_of
from mealign.arrays import Integers, Sequences, Singles
from mealign.auto.frames import frames_of
from mealign.msa.assessing.in_columns import confidence_in
from mealign.msa.layout import ByResidue
from mealign.msa.method import Method
from mealign.msa.profile.structure import folding_model_for
from mealign.msa.result.alignment import MultipleAlignment
from mealign.msa.result.members import Member, Names
from mealign.msa.step1_read.given import Given
from mealign.msa.step1_read.trusted import Trusted
from mealign.msa.step2_screen.corrections import Corrections, Row
from mealign.msa.step2_screen.groups import unrelated_groups
from mealign.msa.step2_screen.sample import representatives_of, sample_size, screened_sample
from mealign.msa.step3_model.choosing import choose_model
from mealign.msa.step4_backbone.backbone import backbone_size
from mealign.msa.step6_assemble.frameshifts import Frameshifts
from mealign.msa.words import sample_of

_FAR_BELOW = 0.25  # the median row's mean confidence, by which a row is badly placed
_AS_GIVEN = Corrections()


class _AssessedGroup(NamedTuple):
    members: list[Member]  # for each of its rows
    confidence: list[Singles]  # likewise
    notes: list[str]
    method: Method


class _Distinct(NamedTuple):
    """A group's different rows. Two rows of one sequence differ if their gaps do."""

    rows: list[Row]
    columns: list[Integers]
    copies: Integers


def assessed(trusted: Trusted, method: Method) -> MultipleAlignment:
    filled = [number for number, row in enumerate(trusted.rows) if residues_of(row)]
    given = Given.of([residues_of(trusted.rows[number]) for number in filled], RNA)
    given = given._replace(names=[trusted.names[number] for number in filled])

    # A row of gaps alone keeps these.
    members = [Member(name, "+", 0, 0, True, 0.0, 0) for name in trusted.names]
    confidence = [np.zeros(0, np.float32)] * len(trusted.rows)
    results = []
    for label, group in enumerate(unrelated_groups(given, method), 1):
        numbers = [filled[position] for position in group.positions.tolist()]
        result = _assessed_group(group.given, [trusted.rows[k] for k in numbers], method)
        for k, number in enumerate(numbers):
            member = result.members[k]
            members[number] = member._replace(group=label if member.is_related else 0)
            confidence[number] = result.confidence[k]
        results.append(result)

    notes = [*trusted.notes, *(note for result in results for note in result.notes)]
    notes += _findings(members, len(results))
    set_aside = [number for number, member in enumerate(members) if _is_set_aside(member)]
    model = results[0].method.model
    return MultipleAlignment(
        names=tuple(trusted.names),
        rows=tuple(trusted.rows),
        confidence=ByResidue(confidence),
        folding_model=folding_model_for(model),
        memory_limit=method.limit,
        notes=tuple(dict.fromkeys(notes)),
        members=tuple(members),
        model=model.name,
        is_family=trusted.is_match,
        set_aside=tuple(set_aside) if len(set_aside) < len(members) else (),
        markup=trusted.markup,
        genetic_code=method.code,
    )


def _is_set_aside(member: Member) -> bool:
    return not member.is_related or member.strand == "-" or member.length == 0


def _assessed_group(given: Given, texts: Sequence[str], method: Method) -> _AssessedGroup:
    """Rows that look reversed or unrelated have no confidence, and take none from the others."""
    sample = screened_sample(given, method)
    verdicts = sample.verdicts_for(list(range(len(given.distinct))), given, method)

    keys = [text.encode().translate(RNA.table) for text in texts]
    sequence_of = dict(sorted(zip(keys, given.numbers.tolist(), strict=True)))
    index_of = {key: index for index, key in enumerate(sequence_of)}
    gapped_rows = [np.frombuffer(key, np.uint8) for key in sequence_of]
    distinct = _Distinct(
        rows=[_AS_GIVEN.row(given.distinct[k], verdicts[k]) for k in sequence_of.values()],
        columns=[np.flatnonzero(codes != NO_RESIDUE) for codes in gapped_rows],
        copies=np.bincount([index_of[key] for key in keys]),
    )

    confidence = [np.zeros(len(row.codes), np.float32) for row in distinct.rows]
    frameshifts = Frameshifts(None)
    related = [index for index, row in enumerate(distinct.rows) if not row.is_set_aside]
    if related:
        core = _core_among(related, distinct, sample_size(given, method), method)
        choice = choose_model([distinct.rows[index] for index in core], method)
        method = choice.method
        order = [*core, *sorted(set(related) - set(core))]
        backbone = backbone_size(len(order), choice)
        for index, values in _confidence_of(order, distinct, backbone, len(core), method):
            confidence[index] = values
        if method.keeps_frames:
            table = np.array([gapped_rows[index] for index in core])
            frameshifts = Frameshifts(frames_of(table, method.code))

    members = []
    for name, key in zip(given.names, keys, strict=True):
        index = index_of[key]
        row = distinct.rows[index]
        mean = float(confidence[index].sum(dtype=float)) / (row.end - row.start)
        member = verdicts[sequence_of[key]].member(name, mean, len(row.codes), method.model.name)
        if not row.is_set_aside:
            places = frameshifts.add(name, row, distinct.columns[index])
            member = member._replace(frameshifts=places)
        members.append(member)
    by_row = [confidence[index_of[key]] for key in keys]
    return _AssessedGroup(members, by_row, sample.notes + frameshifts.notes(), method)


def _core_among(related: list[int], distinct: _Distinct, size: int, method: Method) -> list[int]:
    """The representatives of a sample of that size."""
    drawn, counts = sample_of(distinct.copies[related], size)
    sample = np.array(related)[drawn].tolist()
    stands_for = np.zeros_like(distinct.copies)
    stands_for[sample] = counts
    return representatives_of({index: distinct.rows[index] for index in sample}, stands_for, method)


def _confidence_of(
    order: list[int], distinct: _Distinct, backbone: int, core: int, method: Method
) -> Iterator[tuple[int, Singles]]:
    """For each of those rows, which begin with so many of the backbone and of the core."""
    sequences = Sequences.of([distinct.rows[index].codes for index in order])
    columns = np.concatenate([distinct.columns[index] for index in order])
    aligned = confidence_in(sequences, columns, backbone, core, method)
    depth = np.bincount(aligned.columns, np.repeat(distinct.copies[order], sequences.lengths))
    for rank, index in enumerate(order):
        _, confidence = aligned.row(rank)
        row_depth = depth[distinct.columns[index]]
        confidence = _with_copies(confidence, row_depth, distinct.copies[index])
        confidence[distinct.rows[index].flanks() != 0] = 0
        yield index, confidence


def _with_copies(confidence: Singles, depth: Integers, copies: int) -> Singles:
    """A row's copies share its columns, and belong there with it."""
    if copies == 1:
        return confidence
    belonging = copies - 1 + confidence * (depth - copies)
    return (belonging / (depth - 1)).astype(np.float32)


def _findings(members: Sequence[Member], groups: int) -> Iterator[str]:
    related = [member for member in members if not _is_set_aside(member)]
    usual = np.median([member.mean_confidence for member in related]) if related else 0.0
    findings = {
        "On the other strand, it seems": [m for m in members if m.strand == "-"],
        "No evidence of a relation to the family": [m for m in members if not m.is_related],
        "With flanking sequence": [m for m in members if m.has_flanks],
        "Rotated, as a circle that starts elsewhere is": [m for m in members if m.is_rotated],
        "Badly placed, with far less confidence than the other rows": [
            member for member in related if member.mean_confidence < usual - _FAR_BELOW
        ],
    }
    if groups > 1:
        yield (
            f"These rows are {groups:,} unrelated groups. Each is assessed within itself; "
            f"--summary gives each row's group."
        )
    for finding, concerned in findings.items():
        if concerned:
            yield f"{finding}: {Names(member.name for member in concerned)}."
