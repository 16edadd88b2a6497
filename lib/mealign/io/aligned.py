"""Whether rows that are given as an alignment are one. FASTA does not say so, but the rows do."""

import math
from collections.abc import Iterable
from itertools import combinations

import numpy as np

from mealign.alphabet import GAPS, RNA, residues_of
from mealign.errors import MealignError
from mealign.io.records import Entry, Note, Record, check_aligned

PADDED = "some rows lack their last gaps, and are padded."

_SAMPLED = 20  # rows that are compared
_FEWEST_COLUMNS = 50  # with fewer, distant homologues cannot be told from chance
_END = 20  # residues, by which a row that has lost its inner gaps is known
_DEVIATIONS = 3  # an identity so many standard deviations above chance shows a relation
_BIAS = 0.05  # the identity above chance that long strangers may have, as by their codons


def aligned_records(entry: Entry, source: str, note: Note) -> list[Record]:
    """A reference's records, all of one width. One with a name of its own is taken at its word."""
    records = list(entry.records)
    rows = [record.row for record in records]
    if entry.form == "FASTA":
        padded_rows = padded(rows)
        if padded_rows != rows:
            records = [
                record._replace(row=row) for record, row in zip(records, padded_rows, strict=True)
            ]
            note(f"{source}: {PADDED}")

    check_aligned(records, source)
    if not (entry.tags.get("AC") or entry.tags.get("ID")):
        try:
            check_in_step(rows)
        except MealignError as error:
            raise MealignError(f"{source}, line {entry.line}: {error}") from None
    return records


def padded(rows: list[str]) -> list[str]:
    """Add the last gaps that rows lack, as IMGT's do, if they are plainly aligned all the same."""
    width = max(map(len, rows), default=0)
    short = [row for row in rows if len(row) < width]
    if not short or not any(map(_has_inner_gaps, rows)) or _may_be_a3m(rows):
        return rows
    for row in _sample(short):
        others = _sample([other for other in rows if len(other) != len(row)])
        if _is_out_of_step(row, others):
            return rows
    return [row.ljust(width, "-") for row in rows]


def check_in_step(rows: list[str]) -> None:
    """Refuse rows that only happen to be equally long."""
    if any(map(_has_inner_gaps, rows)):
        return
    by_chance = [_agree_by_chance(row, other) for row, other in combinations(_sample(rows), 2)]
    if 2 * sum(by_chance) > len(by_chance):
        raise MealignError(
            "the sequences are not aligned: they have no inner gaps, and most agree no better than "
            "chance; give unrelated ones, such as a genome's segments, one at a time, and align "
            "related ones first with mealign msa"
        )


def _has_inner_gaps(row: str) -> bool:
    before_end = row.rstrip(GAPS)
    return any(gap in before_end for gap in GAPS)


def _may_be_a3m(rows: list[str]) -> bool:
    """A3M's rows are ragged too, but have equally many capitals and dashes."""
    counts = {sum(map(str.isupper, row)) + row.count("-") for row in rows}
    has_both_cases = any(row not in (row.upper(), row.lower()) for row in rows)
    return has_both_cases and len(counts) == 1


def _is_out_of_step(row: str, others: list[str]) -> bool:
    """Whether a row seems to be a bare sequence, or from another alignment in the same file."""
    if all(_agree_by_chance(row, other) for other in others):
        return True

    residues = residues_of(row)
    with_gaps = _matches(row, others)
    without_gaps = _matches(residues, map(residues_of, others))

    # A row that has lost its inner gaps ends as the others do, but in earlier columns.
    end = slice(-_END, None)
    cut_to_length = (other.ljust(len(row))[: len(row)] for other in others)
    end_in_place = _matches(row[end], (other[end] for other in cut_to_length))
    end_to_end = _matches(residues[end], (residues_of(other)[end] for other in others))
    has_slipped = row == residues and end_to_end > end_in_place + len(others) * _END / 4
    return has_slipped or without_gaps > 1.1 * with_gaps  # a tenth more is beyond luck


def _matches(row: str, others: Iterable[str]) -> int:
    return sum(_compared(row, other)[0] for other in others)


def _agree_by_chance(row: str, other: str) -> bool:
    matches, columns, chance = _compared(row, other)
    if columns < _FEWEST_COLUMNS or 2 * matches > columns:
        return False
    deviation = math.sqrt(chance * (1 - chance) / columns)
    return matches / columns < chance + max(_DEVIATIONS * deviation, _BIAS)


def _compared(row: str, other: str) -> tuple[int, int, float]:
    """Their equal bases, the columns in which both have a base, and the identity by chance."""
    width = min(len(row), len(other))
    text = (row[:width] + other[:width]).encode("ascii", "replace")
    codes = np.frombuffer(text.translate(RNA.table), np.uint8).reshape(2, width)
    both_are_bases = (codes < len(RNA.letters)).all(axis=0)
    x, y = codes[:, both_are_bases]
    equal_pairs = np.bincount(x, minlength=4) @ np.bincount(y, minlength=4)
    chance = equal_pairs / max(1, len(x)) ** 2
    return int((x == y).sum()), len(x), float(chance)


def _sample(rows: list[str]) -> list[str]:
    """Up to `_SAMPLED` rows, evenly spread, with the first and the last."""
    places = np.linspace(0, len(rows) - 1, min(len(rows), _SAMPLED))
    return [rows[round(place)] for place in places]
