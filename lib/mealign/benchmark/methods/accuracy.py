"""How close an alignment is to its reference."""

from typing import NamedTuple

from mealign.alignment import Alignment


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
    found, true = ({*map(tuple, a.pairs.tolist())} for a in (predicted, reference))
    columns, true_columns = ({*map(tuple, a.columns.tolist())} for a in (predicted, reference))
    right = len(found & true)
    return Scores(
        right / max(1, len(found)),
        right / max(1, len(true)),
        2 * right / max(1, len(found) + len(true)),
        len(columns & true_columns) / len(true_columns),
    )


def column_identity(predicted: Alignment, reference: Alignment) -> float:
    """The study's measure: equal letters at equal column numbers, over the longer alignment.

    One extra gap spoils all that follows it, so it serves only to compare with the study.
    """
    columns = (zip(*(row.upper() for row in a.rows), strict=True) for a in (predicted, reference))
    same = sum(a == b for a, b in zip(*columns, strict=False))
    return same / max(len(predicted.moves), len(reference.moves))
