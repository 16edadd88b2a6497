"""The trusted rows and the new ones as one alignment, with new columns for what those insert."""

from collections.abc import Iterable
from statistics import mode

import numpy as np

from mealign.alphabet import RNA, is_residue
from mealign.arrays import Sequences
from mealign.engine.memory import require
from mealign.errors import TooLargeError
from mealign.msa.adding.adder import Adder
from mealign.msa.adding.rows import NewRow
from mealign.msa.layout import ByResidue, spread_out
from mealign.msa.place.confidence import support
from mealign.msa.place.insertions import widened
from mealign.msa.profile.structure import folder_for
from mealign.msa.result import MultipleAlignment
from mealign.msa.spelling import spelled

_BYTES_A_CELL = 13  # its letter, slot and confidence, and their copies
_STREAM = "; --format a2m and --keep-columns can write rows as they come, and need no such room"


class OutgrownError(TooLargeError):
    """The alignment does not fit the memory limit. `new` has the rows that were taken so far."""

    new: list[NewRow]


def held(adder: Adder, batches: Iterable[list[NewRow]]) -> list[NewRow]:
    """All of them, unless they outgrow the memory limit."""
    new = list[NewRow]()
    for rows in batches:
        new += rows
        _require(adder, new, len(new), adder.width)
    return new


def gathered(adder: Adder, new: list[NewRow]) -> MultipleAlignment:
    trusted = adder.trusted
    options = adder.options
    kept = list(filter(adder.is_kept, new))
    texts = [""] * len(kept)
    confidence = [row.confidence for row in kept]
    old_columns = np.arange(adder.width)
    width = adder.width
    columns = {}
    if filled := sorted((row.letters.tobytes(), k) for k, row in enumerate(kept) if len(row.slots)):
        sequences = Sequences.of([RNA.encode(text.decode()) for text, _ in filled])
        slots = np.concatenate([kept[k].slots for _, k in filled])
        sure = np.concatenate([confidence[k] for _, k in filled])
        wide = widened(sequences, slots, width, options.align_insertions, adder.frames)
        if options.align_insertions:
            is_new = ~np.isin(np.arange(wide.width), wide.old_columns)
            residues, factors = support(sequences.codes, wide.columns, is_new)
            sure[residues] *= factors
        old_columns = wide.old_columns
        width = wide.width
        for (_, k), (start, length) in zip(filled, sequences.spans.tolist(), strict=True):
            columns[k] = wide.columns[start:][:length]
            confidence[k] = sure[start:][:length]
    _require(adder, new, len(kept), width)
    for k, row in enumerate(kept):
        texts[k] = spread_out(row.letters.tobytes().decode(), columns.get(k, row.slots), width)

    old = [spread_out(spelled(row, options.letters), old_columns, width) for row in trusted.rows]
    is_family = np.zeros(width, bool)
    is_family[old_columns] = trusted.is_match
    return MultipleAlignment(
        (*trusted.names, *(options.corrections.row_name(row.member) for row in kept)),
        (*old, *texts),
        ByResidue([np.ones(is_residue(row).sum(), np.float32) for row in old] + confidence),
        folder_for(adder.method.model),
        adder.method.limit,
        notes=adder.notes(),
        members=tuple(row.member for row in new),
        _code=adder.method.code,
        _is_family=is_family,
        _unfolded=tuple(
            len(old) + k for k, row in enumerate(kept) if not row.member.mean_confidence
        ),
        old_rows=len(old),
        model=mode(row.member.model for row in new),
        _markup=trusted.markup_with(adder.partners).spread_out(old_columns, width),
        insertions=tuple(insertion for row in kept for insertion in row.left_out),
    )


def _require(adder: Adder, new: list[NewRow], kept: int, width: int) -> None:
    rows = len(adder.trusted.rows) + kept
    what = f"holding {rows:,} rows of {width:,} columns"
    try:
        require(_BYTES_A_CELL * rows * width, adder.method.limit, what)
    except TooLargeError as error:
        outgrown = OutgrownError(f"{error}{_STREAM}")
        outgrown.new = new
        raise outgrown from None
