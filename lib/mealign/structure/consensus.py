"""The structure that the rows of a multiple alignment share."""

from collections.abc import Sequence

import numpy as np

from mealign.alphabet import RNA, canonical, is_residue, residues_of
from mealign.arrays import Floats, Integers, Sequences
from mealign.engine.band.values import Band
from mealign.engine.jit import entry
from mealign.engine.memory import Budget
from mealign.structure.family_rounds import refolded_together
from mealign.structure.fold import folding
from mealign.structure.fold.base_pairs import Folds
from mealign.structure.fold.bonuses import Homologues
from mealign.structure.model import StructureModel
from mealign.structure.notation import brackets

LONGEST = 12_000  # residues in a row that is folded
_ROWS, _HOMOLOGUES = 24, 8  # so many different rows are folded, each with so many homologues
_LEAST = 0.3  # the mean probability at which a pair of columns is worth pairing
_REFOLDS = 2


def consensus(model: StructureModel, rows: Sequence[str], budget: Budget) -> str:
    """A bracket or a dot for each column: the nested pairs of greatest mean probability."""
    assert model.grammar
    width = len(rows[0])
    rows = sorted({canonical(row) for row in rows if len(residues_of(row)) <= LONGEST})
    if not rows:
        return "." * width
    rows = [rows[k] for k in np.random.default_rng(0).permutation(len(rows))[:_ROWS]]
    sequences = Sequences.of([RNA.encode(residues_of(row)) for row in rows])
    columns = [np.flatnonzero(is_residue(row)) for row in rows]
    folds, refolding = folding.fold(model.grammar, sequences, budget), model.rounds[-1].refolding
    if refolding and len(rows) > 1:
        pairs, band = _as_posteriors(columns, width)
        for _ in range(_REFOLDS):
            folds = refolded_together(
                Homologues.of(sequences, folds, pairs, band), refolding, 1, budget
            )
    return brackets(nested(*_by_columns(folds, columns), width))


def nested(pairs: Integers, gains: Floats, width: int) -> Integers:
    """Each position's partner or -1, for the nested pairs with the greatest sum of gains."""
    pairs, gains = pairs[gains > 0], gains[gains > 0]
    order = np.lexsort((-pairs[:, 0], pairs[:, 1]))
    return _nested(np.ascontiguousarray(pairs[order]), gains[order], width)


def _as_posteriors(columns: list[Integers], width: int) -> tuple[Integers, Band]:
    """Some pairs of rows, with the alignment as their posterior."""
    count, steps = len(columns), range(1, _HOMOLOGUES // 2 + 1)
    chosen = {tuple(sorted((x, (x + step) % count))) for x in range(count) for step in steps}
    pairs, facing = np.array(sorted(pair for pair in chosen if pair[0] != pair[1])), []
    for x, y in pairs:
        places = np.full(width, -1)
        places[columns[y]] = np.arange(len(columns[y]))
        facing.append(places[columns[x]])
    low, rows = np.concatenate(facing), np.cumsum([0, *map(len, facing)])
    return pairs, Band(rows, np.maximum(low, 0), np.arange(len(low) + 1), (low >= 0).astype("f4"))


def _by_columns(folds: Folds, columns: list[Integers]) -> tuple[Integers, Floats]:
    """Pairs of columns, and how far the mean probability of each is above `_LEAST`."""
    placed = np.concatenate(
        [of_row[fold.pairs] for of_row, fold in zip(columns, folds.each(), strict=True)]
    )
    pairs, inverse = np.unique(placed, axis=0, return_inverse=True)
    return pairs, np.bincount(inverse.ravel(), folds.p, len(pairs)) / len(columns) - _LEAST


@entry
def _nested(pairs: Integers, gains: Floats, width: int) -> Integers:
    """`pairs` come by their second position, inner ones first. They are few, so each pair's best
    inside is found by a scan of its own."""
    worth, best = gains.copy(), np.zeros(width + 1)
    chosen = np.full(width + 1, -1)  # the last pair of the best structure up to each position

    def scan(first: int, last: int) -> None:
        k, best[first] = np.searchsorted(pairs[:, 1], first), 0.0
        for j in range(first, last):
            best[j + 1], chosen[j + 1] = best[j], -1
            while k < len(pairs) and pairs[k, 1] == j:
                if pairs[k, 0] >= first and best[pairs[k, 0]] + worth[k] > best[j + 1]:
                    best[j + 1], chosen[j + 1] = best[pairs[k, 0]] + worth[k], k
                k += 1

    for k in range(len(pairs)):
        scan(pairs[k, 0] + 1, pairs[k, 1])
        worth[k] += best[pairs[k, 1]]
    partners, waiting = np.full(width, -1), [(0, width)]
    while waiting:
        first, j = waiting.pop()
        scan(first, j)
        while j > first:
            j -= 1
            if chosen[j + 1] >= 0:
                i = pairs[chosen[j + 1], 0]
                partners[i], partners[j] = j, i
                waiting.append((i + 1, j))
                j = i
    return partners
