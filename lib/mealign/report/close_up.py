"""One pair's three alignments, stacked under its first sequence so that they can be compared."""

from itertools import groupby
from typing import NamedTuple

from mealign.alignment import Alignment, Move
from mealign.benchmark.analysis.close_ups import Case

WIDTH = 90
Cell = tuple[str, str]  # a character, and its CSS class


class Line(NamedTuple):
    label: str
    runs: list[Cell]


def stacked(case: Case) -> list[list[Line]]:
    """Blocks of lines: x, and then y as the reference, Viterbi and MEA place it."""
    reference = case.pair.reference
    alignments = {"Reference": reference, "Viterbi": case.viterbi, "MEA": case.mea}
    slots = [_slots(alignment) for alignment in alignments.values()]
    room = [max(map(len, own)) for own in zip(*slots, strict=True)]
    right = set(map(tuple, reference.columns.tolist()))
    of_x = [(letter, "") for letter in f"{reference.x} "]
    lines = {"x": [cell for k, n in enumerate(room) for cell in [("-", "pad")] * n + [of_x[k]]]}
    for (name, alignment), own in zip(alignments.items(), slots, strict=True):
        columns = alignment.columns.tolist()
        row = alignment.rows[1]
        marks = alignment.confidence_line if alignment.has_confidence else " " * len(row)
        letters = lines[f"y, {name}"] = []
        tenths: list[Cell] = []
        places = iter(k for k, move in enumerate(alignment.moves) if move != Move.Y)
        for inserted, size in zip(own, room, strict=True):
            padding = [None] * (size - len(inserted))
            for k in (*inserted, *padding, next(places, None)):
                if k is None:
                    letters.append((" ", ""))
                    tenths.append((" ", ""))
                else:
                    letters.append((row[k], _verdict(columns[k], right)))
                    tenths.append((marks[k], "sure" if marks[k] in "9*" else "unsure"))
        if alignment.has_confidence:
            lines[f"confidence, {name}"] = tenths
    return [
        [Line(label, _runs(cells[start : start + WIDTH])) for label, cells in lines.items()]
        for start in range(0, len(lines["x"]) - 1, WIDTH)
    ]


def _slots(alignment: Alignment) -> list[list[int]]:
    """Before each residue of x, and after the last: the columns that hold y alone."""
    slots: list[list[int]] = [[]]
    for column, move in enumerate(alignment.moves):
        if move == Move.Y:
            slots[-1].append(column)
        else:
            slots.append([])
    return slots


def _verdict(column: list[int], right: set[tuple[int, ...]]) -> str:
    if tuple(column) in right:
        return ""
    return "missed" if -1 in column else "wrong"


def _runs(cells: list[Cell]) -> list[Cell]:
    return [("".join(c for c, _ in run), kind) for kind, run in groupby(cells, lambda c: c[1])]
