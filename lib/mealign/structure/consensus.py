"""The structure that the rows of a multiple alignment share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mealign.alphabet import RNA, canonical, is_residue, residues_of
from mealign.arrays import Floats, Integers, Sequences
from mealign.engine.band.values import Band
from mealign.engine.cells import Cells
from mealign.engine.jit import entry
from mealign.engine.memory import Budget
from mealign.structure.family_rounds import refolded_together
from mealign.structure.fold import folding
from mealign.structure.fold.base_pairs import Folds
from mealign.structure.fold.bonuses import Homologues
from mealign.structure.model import LONGEST_GENE, StructureModel
from mealign.structure.notation import brackets

_HOMOLOGUES = 8  # each row is folded with so many
_WORTH_PAIRING = 0.3  # the mean probability that a pair of columns needs
_WHOLE = 0.75  # a row whose ends hold less of the family between them is a fragment
_LONG_GAP = 0.15  # the share of the family's residues within a gap that cuts a row into parts
_MAIN_PART = 0.6  # the share of a row's residues in one part, for the others to be strays
_FEW_ROWS = 0.25  # a column counts as reached by at least this share of the rows
_WINDOW = 3000  # columns of a genome that are folded at once
_OVERLAP = 200  # more columns on each side of a window


class _Effort(NamedTuple):
    rows: int  # different ones that are folded
    refolds: int


_FOR_GENES = _Effort(rows=24, refolds=2)
_FOR_GENOMES = _Effort(rows=4, refolds=1)


def consensus(model: StructureModel, rows: Sequence[str], budget: Budget) -> str:
    """A bracket or a dot for each column: the nested pairs of greatest mean probability."""
    width = len(rows[0])
    rows = sorted(set(map(canonical, rows)))
    if all(len(residues_of(row)) <= LONGEST_GENE for row in rows):
        pairs, p = _column_pairs(model, rows, _FOR_GENES, budget)
    else:
        windows = [_in_window(model, rows, start, budget) for start in range(0, width, _WINDOW)]
        pairs_by_window, p_by_window = zip(*windows, strict=True)
        pairs = np.concatenate(pairs_by_window)
        p = np.concatenate(p_by_window)
    return brackets(nested(pairs, p - _WORTH_PAIRING, width))


def _in_window(
    model: StructureModel, rows: list[str], start: int, budget: Budget
) -> tuple[Integers, Floats]:
    first = max(0, start - _OVERLAP)
    window = [row[first : start + _WINDOW + _OVERLAP] for row in rows]
    pairs, p = _column_pairs(model.in_windows, window, _FOR_GENOMES, budget)
    opens_in_window = (pairs[:, 0] + first) // _WINDOW == start // _WINDOW
    return pairs[opens_in_window] + first, p[opens_in_window]


def _column_pairs(
    model: StructureModel, rows: list[str], effort: _Effort, budget: Budget
) -> tuple[Integers, Floats]:
    """Pairs of columns, and the mean probability of each."""
    assert model.grammar
    rows = [row for row in rows if residues_of(row)]
    if not rows:
        return np.zeros((0, 2), np.int64), np.zeros(0)

    ends, shares = _extents(rows)
    shuffled = np.random.default_rng(0).permutation(len(rows))
    chosen = shuffled[np.argsort(-shares[shuffled], kind="stable")[: effort.rows]]
    sequences = Sequences.of([RNA.encode(residues_of(rows[k])) for k in chosen])
    columns = [np.flatnonzero(is_residue(rows[k])) for k in chosen]

    folds = folding.fold(model.grammar, sequences, budget)
    refolding = model.rounds[-1].refolding
    pairs = _homologues(ends[chosen])
    if refolding and len(pairs):
        band = _as_posteriors(columns, pairs, len(rows[0]))
        for _ in range(effort.refolds):
            homologues = Homologues.of(sequences, folds, pairs, band)
            folds = refolded_together(homologues, refolding, threads=1, budget=budget)

    # A fragment lacks some of its bases' partners, and so folds worse.
    weights = shares[chosen] ** 3
    return _by_columns(folds, columns, ends[chosen], weights)


def _extents(rows: list[str]) -> tuple[Integers, Floats]:
    """Each row's first and last column, and the share of the family that lies between them.
    A row that is no fragment is given every column."""
    width = len(rows[0])
    depth = np.zeros(width, np.int64)
    for row in rows:
        depth += is_residue(row)
    residues_before = np.append(0, depth.cumsum())
    ends = np.array([_ends_of(np.flatnonzero(is_residue(row)), residues_before) for row in rows])
    firsts = ends[:, 0]
    stops = ends[:, 1] + 1

    # Where many rows have ended, a column counts by the rest, unless those are very few.
    begun = np.bincount(firsts, minlength=width + 1)
    ended = np.bincount(stops, minlength=width + 1)
    reaching = np.maximum((begun - ended).cumsum()[:-1], _FEW_ROWS * len(rows))
    occupancy = np.minimum(depth / reaching, 1)
    occupancy_before = np.append(0, occupancy.cumsum())
    shares = (occupancy_before[stops] - occupancy_before[firsts]) / occupancy_before[-1]

    is_whole = shares >= _WHOLE
    ends[is_whole] = (0, width - 1)
    shares[is_whole] = 1
    return ends, shares


def _ends_of(columns: Integers, residues_before: Integers) -> tuple[int, int]:
    """A row's first and last column, without strays. An aligner likes ends to match, and so can
    leave a fragment's last bases far from the rest.

    `residues_before` counts the family's residues up to each column.
    """
    skipped = residues_before[columns[1:]] - residues_before[columns[:-1] + 1]
    is_long_gap = skipped > _LONG_GAP * residues_before[-1]
    parts = np.split(columns, np.flatnonzero(is_long_gap) + 1)
    main = max(parts, key=len)
    if len(main) < _MAIN_PART * len(columns):
        main = columns
    return int(main[0]), int(main[-1])


def _homologues(ends: Integers) -> Integers:
    """Some pairs of rows of like extent. A missing end would count against base pairs."""
    count = len(ends)
    steps = range(1, _HOMOLOGUES // 2 + 1)
    near = {tuple(sorted((x, (x + step) % count))) for x in range(count) for step in steps}
    pairs = np.array(sorted(near))
    firsts = ends[pairs, 0]
    lasts = ends[pairs, 1]
    in_both = lasts.min(axis=1) - firsts.max(axis=1)
    in_either = lasts.max(axis=1) - firsts.min(axis=1)
    are_two_rows = pairs[:, 0] != pairs[:, 1]
    have_like_extents = in_both >= _WHOLE * in_either
    return pairs[are_two_rows & have_like_extents]


def nested(pairs: Integers, gains: Floats, width: int) -> Integers:
    """Each position's partner or -1, for the nested pairs with the greatest sum of gains."""
    pairs = pairs[gains > 0]
    gains = gains[gains > 0]
    order = np.lexsort((-pairs[:, 0], pairs[:, 1]))
    return _nested(np.ascontiguousarray(pairs[order]), gains[order], width)


def _as_posteriors(columns: list[Integers], pairs: Integers, width: int) -> Band:
    """The alignment, as the posterior of some pairs of its rows."""
    facing = []
    for x, y in pairs:
        places = np.full(width, -1)
        places[columns[y]] = np.arange(len(columns[y]))
        facing.append(places[columns[x]])
    low = np.concatenate(facing)
    rows = np.cumsum([0, *map(len, facing)])
    cells = Cells.one_a_row(np.maximum(low, 0))
    is_aligned = low >= 0
    return Band(rows, cells, is_aligned.astype(np.float32))


def _by_columns(
    folds: Folds, columns: list[Integers], ends: Integers, weights: Floats
) -> tuple[Integers, Floats]:
    """The pairs of columns that some fold pairs, and the mean probability of each over the rows
    that reach both columns."""
    row_folds = zip(columns, folds.unpacked(), strict=True)
    placed = np.concatenate([row_columns[fold.pairs] for row_columns, fold in row_folds])
    row_of = np.repeat(np.arange(len(columns)), np.diff(folds.start))
    is_within = (ends[row_of, 0] <= placed[:, 0]) & (placed[:, 1] <= ends[row_of, 1])

    pairs, inverse = np.unique(placed[is_within], axis=0, return_inverse=True)
    weighted = folds.p * weights[row_of]
    votes = np.bincount(inverse.ravel(), weighted[is_within])
    reaches = (ends[:, 0] <= pairs[:, :1]) & (pairs[:, 1:] <= ends[:, 1])
    return pairs, votes / (reaches @ weights)


@entry
def _nested(pairs: Integers, gains: Floats, width: int) -> Integers:
    """`pairs` come by their second position, inner ones first. They are few, so each pair's best
    inside is found by a scan of its own."""
    worth = gains.copy()  # to which each pair's best inside is added
    best = np.zeros(width + 1)
    chosen = np.full(width + 1, -1)  # the last pair of the best structure up to each position

    def scan(first: int, last: int) -> None:
        k = np.searchsorted(pairs[:, 1], first)
        best[first] = 0.0
        for j in range(first, last):
            best[j + 1] = best[j]
            chosen[j + 1] = -1
            while k < len(pairs) and pairs[k, 1] == j:
                opening = pairs[k, 0]
                if opening >= first and best[opening] + worth[k] > best[j + 1]:
                    best[j + 1] = best[opening] + worth[k]
                    chosen[j + 1] = k
                k += 1

    for k in range(len(pairs)):
        scan(pairs[k, 0] + 1, pairs[k, 1])
        worth[k] += best[pairs[k, 1]]

    partners = np.full(width, -1)
    waiting = [(0, width)]
    while waiting:
        first, j = waiting.pop()
        scan(first, j)
        while j > first:
            j -= 1
            if chosen[j + 1] >= 0:
                i = pairs[chosen[j + 1], 0]
                partners[i] = j
                partners[j] = i
                waiting.append((i + 1, j))
                j = i
    return partners
