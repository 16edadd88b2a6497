"""How close an alignment is to its reference."""

from typing import NamedTuple

from mealign.alignment import Alignment
from mealign.arrays import Integers


class Scores(NamedTuple):
    precision: float
    recall: float
    f1: float
    column_score: float


METRICS = Scores._fields


def compare(predicted: Alignment, reference: Alignment) -> Scores:
    """Precision, recall and F1 of the aligned residue pairs; 0 where a denominator is.

    The column score is the share of the reference's columns, each a (position or gap, position
    or gap), that the prediction has too.

    >>> compare(Alignment.from_rows("ACG-", "A-GU"), Alignment.from_rows("ACG", "AGU")).precision
    0.5
    """
    pairs = _set_of_rows(predicted.pairs)
    true_pairs = _set_of_rows(reference.pairs)
    columns = _set_of_rows(predicted.columns)
    true_columns = _set_of_rows(reference.columns)
    right = len(pairs & true_pairs)
    return Scores(
        precision=right / max(1, len(pairs)),
        recall=right / max(1, len(true_pairs)),
        f1=2 * right / max(1, len(pairs) + len(true_pairs)),
        column_score=len(columns & true_columns) / len(true_columns),
    )


def _set_of_rows(table: Integers) -> set[tuple[int, ...]]:
    return set(map(tuple, table.tolist()))


def column_identity(predicted: Alignment, reference: Alignment) -> float:
    """The study's measure: equal letters at equal column numbers, over the longer alignment.

    One extra gap spoils all that follows it, so it serves only to compare with the study.
    """
    columns = zip(*map(str.upper, predicted.rows), strict=True)
    true_columns = zip(*map(str.upper, reference.rows), strict=True)
    same = sum(column == true for column, true in zip(columns, true_columns, strict=False))
    return same / max(len(predicted.moves), len(reference.moves))
