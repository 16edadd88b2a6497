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
    width: float  # over the reference's


FAILED = Agreement(0.0, 0.0, 0.0, 0.0, np.nan)  # so that a failure never helps a method


def agreement(rows: Sequence[str], reference: Sequence[str]) -> Agreement:
    """A row may be trimmed, all gaps or on the other strand. What it lacks is aligned to nothing.

    >>> agreement(["AC-", "A-G", "AC-"], ["AC", "AG", "AC"])
    Agreement(precision=1.0, recall=0.6666666666666666, f1=0.8, columns=0.5, width=1.5)
    """
    ours, theirs, shared = _company(rows, reference)
    right, found, true = ((count - 1).sum() / 2 for count in (shared, ours, theirs))
    whole = (1 / theirs)[(shared == ours) & (shared == theirs) & (theirs > 1)].sum()
    return Agreement(
        float(right / max(1, found)),
        float(right / max(1, true)),
        float(2 * right / max(1, found + true)),
        round(whole) / max(1, round((1 / theirs)[theirs > 1].sum())),
        len(rows[0])
        / sum(any(map(str.isalpha, column)) for column in zip(*reference, strict=True)),
    )


def residues_right(rows: Sequence[str], reference: Sequence[str]) -> Floats:
    """What a confidence predicts, for each residue of each row in turn: the share of the others
    in its column that belong there; or if it is alone, the share of rows that lack a partner."""
    ours, theirs, shared = _company(rows, reference)
    alone = 1 - (theirs - 1) / max(1, len(rows) - 1)
    return np.where(ours > 1, (shared - 1) / np.maximum(ours - 1, 1), alone)


def structure_f1(
    rows: Sequence[str], structure: str, reference: Sequence[str], true_structure: str
) -> float:
    """Of the base pairs that the two consensus structures give the sequences."""

    def base_pairs(own: Sequence[str], marks: str) -> set[tuple[int, int, int]]:
        partners = partners_in(marks)
        found = set()
        opening = np.flatnonzero(partners > np.arange(len(partners)))
        for number, row in enumerate(own):
            places = np.where(is_residue(row), is_residue(row).cumsum(), 0)
            pairs = zip(places[opening].tolist(), places[partners[opening]].tolist(), strict=True)
            found |= {(number, i, j) for i, j in pairs if i and j}
        return found

    ours = base_pairs(rows, structure)
    theirs = base_pairs(reference, true_structure)
    return 2 * len(ours & theirs) / (len(ours) + len(theirs)) if theirs else np.nan


def columns_in(rows: Sequence[str], reference: Sequence[str]) -> Integers:
    """The column of each of the reference's residues, row after row, or -1."""
    found = []
    for row, true_row in zip(rows, reference, strict=True):
        text = canonical(residues_of(row))
        whole = canonical(residues_of(true_row))
        own = np.flatnonzero(is_residue(row))
        columns = np.full(len(whole), -1)
        if text not in whole:
            text = reverse_complement(text)
            own = own[::-1]
        start = whole.index(text)
        columns[start : start + len(own)] = own
        found.append(columns)
    return np.concatenate(found)


def _company(rows: Sequence[str], reference: Sequence[str]) -> tuple[Integers, Integers, Integers]:
    """For each residue, how many share its column: here, in the reference, and in both."""
    ours = columns_in(rows, reference)
    theirs = columns_in(reference, reference)
    inserted = np.frombuffer("".join(reference).replace("-", "").encode(), np.uint8) >= ord("a")
    for labels, is_alone in ((ours, ours < 0), (theirs, inserted)):
        labels[is_alone] = labels.max() + 1 + np.arange(is_alone.sum())

    def alike(labels: Integers) -> Integers:
        _, inverse, counts = np.unique(labels, return_inverse=True, return_counts=True)
        return counts[inverse]

    return alike(ours), alike(theirs), alike(theirs * (ours.max() + 1) + ours)
