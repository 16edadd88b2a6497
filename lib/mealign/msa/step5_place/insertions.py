"""Make new columns in an alignment for what placed rows insert, and align their insertions."""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers, Sequences, Truths, Words, gathered
from mealign.auto.reading_frames import Frames
from mealign.engine.cells import Cells
from mealign.engine.jit import entry, inner
from mealign.msa.mea import Costs, Side, best_join
from mealign.msa.profile.passes import ones
from mealign.msa.step5_place.slots import Slots, columns_before, every_slot, is_column

# A gap costs two identical residues; chance seldom gains as many.
_COSTS = Costs(cutoff=0.0, opening=2.0, bonus=0.0)
_SHIFT = 10  # residues by which an insertion may stick out of the longer ones
_MOST_CELLS = 2 * 10**7  # an insertion that needs more is laid against its row's matches


class Widened(NamedTuple):
    columns: Words  # of each placed residue
    old_columns: Integers
    width: int


class _Runs(NamedTuple):
    """Each run of inserted residues."""

    start: Integers  # its first residue
    length: Integers
    slot: Integers
    begins_row: Truths
    ends_row: Truths

    @classmethod
    def among(cls, sequences: Sequences, slots: Slots) -> "_Runs":
        is_row_start = np.zeros(len(slots) + 1, bool)
        is_row_start[sequences.spans[:, 0]] = is_row_start[-1] = True
        inserted = np.flatnonzero(~is_column(slots))
        firsts = np.flatnonzero(is_row_start[inserted] | (slots[inserted] != slots[inserted - 1]))
        start = inserted[firsts]
        length = np.diff(firsts, append=len(inserted))
        return cls(
            start=start,
            length=length,
            slot=slots[start].astype(np.int64),
            begins_row=is_row_start[start],
            ends_row=is_row_start[start + length],
        )


class _Pieces(NamedTuple):
    """The runs' residues, one run after another."""

    codes: Codes
    bounds: Integers  # where each piece starts in those
    begins_row: Truths
    ends_row: Truths


def widened(
    sequences: Sequences, slots: Slots, width: int, frames: Frames | None, aligns_insertions: bool
) -> Widened:
    """The insertions in a slot are aligned with each other, or else each only lies next to its
    row's matches."""
    runs = _Runs.among(sequences, slots)
    bounds = np.append(0, runs.length.cumsum())
    within_run = np.arange(bounds[-1]) - np.repeat(bounds[:-1], runs.length)
    residues = within_run + np.repeat(runs.start, runs.length)

    is_old_column = is_column(every_slot(width))
    slot_widths = is_old_column.astype(np.int64)
    np.maximum.at(slot_widths, runs.slot, runs.length)
    is_flush_right = runs.begins_row & ~runs.ends_row
    indents = np.where(is_flush_right, slot_widths[runs.slot] - runs.length, 0)
    offsets = within_run + np.repeat(indents, runs.length)  # of each residue, within its slot

    if aligns_insertions and len(residues):
        pieces = _Pieces(sequences.codes[residues], bounds, runs.begins_row, runs.ends_row)
        longest_first = np.lexsort((-runs.length, runs.slot))
        slot_changes = 1 + np.flatnonzero(np.diff(runs.slot[longest_first]))
        for group in np.split(longest_first, slot_changes):
            slot = int(runs.slot[group[0]])
            next_column = columns_before(slot)
            is_in_gene = frames and 0 < next_column < width and frames.is_coding[next_column]
            if is_in_gene and not (runs.length[group] % 3).any():
                slot_widths[slot] = _align_as_codons(pieces, group, offsets)
            else:
                slot_widths[slot] = _align_in_slot(pieces, group, offsets)

    starts = slot_widths.cumsum() - slot_widths
    columns = starts.astype(np.int32)[slots]
    columns[residues] += offsets
    return Widened(columns, starts[is_old_column], int(slot_widths.sum()))


def _align_as_codons(pieces: _Pieces, group: Integers, offsets: Integers) -> int:
    """As `_align_in_slot`, with each three bases as one letter."""
    bounds, residues = gathered(pieces.bounds, group)
    codons = (pieces.codes[residues].reshape(-1, 3) % 4 @ (16, 4, 1)).astype(np.uint8)
    codon_pieces = _Pieces(codons, bounds // 3, pieces.begins_row[group], pieces.ends_row[group])
    codon_offsets = np.zeros(len(codons), np.int64)
    width = _align_in_slot(codon_pieces, np.arange(len(group)), codon_offsets)
    offsets[residues] = (3 * codon_offsets[:, None] + np.arange(3)).ravel()
    return 3 * width


@entry
def _align_in_slot(pieces: _Pieces, group: Integers, offsets: Integers) -> int:
    """Each piece in turn, from the longest, joins the counts of those before it. Gives the width.

    A column keeps the number that it was made with, and `order` has the numbers from left to right.
    """
    codes = pieces.codes
    bounds = pieces.bounds
    symbols = 1
    for piece in group:
        for i in range(bounds[piece], bounds[piece + 1]):
            symbols = max(symbols, codes[i] + 1)

    counts = np.zeros((0, symbols + 1))  # the last count is of all symbols
    order = np.zeros(0, np.int64)
    for rows_so_far, piece in enumerate(group):
        start = bounds[piece]
        x = codes[start : bounds[piece + 1]]
        side = Side(ones(len(x)), ones(len(x) + 1))
        side.spanning[0] = not pieces.begins_row[piece]
        side.spanning[-1] = not pieces.ends_row[piece]
        piece_columns, moved_to = _joined(x, side, counts, order, rows_so_far)
        width = max(piece_columns[-1], moved_to[-1] if len(order) else 0) + 1
        if width > len(order):
            counts, order = _with_new_columns(counts, order, moved_to, width)
        for i in range(len(x)):
            column = order[piece_columns[i]]
            offsets[start + i] = column
            counts[column, x[i]] += 1
            counts[column, symbols] += 1

    ranks = np.zeros(len(order), np.int64)
    for rank, column in enumerate(order):
        ranks[column] = rank
    for piece in group:
        for i in range(bounds[piece], bounds[piece + 1]):
            offsets[i] = ranks[offsets[i]]
    return len(order)


@inner
def _joined(
    x: Codes, side: Side, counts: Floats, order: Integers, rows: int
) -> tuple[Integers, Integers]:
    """As `best_join`: of one piece, and of the columns that so many rows have made."""
    n = len(x)
    m = len(order)
    if not m or n * (m - n + 2 * _SHIFT) > _MOST_CELLS:
        is_flush_right = side.spanning[0] < side.spanning[n]
        indent = max(m - n, 0) if is_flush_right else 0
        return np.arange(n) + indent, np.arange(m)

    low = np.zeros(n, np.int64)
    start = np.zeros(n + 1, np.int64)
    for i in range(n):
        low[i] = max(i - _SHIFT, 0)
        start[i + 1] = start[i] + min(i + m - n + _SHIFT + 1, m) - low[i]
    filled = np.zeros(m)
    for c in range(m):
        filled[c] = counts[order[c], -1] / rows
    gains = np.zeros(start[n], np.float32)
    for i in range(n):
        for cell in range(start[i], start[i + 1]):
            gains[cell] = counts[order[low[i] + cell - start[i]], x[i]] / rows
    no_frames = order[:0]
    return best_join(gains, Cells(low, start), side, Side(filled, ones(m + 1)), _COSTS, no_frames)


@inner
def _with_new_columns(
    counts: Floats, order: Integers, moved_to: Integers, width: int
) -> tuple[Floats, Integers]:
    wider = np.zeros((width, counts.shape[1]))
    for column in range(len(counts)):
        for symbol in range(counts.shape[1]):
            wider[column, symbol] = counts[column, symbol]
    new_order = np.zeros(width, np.int64)
    old = 0
    for rank in range(width):
        if old < len(order) and moved_to[old] == rank:
            new_order[rank] = order[old]
            old += 1
        else:
            new_order[rank] = len(order) + rank - old
    return wider, new_order
