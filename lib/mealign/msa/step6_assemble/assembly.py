"""From a family's core and shards to its rows, in the order and the letters given."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mealign.arrays import Singles, Truths
from mealign.auto.frames import frames_of
from mealign.msa.layout import Aligned, ByResidue, spread_out, table_of
from mealign.msa.limits import check_table
from mealign.msa.profile.structure import folding_model_for
from mealign.msa.result.alignment import MultipleAlignment
from mealign.msa.result.members import Findings
from mealign.msa.result.spelling import spellings_in
from mealign.msa.step2_screen.corrections import Row
from mealign.msa.step5_place.confidence import with_placed_confidence
from mealign.msa.step5_place.core import Core
from mealign.msa.step5_place.growing import grown
from mealign.msa.step5_place.shards import Shard
from mealign.msa.step6_assemble.frameshifts import Frameshifts


class _AlignedRow(NamedTuple):
    row: Row
    columns: NDArray[np.integer]
    confidence: Singles
    mean_confidence: float  # of the part that belongs


def assemble(core: Core, shards: Sequence[Shard]) -> MultipleAlignment:
    given = core.family.given
    corrections = core.family.corrections
    method = core.method
    aligned = _with_shards(core, shards)
    width = aligned.width
    check_table(len(given.texts), width, method.limit)

    verdicts = dict(core.family.sample.verdicts)
    numbers = core.numbers.tolist()
    for shard in shards:
        verdicts |= shard.verdicts
        numbers += shard.numbers.tolist()
    by_number = {}
    for index, number in enumerate(numbers):
        row = corrections.row(given.distinct[number], verdicts[number])
        by_number[number] = _aligned_row(row, *aligned.row(index))

    frameshifts = _frameshifts_for(core, aligned)
    with_t = spellings_in(given.texts) == {"dna"}
    members = []
    names = []
    rows = list[str]()
    confidence = []
    set_aside = []
    for name, text, number in zip(given.names, given.texts, given.numbers.tolist(), strict=True):
        verdict = verdicts[number]
        if number not in by_number:  # it is dropped
            members.append(verdict.member(name, 0.0, len(text), method.model.name))
            continue
        row, columns, row_confidence, mean_confidence = by_number[number]
        member = verdict.member(name, mean_confidence, len(text), method.model.name)
        if row.is_set_aside:
            set_aside.append(len(rows))
        elif frameshifts.frames:
            member = member._replace(frameshifts=frameshifts.add(name, row, columns))
        members.append(member)
        names.append(corrections.row_name(member))
        rows.append(spread_out(corrections.text(text, verdict, with_t), columns, width))
        confidence.append(row_confidence)

    findings = Findings(*corrections).add(members)
    return MultipleAlignment(
        names=tuple(names),
        rows=tuple(rows),
        confidence=ByResidue(confidence),
        folding_model=folding_model_for(method.model),
        memory_limit=method.limit,
        notes=(*core.notes, *findings.notes(), *frameshifts.notes()),
        members=tuple(members),
        model=method.model.name,
        genetic_code=method.code,
        is_family=_family_columns(list(by_number.values()), width),
        set_aside=tuple(set_aside) if len(set_aside) < len(rows) else (),  # some row must fold
    )


def _with_shards(core: Core, shards: Sequence[Shard]) -> Aligned:
    aligned = core.aligned
    parts = [shard.rows for shard in shards if shard.rows]
    if parts:
        aligned, _ = grown(aligned, parts, core.method)
    if len(aligned.sequences.spans) > core.backbone_size:
        aligned = with_placed_confidence(aligned, core.backbone_size, core.method.gamma)
    return aligned


def _aligned_row(row: Row, columns: NDArray[np.integer], confidence: Singles) -> _AlignedRow:
    """Flanks, and rows that are set aside, keep their columns and have no confidence."""
    if row.is_set_aside:
        confidence[:] = 0
    confidence[: row.start] = 0
    confidence[row.end :] = 0
    mean = float(confidence.sum(dtype=float)) / (row.end - row.start)
    return _AlignedRow(row, columns, confidence, mean)


def _frameshifts_for(core: Core, aligned: Aligned) -> Frameshifts:
    """The core's rows give the frames."""
    if not core.method.keeps_frames:
        return Frameshifts(None)
    core_columns = aligned.columns[: len(core.aligned.columns)]
    table = table_of(core.aligned.sequences, core_columns, aligned.width)
    return Frameshifts(frames_of(table, core.method.code))


def _family_columns(rows: list[_AlignedRow], width: int) -> Truths:
    """Those from the first residue that belongs, in any row, to the last."""
    ends = []
    for row, columns, _, _ in rows:
        if not row.is_set_aside:
            ends += [columns[row.start], columns[row.end - 1]]
    is_family = np.ones(width, bool)
    if ends:
        is_family[: min(ends)] = False
        is_family[max(ends) + 1 :] = False
    return is_family
