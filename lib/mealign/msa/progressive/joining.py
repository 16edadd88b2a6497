"""Join two groups of aligned rows into one alignment, by MEA between their columns.

An alignment is each residue's column. With a weight w for each pair of rows across the groups, two
columns gain

    (sum of w * (p - cutoff) over their pairs of residues) / (sum of w over all pairs of rows)

where p is the pair's posterior. The cutoff's part is taken as a product of the two columns' shares.

In a tandem repeat each pair of rows has its gap somewhere else, and no alignment can follow them
all. But any two copies are as good as each other, so two columns also gain for being such copies.
"""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Floats, Integers, Singles, Truths
from mealign.auto.reading_frames import NOT_CODING
from mealign.engine.cells import Cells
from mealign.engine.jit import entry
from mealign.engine.long.opening import anchors_in_runs
from mealign.engine.memory import Budget
from mealign.msa.layout import NO_COLUMN, without_empty_columns
from mealign.msa.mea import Costs, Side, join_sides
from mealign.msa.progressive.library import Library
from mealign.msa.progressive.repeats import NO_REPEAT

_BYTES_A_CELL = 5
_SAME_REPEAT = 2.0  # more than any posterior
_ANY, _SURE = range(2)  # kinds of link
_SURE_POSTERIOR = 0.9


class _Group(NamedTuple):
    residues: Integers
    columns: Integers  # of those residues, without the columns that the group leaves empty
    side: Side
    known: Floats  # as `side.filled`, of the known residues
    is_flank: Truths  # for each column: whether it holds only flanks, which no bonus may pile up
    repeats: Integers  # for each column: that of one of its residues, or `NO_REPEAT`


def join(
    library: Library,
    columns: Integers,
    x_rows: Integers,
    y_rows: Integers,
    costs: Costs,
    budget: Budget,
) -> None:
    """Change the `columns` of two groups of sequences, each of which is aligned within itself."""
    if len(x_rows) > len(y_rows):  # only x's links are read
        x_rows, y_rows = y_rows, x_rows
    x_rows = np.sort(x_rows)
    y_rows = np.sort(y_rows)
    weights = library.weights[np.ix_(x_rows, y_rows)]
    total = weights.sum()
    x = _group(library, columns, x_rows, weights.sum(axis=1) / total)
    y = _group(library, columns, y_rows, weights.sum(axis=0) / total)

    column_in_y = np.full(len(columns), NO_COLUMN)  # of each known residue of y
    column_in_y[y.residues] = np.where(library.is_known[y.residues], y.columns, NO_COLUMN)
    cells = _cells_round_links(library, x, y, column_in_y)
    budget.require(_BYTES_A_CELL * cells.size, "joining two parts of the family")
    gains = np.empty(cells.size, np.float32)
    _fill_gains(gains, cells, library, x, y, column_in_y, 1 / total, costs)

    phases = library.phases
    if len(phases):
        phases = _commonest(phases[y.residues], y.columns)
    x_columns, y_columns = join_sides(gains, cells, x.side, y.side, costs, phases)
    columns[x.residues] = x_columns[x.columns]
    columns[y.residues] = y_columns[y.columns]


def _group(library: Library, every_column: Integers, rows: Integers, shares: Floats) -> _Group:
    """`shares` are the rows', of the weight."""
    share_of_row = np.full(len(library.weights), -1.0)
    share_of_row[rows] = shares
    residues = np.flatnonzero(share_of_row[library.owner] >= 0)
    owners = library.owner[residues]
    columns = without_empty_columns(every_column[residues])
    weights = share_of_row[owners]

    firsts = columns[np.searchsorted(owners, rows)]
    lasts = columns[np.searchsorted(owners, rows, "right") - 1]
    filled = np.bincount(columns, weights).astype(float)
    known = np.bincount(columns, weights * library.is_known[residues]).astype(float)
    is_repeat = library.repeats[residues] >= 0
    repeats = np.full(len(known), NO_REPEAT)
    repeats[columns[is_repeat]] = library.repeats[residues[is_repeat]]
    return _Group(
        residues=residues,
        columns=columns,
        side=Side.of_rows(filled, firsts, lasts, shares),
        known=known,
        is_flank=np.bincount(columns, ~library.is_flank[residues]) == 0,
        repeats=repeats,
    )


def _commonest(phases: Integers, columns: Integers) -> Integers:
    kinds = np.array([NOT_CODING, 0, 1, 2])
    counts = [np.bincount(columns, phases == kind) for kind in kinds]
    return kinds[np.argmax(counts, axis=0)]


def _cells_round_links(library: Library, x: _Group, y: _Group, column_in_y: Integers) -> Cells:
    """They hold every link, and all the cells between one sure link and the next. A long run of N
    has no links, and counts as sure along its middle."""
    shape = 2, len(x.known) + 2  # by the kind of link, with a column more at either end
    leftmost = np.full(shape, len(y.known) - 1)
    rightmost = np.zeros(shape, np.int64)
    _find_extents(library, x, column_in_y, leftmost, rightmost)

    is_sure = leftmost[_SURE, :-1] <= rightmost[_SURE, :-1]
    anchors = is_sure * (1 + np.maximum.accumulate(rightmost[_SURE, :-1]))
    in_runs = anchors_in_runs(anchors, x.known == 0, y.known == 0)
    anchored = np.flatnonzero(in_runs)
    leftmost[_SURE, anchored] = rightmost[_SURE, anchored] = in_runs[anchored] - 1

    from_here = np.minimum.accumulate(leftmost[:, ::-1], axis=1)[:, ::-1]
    up_to_here = np.maximum.accumulate(rightmost, axis=1)
    low = np.minimum(from_here[_ANY, 1:-1], up_to_here[_SURE, :-2])
    high = np.maximum(up_to_here[_ANY, 1:-1], from_here[_SURE, 2:])
    return Cells.between(low, high)


@entry
def _find_extents(
    library: Library, x: _Group, column_in_y: Integers, leftmost: Integers, rightmost: Integers
) -> None:
    """For each column of x, from 1: the first and the last of y that it is linked to."""
    start, partners, posteriors = library.links
    for k in range(len(x.residues)):
        residue = x.residues[k]
        place = x.columns[k] + 1
        for link in range(start[residue], start[residue + 1]):
            opposite = column_in_y[partners[link]]
            if opposite >= 0 and library.is_known[residue]:
                best_kind = _SURE if posteriors[link] > _SURE_POSTERIOR else _ANY
                for kind in range(best_kind + 1):
                    leftmost[kind, place] = min(leftmost[kind, place], opposite)
                    rightmost[kind, place] = max(rightmost[kind, place], opposite)


@entry
def _fill_gains(
    gains: Singles,
    cells: Cells,
    library: Library,
    x: _Group,
    y: _Group,
    column_in_y: Integers,
    scale: float,
    costs: Costs,
) -> None:
    links = library.links
    for i in range(len(cells.low)):
        for cell in range(cells.start[i], cells.start[i + 1]):
            j = np.uint64(cells.low[i] + cell - cells.start[i])
            is_copy = (x.repeats[i] >= 0) & (x.repeats[i] == y.repeats[j])
            both_known = x.known[i] * y.known[j]
            gains[cell] = both_known * (_SAME_REPEAT * is_copy - costs.cutoff)
            if both_known == 0:
                gains[cell] = costs.filling
            if x.is_flank[i] | y.is_flank[j]:
                gains[cell] -= costs.bonus
    for k in range(len(x.residues)):
        residue = x.residues[k]
        i = x.columns[k]
        if not library.is_known[residue]:
            continue
        weights = library.weights[library.owner[residue]]
        origin = cells.start[i] - cells.low[i]
        for link in range(links.start[residue], links.start[residue + 1]):
            partner = links.partner[link]
            if column_in_y[partner] >= 0:
                weight = scale * weights[library.owner[partner]]
                gains[origin + column_in_y[partner]] += weight * links.posterior[link]
