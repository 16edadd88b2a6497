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
from mealign.msa.backbone.family import Family
from mealign.msa.layout import without_empty_columns
from mealign.msa.mea import Costs, Side, join_sides

_BYTES_A_CELL = 5
_SAME_REPEAT = 2.0  # more than any posterior
_ANY, _SURE = range(2)


class _Group(NamedTuple):
    residues: Integers
    columns: Integers  # of those residues, without the columns that the group leaves empty
    side: Side
    known: Floats  # as `side.filled`, of the known residues
    is_flank: Truths  # for each column: whether it holds only flanks, which no bonus may pile up
    repeats: Integers  # for each column: that of one of its residues, or -1


def join(
    family: Family,
    columns: Integers,
    one: Integers,
    other: Integers,
    costs: Costs,
    budget: Budget,
) -> None:
    """Change the `columns` of two groups of sequences, each of which is aligned within itself."""
    if len(one) > len(other):  # only the first group's links are read
        one, other = other, one
    one = np.sort(one)
    other = np.sort(other)
    across = family.weights[np.ix_(one, other)]
    total = across.sum()
    first = _group(family, columns, one, across.sum(axis=1) / total)
    second = _group(family, columns, other, across.sum(axis=0) / total)
    facing = np.full(len(columns), -1)
    facing[second.residues] = np.where(family.is_known[second.residues], second.columns, -1)
    cells = _cells_round_links(family, first, second, facing)
    budget.require(_BYTES_A_CELL * cells.size, "joining two parts of the family")
    gains = np.empty(cells.size, np.float32)
    _fill_gains(gains, cells, family, first, second, facing, 1 / total, costs)
    phases = family.phases
    if len(phases):
        phases = _commonest(phases[second.residues], second.columns)
    of_first, of_second = join_sides(gains, cells, first.side, second.side, costs, phases)
    columns[first.residues] = of_first[first.columns]
    columns[second.residues] = of_second[second.columns]


def _group(family: Family, columns: Integers, members: Integers, shares: Floats) -> _Group:
    share_of = np.full(len(family.weights), -1.0)
    share_of[members] = shares
    residues = np.flatnonzero(share_of[family.owner] >= 0)
    owners = family.owner[residues]
    own = without_empty_columns(columns[residues])
    weights = share_of[owners]
    firsts = np.searchsorted(owners, members)
    lasts = np.searchsorted(owners, members, "right") - 1
    side = Side.of_rows(np.bincount(own, weights).astype(float), own[firsts], own[lasts], shares)
    known = np.bincount(own, weights * family.is_known[residues]).astype(float)
    repeats = np.full(len(known), -1)
    is_repeat = family.repeats[residues] >= 0
    repeats[own[is_repeat]] = family.repeats[residues[is_repeat]]
    is_flank = np.bincount(own, ~family.is_flank[residues]) == 0
    return _Group(residues, own, side, known, is_flank, repeats)


def _commonest(phases: Integers, columns: Integers) -> Integers:
    kinds = np.array([NOT_CODING, 0, 1, 2])
    return kinds[np.argmax([np.bincount(columns, phases == kind) for kind in kinds], axis=0)]


def _cells_round_links(family: Family, group: _Group, other: _Group, facing: Integers) -> Cells:
    """They hold every link, and all the cells between one sure link and the next. A long run of N
    has no links, and counts as sure along its middle."""
    width = len(other.known)
    shape = 2, len(group.known) + 2  # of any link and of sure ones, with a column at either end
    leftmost = np.full(shape, width - 1)
    rightmost = np.zeros(shape, np.int64)
    _find_extents(family, group, facing, leftmost, rightmost)
    is_sure = leftmost[_SURE, :-1] <= rightmost[_SURE, :-1]
    anchors = is_sure * (1 + np.maximum.accumulate(rightmost[_SURE, :-1]))
    in_runs = anchors_in_runs(anchors, group.known == 0, other.known == 0)
    places = np.flatnonzero(in_runs)
    leftmost[_SURE, places] = rightmost[_SURE, places] = in_runs[places] - 1
    from_here = np.minimum.accumulate(leftmost[:, ::-1], axis=1)[:, ::-1]
    up_to_here = np.maximum.accumulate(rightmost, axis=1)
    low = np.minimum(from_here[_ANY, 1:-1], up_to_here[_SURE, :-2])
    return Cells.between(low, np.maximum(up_to_here[_ANY, 1:-1], from_here[_SURE, 2:]))


@entry
def _find_extents(
    family: Family, group: _Group, facing: Integers, leftmost: Integers, rightmost: Integers
) -> None:
    start, partner, p = family.links
    for k in range(len(group.residues)):
        residue = group.residues[k]
        place = group.columns[k] + 1
        for link in range(start[residue], start[residue + 1]):
            opposite = facing[partner[link]]
            if opposite >= 0 and family.is_known[residue]:
                for kind in range(_SURE + 1 if p[link] > 0.9 else _ANY + 1):
                    leftmost[kind, place] = min(leftmost[kind, place], opposite)
                    rightmost[kind, place] = max(rightmost[kind, place], opposite)


@entry
def _fill_gains(
    gains: Singles,
    cells: Cells,
    family: Family,
    group: _Group,
    other: _Group,
    facing: Integers,
    scale: float,
    costs: Costs,
) -> None:
    """`facing` has each known residue's column in the other group."""
    links = family.links
    for i in range(len(cells.low)):
        for cell in range(cells.start[i], cells.start[i + 1]):
            j = np.uint64(cells.low[i] + cell - cells.start[i])
            is_copy = (group.repeats[i] >= 0) & (group.repeats[i] == other.repeats[j])
            gains[cell] = group.known[i] * other.known[j] * (_SAME_REPEAT * is_copy - costs.cutoff)
            if group.known[i] * other.known[j] == 0:
                gains[cell] = costs.filling
            if group.is_flank[i] | other.is_flank[j]:
                gains[cell] -= costs.bonus
    for k in range(len(group.residues)):
        residue = group.residues[k]
        i = group.columns[k]
        if not family.is_known[residue]:
            continue
        weights = family.weights[family.owner[residue]]
        origin = cells.start[i] - cells.low[i]
        for link in range(links.start[residue], links.start[residue + 1]):
            partner = links.partner[link]
            if facing[partner] >= 0:
                weight = scale * weights[family.owner[partner]]
                gains[origin + facing[partner]] += weight * links.p[link]
