"""The trusted rows and the new ones as one alignment, with new columns for what those insert."""

from collections.abc import Iterable
from statistics import mode
from typing import NamedTuple

import numpy as np

from mealign.alphabet import RNA, is_residue
from mealign.arrays import Integers, Sequences, Singles, Words
from mealign.errors import TooLargeError
from mealign.msa.adding.adder import Adder
from mealign.msa.adding.new_row import NewRow
from mealign.msa.layout import ByResidue, spread_out
from mealign.msa.limits import check_table
from mealign.msa.profile.structure import folding_model_for
from mealign.msa.result.alignment import MultipleAlignment
from mealign.msa.result.spelling import spelled
from mealign.msa.step5_place.confidence import support
from mealign.msa.step5_place.insertions import widened

_BYTES_A_CELL = 13  # its letter, slot and confidence, and their copies
_STREAM = "; --format a2m and --keep-columns can write rows as they come, and need no such room"


class OutgrownError(TooLargeError):
    """The alignment does not fit the memory limit. `new_rows` are those that were taken so far."""

    new_rows: list[NewRow]


class _Layout(NamedTuple):
    width: int
    old_columns: Integers  # where each of the trusted alignment's now is
    columns: list[Words]  # of each new row's residues
    confidence: list[Singles]  # likewise


def collect_rows(adder: Adder, batches: Iterable[list[NewRow]]) -> list[NewRow]:
    """All of them, unless they outgrow the memory limit."""
    new_rows = list[NewRow]()
    for batch in batches:
        new_rows += batch
        _check_memory(adder, new_rows, len(new_rows), adder.width)
    return new_rows


def assemble(adder: Adder, new_rows: list[NewRow]) -> MultipleAlignment:
    trusted = adder.trusted
    options = adder.options
    kept = list(filter(adder.is_kept, new_rows))
    layout = _layout_of(kept, adder)
    width = layout.width
    _check_memory(adder, new_rows, len(kept), width)

    old_texts = [
        spread_out(spelled(row, options.letters), layout.old_columns, width) for row in trusted.rows
    ]
    new_texts = [
        spread_out(row.letters.tobytes().decode(), columns, width)
        for row, columns in zip(kept, layout.columns, strict=True)
    ]
    old_confidence = [np.ones(is_residue(row).sum(), np.float32) for row in old_texts]
    set_aside = [k for k, row in enumerate(kept, len(old_texts)) if not row.member.mean_confidence]
    is_family = np.zeros(width, bool)
    is_family[layout.old_columns] = trusted.is_match
    return MultipleAlignment(
        names=(*trusted.names, *(options.corrections.row_name(row.member) for row in kept)),
        rows=(*old_texts, *new_texts),
        confidence=ByResidue(old_confidence + layout.confidence),
        folding_model=folding_model_for(adder.method.model),
        memory_limit=adder.method.limit,
        notes=adder.notes(),
        members=tuple(row.member for row in new_rows),
        genetic_code=adder.method.code,
        is_family=is_family,
        set_aside=tuple(set_aside),
        old_rows=len(old_texts),
        model=mode(row.member.model for row in new_rows),
        markup=trusted.markup_with(adder.partners).spread_out(layout.old_columns, width),
        insertions=tuple(insertion for row in kept for insertion in row.left_out),
    )


def _layout_of(rows: list[NewRow], adder: Adder) -> _Layout:
    """The rows are taken in the order of their letters, so that the input's order does not count.
    Under `keep_columns` a row may have no residue left."""
    columns = [np.zeros(0, np.int32)] * len(rows)
    confidence = [row.confidence for row in rows]
    order = [k for k, row in enumerate(rows) if len(row.slots)]
    order.sort(key=lambda k: rows[k].letters.tobytes())
    if not order:
        return _Layout(adder.width, np.arange(adder.width), columns, confidence)

    sequences = Sequences.of([RNA.encode(rows[k].letters.tobytes().decode()) for k in order])
    slots = np.concatenate([rows[k].slots for k in order])
    every_confidence = np.concatenate([rows[k].confidence for k in order])
    aligns_insertions = adder.options.align_insertions
    wide = widened(sequences, slots, adder.width, adder.frames, aligns_insertions)
    if aligns_insertions:
        is_new_column = ~np.isin(np.arange(wide.width), wide.old_columns)
        residues, factors = support(sequences.codes, wide.columns, is_new_column)
        every_confidence[residues] *= factors
    for k, (start, length) in zip(order, sequences.spans.tolist(), strict=True):
        columns[k] = wide.columns[start : start + length]
        confidence[k] = every_confidence[start : start + length]
    return _Layout(wide.width, wide.old_columns, columns, confidence)


def _check_memory(adder: Adder, new_rows: list[NewRow], kept: int, width: int) -> None:
    try:
        check_table(len(adder.trusted.rows) + kept, width, adder.method.limit, _BYTES_A_CELL)
    except TooLargeError as error:
        outgrown = OutgrownError(f"{error}{_STREAM}")
        outgrown.new_rows = new_rows
        raise outgrown from None
