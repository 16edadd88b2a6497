"""From a family's core and shards to its rows, in the order and the letters given."""

from collections.abc import Sequence

import numpy as np

from mealign.auto.frames import frames_of
from mealign.engine.memory import require
from mealign.msa.core import Core
from mealign.msa.corrections import Corrections
from mealign.msa.frameshifts import Frameshifts
from mealign.msa.given import Given
from mealign.msa.layout import ByResidue, spread_out, table_of
from mealign.msa.members import Findings
from mealign.msa.place.confidence import with_placed_confidence
from mealign.msa.place.growing import grown
from mealign.msa.profile.structure import folder_for
from mealign.msa.result import MultipleAlignment
from mealign.msa.shards import Shard
from mealign.msa.spelling import spellings_in


def assembled(
    given: Given, core: Core, shards: Sequence[Shard], corrections: Corrections
) -> MultipleAlignment:
    """What the screen does not believe keeps its columns, and has no confidence."""
    aligned = core.aligned
    verdicts = dict(core.verdicts)
    for shard in shards:
        verdicts |= shard.verdicts
    if placed := [shard.placed for shard in shards if shard.placed]:
        aligned, _ = grown(aligned, placed, core.method)
    if len(aligned.sequences.spans) > core.backbone:
        aligned = with_placed_confidence(aligned, core.backbone, core.method.gamma)
    numbers = np.concatenate([core.numbers, *(shard.numbers for shard in shards)]).tolist()
    width = aligned.width
    count = len(given.texts)
    require(count * width, core.method.limit, f"holding {count:,} rows of {width:,} columns")

    frameshifts = Frameshifts(None)
    if core.method.keeps_frames:
        table = table_of(
            core.aligned.sequences, aligned.columns[: len(core.aligned.columns)], width
        )
        frameshifts = Frameshifts(frames_of(table, core.method.code))

    laid_out = {}
    means = dict[int, float]()
    extents = []  # the last two are of the believed rows
    for place, number in enumerate(numbers):
        row = corrections.row(given.distinct[number], verdicts[number])
        columns, confidence = laid_out[number] = aligned.row(place)
        if row.is_believed:
            confidence[: row.start] = confidence[row.end :] = 0
            means[number] = float(confidence.sum(dtype=float)) / (row.end - row.start)
            extents.append((columns[row.start], columns[row.end - 1]))
        else:
            confidence[:] = 0

    with_t = spellings_in(given.texts) == {"dna"}
    model = core.method.model.name
    members = []
    names = []
    confidences = []
    unbelieved = []
    rows = list[str]()
    for name, text, number in zip(given.names, given.texts, given.which.tolist(), strict=True):
        verdict = verdicts[number]
        members.append(verdict.member(name, means.get(number, 0.0), len(text), model))
        if number in laid_out:
            if number not in means:
                unbelieved.append(len(rows))
            columns, confidence = laid_out[number]
            if number in means and frameshifts.frames:
                row = corrections.row(given.distinct[number], verdict)
                members[-1] = members[-1]._replace(frameshifts=frameshifts.add(name, row, columns))
            names.append(corrections.row_name(members[-1]))
            rows.append(spread_out(corrections.text(text, verdict, with_t), columns, width))
            confidences.append(confidence)

    is_family = np.ones(width, bool)
    if extents:
        is_family[: np.min(extents)] = is_family[np.max(extents) + 1 :] = False
    return MultipleAlignment(
        tuple(names),
        tuple(rows),
        ByResidue(confidences),
        folder_for(core.method.model),
        core.method.limit,
        notes=(*core.notes, *Findings(*corrections).add(members).notes(), *frameshifts.notes()),
        members=tuple(members),
        model=model,
        _code=core.method.code,
        _is_family=is_family,
        _unfolded=tuple(unbelieved) if means else (),  # some row must give the structure
    )
