"""How close a multiple alignment is to its reference."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mealign.alphabet import canonical, is_residue, residues_of, reverse_complement
from mealign.arrays import Floats, Integers
from mealign.structure.notation import partners_in


class Agreement(NamedTuple):
    precision: float  # of the aligned residue pairs, summed over all pairs of rows
    recall: float
    f1: float
    columns: float  # the share of the reference's columns of two or more that are found whole
    width: float  # as a multiple of the reference's


FAILED = Agreement(0.0, 0.0, 0.0, 0.0, np.nan)  # so that a failure never helps a method


def agreement(rows: Sequence[str], reference: Sequence[str]) -> Agreement:
    """A row may be trimmed, all gaps or on the other strand. What it lacks is aligned to nothing.

    >>> agreement(["AC-", "A-G", "AC-"], ["AC", "AG", "AC"])
    Agreement(precision=1.0, recall=0.6666666666666666, f1=0.8, columns=0.5, width=1.5)
    """
    ours, theirs, shared = _column_sizes(rows, reference)
    right_pairs = (shared - 1).sum() / 2
    predicted_pairs = (ours - 1).sum() / 2
    true_pairs = (theirs - 1).sum() / 2

    # Each of a column's n residues counts for 1 / n of it.
    column_shares = 1 / theirs
    has_partner = theirs > 1
    is_in_whole_column = (shared == ours) & (shared == theirs) & has_partner
    whole_columns = round(column_shares[is_in_whole_column].sum())
    true_columns = round(column_shares[has_partner].sum())

    true_width = sum(any(map(str.isalpha, column)) for column in zip(*reference, strict=True))
    return Agreement(
        precision=float(right_pairs / max(1, predicted_pairs)),
        recall=float(right_pairs / max(1, true_pairs)),
        f1=float(2 * right_pairs / max(1, predicted_pairs + true_pairs)),
        columns=whole_columns / max(1, true_columns),
        width=len(rows[0]) / true_width,
    )


def residues_right(rows: Sequence[str], reference: Sequence[str]) -> Floats:
    """What a confidence predicts, for each residue of each row in turn: the share of the others
    in its column that belong there; or if it is alone, the share of rows that lack a partner."""
    ours, theirs, shared = _column_sizes(rows, reference)
    if_aligned = (shared - 1) / np.maximum(ours - 1, 1)
    if_alone = 1 - (theirs - 1) / max(1, len(rows) - 1)
    return np.where(ours > 1, if_aligned, if_alone)


def structure_f1(
    rows: Sequence[str], structure: str, reference: Sequence[str], true_structure: str
) -> float:
    """The F1 of the base pairs that the two consensus structures give the sequences."""
    ours = _base_pairs(rows, structure)
    theirs = _base_pairs(reference, true_structure)
    if not theirs:
        return np.nan
    return 2 * len(ours & theirs) / (len(ours) + len(theirs))


def _base_pairs(rows: Sequence[str], structure: str) -> set[tuple[int, int, int]]:
    """Each base pair as its row's number and its two residues, counted from 1."""
    partners = partners_in(structure)
    opening = np.flatnonzero(partners > np.arange(len(partners)))
    closing = partners[opening]
    base_pairs = set()
    for number, row in enumerate(rows):
        places = np.where(is_residue(row), is_residue(row).cumsum(), 0)
        pairs = zip(places[opening].tolist(), places[closing].tolist(), strict=True)
        base_pairs |= {(number, i, j) for i, j in pairs if i and j}
    return base_pairs


def columns_in(rows: Sequence[str], reference: Sequence[str]) -> Integers:
    """The column of each of the reference's residues, row after row, or -1."""
    by_row = []
    for row, true_row in zip(rows, reference, strict=True):
        text = canonical(residues_of(row))
        whole = canonical(residues_of(true_row))
        residue_columns = np.flatnonzero(is_residue(row))
        columns = np.full(len(whole), -1)
        if text not in whole:
            text = reverse_complement(text)
            residue_columns = residue_columns[::-1]
        start = whole.index(text)
        columns[start : start + len(residue_columns)] = residue_columns
        by_row.append(columns)
    return np.concatenate(by_row)


def _column_sizes(
    rows: Sequence[str], reference: Sequence[str]
) -> tuple[Integers, Integers, Integers]:
    """For each residue, the size of its column: in `rows`, in the reference, and in both."""
    ours = columns_in(rows, reference)
    theirs = columns_in(reference, reference)
    letters = np.frombuffer("".join(reference).replace("-", "").encode(), np.uint8)
    is_inserted = letters >= ord("a")
    # A residue that is aligned to nothing gets a column of its own.
    for columns, is_alone in ((ours, ours < 0), (theirs, is_inserted)):
        columns[is_alone] = columns.max() + 1 + np.arange(is_alone.sum())

    def sizes(columns: Integers) -> Integers:
        _, inverse, counts = np.unique(columns, return_inverse=True, return_counts=True)
        return counts[inverse]

    both = theirs * (ours.max() + 1) + ours
    return sizes(ours), sizes(theirs), sizes(both)
