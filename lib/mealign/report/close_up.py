"""One pair's three alignments, stacked under its first sequence so that they can be compared."""

from itertools import groupby
from typing import NamedTuple

from mealign.alignment import Alignment, Move
from mealign.benchmark.analysis.close_ups import Case

WIDTH = 90
Cell = tuple[str, str]  # a character, and its CSS class
_BLANK = (" ", "")


class Line(NamedTuple):
    label: str
    runs: list[Cell]


def stacked(case: Case) -> list[list[Line]]:
    """Blocks of lines: x, and then y as the reference, Viterbi and MEA place it."""
    reference = case.pair.reference
    alignments = {"Reference": reference, "Viterbi": case.viterbi, "MEA": case.mea}
    insertions = {name: _insertions(alignment) for name, alignment in alignments.items()}
    # Before each residue of x, and after the last, the longest of the three insertions.
    widths = [max(map(len, rivals)) for rivals in zip(*insertions.values(), strict=True)]
    true_columns = set(map(tuple, reference.columns.tolist()))

    lines = {"x": _x_cells(reference.x, widths)}
    for name, alignment in alignments.items():
        columns = _columns_under_x(alignment, insertions[name], widths)
        lines[f"y, {name}"] = _y_cells(alignment, columns, true_columns)
        if alignment.has_confidence:
            lines[f"confidence, {name}"] = _confidence_cells(alignment, columns)
    return [
        [Line(label, _runs(cells[start : start + WIDTH])) for label, cells in lines.items()]
        for start in range(0, len(lines["x"]) - 1, WIDTH)
    ]


def _insertions(alignment: Alignment) -> list[list[int]]:
    """Before each residue of x, and after the last: the columns that hold y alone."""
    insertions: list[list[int]] = [[]]
    for column, move in enumerate(alignment.moves):
        if move == Move.Y:
            insertions[-1].append(column)
        else:
            insertions.append([])
    return insertions


def _x_cells(x: str, widths: list[int]) -> list[Cell]:
    """A blank stands after the last residue, so that the last insertion is padded like any."""
    cells = []
    for letter, width in zip(f"{x} ", widths, strict=True):
        cells += [("-", "pad")] * width
        cells.append((letter, ""))
    return cells


def _columns_under_x(
    alignment: Alignment, insertions: list[list[int]], widths: list[int]
) -> list[int | None]:
    """For each cell of x's line, the alignment's column that stands under it, if any does."""
    columns_of_x = (column for column, move in enumerate(alignment.moves) if move != Move.Y)
    columns: list[int | None] = []
    for inserted, width in zip(insertions, widths, strict=True):
        columns += inserted
        columns += [None] * (width - len(inserted))
        columns.append(next(columns_of_x, None))
    return columns


def _y_cells(
    alignment: Alignment, columns: list[int | None], true_columns: set[tuple[int, ...]]
) -> list[Cell]:
    row = alignment.rows[1]
    residues = alignment.columns.tolist()
    return [
        _BLANK if column is None else (row[column], _verdict(residues[column], true_columns))
        for column in columns
    ]


def _confidence_cells(alignment: Alignment, columns: list[int | None]) -> list[Cell]:
    marks = alignment.confidence_line
    cells = []
    for column in columns:
        if column is None:
            cells.append(_BLANK)
        else:
            mark = marks[column]
            cells.append((mark, "sure" if mark in "9*" else "unsure"))
    return cells


def _verdict(column: list[int], true_columns: set[tuple[int, ...]]) -> str:
    if tuple(column) in true_columns:
        return ""
    return "missed" if -1 in column else "wrong"


def _runs(cells: list[Cell]) -> list[Cell]:
    """Neighbours of one CSS class are joined."""
    runs = []
    for css_class, run in groupby(cells, key=lambda cell: cell[1]):
        text = "".join(character for character, _ in run)
        runs.append((text, css_class))
    return runs
