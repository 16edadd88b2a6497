"""The scores of `accuracy.compare` for every two rows of an alignment, counted by column.

Residues that share both their predicted column and their true one make a *cell*. Each count is then
a product of two tables that say which rows have a residue in each column, or in each cell.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from mealign.arrays import Floats, Integers, Singles

ALONE = -1  # in place of the column of a residue that is aligned to nothing
_AT_ONCE = 10**7  # about so many numbers are in the table of a block, or of a chunk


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
        predicted_pairs = in_ours[block] @ in_ours.T
        true_pairs = in_theirs[block] @ in_theirs.T
        right_pairs = np.zeros_like(predicted_pairs)
        # These are residues of either row, whatever their partners.
        paired_in_both = np.zeros_like(predicted_pairs)

        for start in range(0, len(cells), step):
            chunk = cells[start : start + step]
            is_in_chunk = (start <= cell_of) & (cell_of < start + step)
            place_in_chunk = np.where(is_in_chunk, cell_of - start, ALONE)
            in_cell = _occupancy(owners, place_in_chunk, count)
            in_both_columns = in_ours[:, chunk // width] * in_theirs[:, chunk % width]
            right_pairs += in_cell[block] @ in_cell.T
            paired_in_both += in_cell[block] @ in_both_columns.T
            paired_in_both += in_both_columns[block] @ in_cell.T

        tables = right_pairs, predicted_pairs, true_pairs, paired_in_both
        for row in range(first, min(first + step, count - 1)):
            counts = np.array([table[row - first, row + 1 :] for table in tables])
            residues = lengths[row] + lengths[row + 1 :]
            yield _scores(counts.astype(float), residues)


def _occupancy(owners: Integers, columns: Integers, count: int) -> Singles:
    """(rows, columns): 1 where a row has a residue. `owners` has the row of each residue."""
    table = np.zeros((count, columns.max(initial=ALONE) + 1), np.float32)
    is_aligned = columns != ALONE
    table[owners[is_aligned], columns[is_aligned]] = 1
    return table


def _scores(counts: Floats, residues: Integers) -> Floats:
    right_pairs, predicted_pairs, true_pairs, paired_in_both = counts
    unpaired_in_both = residues - 2 * predicted_pairs - 2 * true_pairs + paired_in_both
    precision = right_pairs / np.maximum(predicted_pairs, 1)
    recall = right_pairs / np.maximum(true_pairs, 1)
    f1 = 2 * right_pairs / np.maximum(predicted_pairs + true_pairs, 1)
    column_score = (right_pairs + unpaired_in_both) / (residues - true_pairs)
    return np.stack([precision, recall, f1, column_score], axis=1)
