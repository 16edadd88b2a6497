"""Make room in an alignment for what placed rows insert, and align their insertions."""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers, Sequences, Truths, Words, gathered
from mealign.auto.reading_frames import Frames
from mealign.engine.cells import Cells
from mealign.engine.jit import entry, inner
from mealign.msa.mea import Costs, Side, best_join
from mealign.msa.place.slots import Insertions
from mealign.msa.profile.passes import ones

_COSTS = Costs(0.0, 2.0, 0.0)  # a gap costs two identical residues; chance seldom gains as many
_SHIFT = 10  # residues by which an insertion may stick out of the longer ones
_MOST_CELLS = 2 * 10**7  # an insertion that needs more is laid against its row's matches


class Widened(NamedTuple):
    columns: Words  # of each placed residue
    old_columns: Integers
    width: int


def widened(
    sequences: Sequences, slots: Words, width: int, aligns: bool, frames: Frames | None
) -> Widened:
    """If it `aligns`, the insertions in a slot are aligned with each other. Or else each only lies
    next to its row's matches."""
    found = Insertions.among(sequences, slots)
    bounds = np.append(0, found.length.cumsum())
    order = np.arange(found.length.sum())
    residues = order + np.repeat(found.start - bounds[:-1], found.length)
    sizes = np.arange(2 * width + 1) % 2
    np.maximum.at(sizes, found.slot, found.length)
    before = np.where(found.begins_row & ~found.ends_row, sizes[found.slot] - found.length, 0)
    offsets = order + np.repeat(before - bounds[:-1], found.length)
    if aligns and len(residues):
        codes = sequences.codes[residues]
        longest_first = np.lexsort((-found.length, found.slot))
        for group in np.split(
            longest_first, 1 + np.flatnonzero(np.diff(found.slot[longest_first]))
        ):
            slot = int(found.slot[group[0]])
            is_inner = 0 < slot < 2 * width
            in_gene = bool(frames and is_inner and frames.is_coding[slot // 2])
            pieces = _Pieces(codes, bounds, found.begins_row, found.ends_row)
            if in_gene and not (found.length[group] % 3).any():
                sizes[slot] = _align_as_codons(pieces, group, offsets)
            else:
                sizes[slot] = _align_in_slot(pieces, group, offsets)
    starts = np.append(0, sizes.cumsum())
    columns = starts.astype(np.int32)[slots]
    columns[residues] += offsets
    return Widened(columns, starts[1:-1:2], int(starts[-1]))


class _Pieces(NamedTuple):
    codes: Codes
    bounds: Integers  # where each piece starts in those
    begins_row: Truths
    ends_row: Truths


def _align_as_codons(pieces: _Pieces, group: Integers, offsets: Integers) -> int:
    """As `_align_in_slot`, with each three bases as one letter."""
    bounds, residues = gathered(pieces.bounds, group)
    codons = (pieces.codes[residues].reshape(-1, 3) % 4 @ (16, 4, 1)).astype(np.uint8)
    whole = _Pieces(codons, bounds // 3, pieces.begins_row[group], pieces.ends_row[group])
    places = np.zeros(len(codons), np.int64)
    width = _align_in_slot(whole, np.arange(len(group)), places)
    offsets[residues] = (3 * places[:, None] + np.arange(3)).ravel()
    return 3 * width


@entry
def _align_in_slot(pieces: _Pieces, group: Integers, offsets: Integers) -> int:
    """Each piece in turn, from the longest, joins the counts of those before it. Gives the width.

    A column keeps the number that it was made with, and `order` has the numbers from left to right.
    """
    codes, bounds, _, _ = pieces
    symbols = 1
    for piece in group:
        for i in range(bounds[piece], bounds[piece + 1]):
            symbols = max(symbols, codes[i] + 1)
    counts = np.zeros((0, symbols + 1))
    order = np.zeros(0, np.int64)  # the last count is of all
    for done, piece in enumerate(group):
        start = bounds[piece]
        x = codes[bounds[piece] : bounds[piece + 1]]
        own = Side(ones(len(x)), ones(len(x) + 1))
        own.spanning[0] = not pieces.begins_row[piece]
        own.spanning[-1] = not pieces.ends_row[piece]
        of_piece, of_slot = _joined(x, own, counts, order, done)
        width = max(of_piece[-1], of_slot[-1] if len(order) else 0) + 1
        if width > len(order):
            counts, order = _with_new_columns(counts, order, of_slot, width)
        for i in range(len(x)):
            offsets[start + i] = column = order[of_piece[i]]
            counts[column, x[i]] += 1
            counts[column, symbols] += 1
    places = np.zeros(len(order), np.int64)
    for place, column in enumerate(order):
        places[column] = place
    for piece in group:
        for i in range(bounds[piece], bounds[piece + 1]):
            offsets[i] = places[offsets[i]]
    return len(order)


@inner
def _joined(
    x: Codes, own: Side, counts: Floats, order: Integers, done: int
) -> tuple[Integers, Integers]:
    n = len(x)
    m = len(order)
    if not m or n * (m - n + 2 * _SHIFT) > _MOST_CELLS:
        return np.arange(n) + (
            max(m - n, 0) if own.spanning[0] < own.spanning[n] else 0
        ), np.arange(m)
    low = np.zeros(n, np.int64)
    start = np.zeros(n + 1, np.int64)
    for i in range(n):
        low[i] = max(i - _SHIFT, 0)
        start[i + 1] = start[i] + min(i + m - n + _SHIFT + 1, m) - low[i]
    gains = np.zeros(start[n], np.float32)
    filled = np.zeros(m)
    for c in range(m):
        filled[c] = counts[order[c], -1] / done
    for i in range(n):
        for cell in range(start[i], start[i + 1]):
            gains[cell] = counts[order[low[i] + cell - start[i]], x[i]] / done
    return best_join(
        gains,
        Cells(low, start),
        own,
        Side(filled, ones(m + 1)),
        _COSTS,
        order[:0],
    )


@inner
def _with_new_columns(
    counts: Floats, order: Integers, moved_to: Integers, width: int
) -> tuple[Floats, Integers]:
    wider = np.zeros((width, counts.shape[1]))
    new_order = np.zeros(width, np.int64)
    for column in range(len(counts)):
        for symbol in range(counts.shape[1]):
            wider[column, symbol] = counts[column, symbol]
    old = 0
    for place in range(width):
        if old < len(order) and moved_to[old] == place:
            new_order[place] = order[old]
            old += 1
        else:
            new_order[place] = len(order) + place - old
    return wider, new_order
