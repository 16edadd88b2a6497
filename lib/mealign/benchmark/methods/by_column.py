"""The scores of `accuracy.compare` for every two rows of an alignment, counted by column.

Residues that share both their predicted column and their true one make a *cell*. Each count is then
a product of two tables that say which rows have a residue in each column, or in each cell.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from mealign.arrays import Floats, Integers, Singles

ALONE = -1  # in place of the column of a residue that is aligned to nothing
_AT_ONCE = 10**7  # numbers in a table


def pair_scores(predicted: Sequence[Integers], true: Sequence[Integers]) -> Iterator[Floats]:
    """Each row has its residues' columns. Gives (later rows, scores) for each row but the last."""
    count = len(true)
    lengths = np.array([len(columns) for columns in true])
    owners = np.repeat(np.arange(count), lengths)
    ours = np.concatenate(predicted)
    theirs = np.concatenate(true)
    in_ours = _occupancy(owners, ours, count)
    in_theirs = _occupancy(owners, theirs, count)
    has_cell = (ours != ALONE) & (theirs != ALONE)
    width = in_theirs.shape[1]
    cells, cell_of = np.unique((ours * width + theirs)[has_cell], return_inverse=True)
    owners = owners[has_cell]

    step = max(1, _AT_ONCE // count)
    for first in range(0, count - 1, step):
        block = slice(first, first + step)
        found = in_ours[block] @ in_ours.T
        expected = in_theirs[block] @ in_theirs.T
        right = np.zeros_like(found)
        paired_in_both = np.zeros_like(found)  # residues of either row, whatever their partners
        for start in range(0, len(cells), step):
            some = cells[start : start + step]
            in_chunk = np.where(
                (start <= cell_of) & (cell_of < start + step), cell_of - start, ALONE
            )
            in_cell = _occupancy(owners, in_chunk, count)
            in_both_columns = in_ours[:, some // width] * in_theirs[:, some % width]
            right += in_cell[block] @ in_cell.T
            paired_in_both += in_cell[block] @ in_both_columns.T
            paired_in_both += in_both_columns[block] @ in_cell.T
        for row in range(first, min(first + step, count - 1)):
            later = row - first, slice(row + 1, None)
            residues = lengths[row] + lengths[row + 1 :]
            counts = np.array([right[later], found[later], expected[later], paired_in_both[later]])
            yield _scores(counts.astype(float), residues)


def _occupancy(owners: Integers, columns: Integers, count: int) -> Singles:
    table = np.zeros((count, columns.max(initial=ALONE) + 1), np.float32)
    is_aligned = columns != ALONE
    table[owners[is_aligned], columns[is_aligned]] = 1
    return table


def _scores(counts: Floats, residues: Integers) -> Floats:
    right, found, expected, paired_in_both = counts
    unpaired_in_both = residues - 2 * found - 2 * expected + paired_in_both
    precision = right / np.maximum(found, 1)
    recall = right / np.maximum(expected, 1)
    f1 = 2 * right / np.maximum(found + expected, 1)
    column_score = (right + unpaired_in_both) / (residues - expected)
    return np.stack([precision, recall, f1, column_score], axis=1)
