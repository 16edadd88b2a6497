"""Run a model on two pasted sequences, for the page to show."""

import base64
import math
from itertools import pairwise
from typing import Any

import numpy as np

from mealign.aligner.functions import align, align_grid, posterior
from mealign.alignment import Alignment
from mealign.arrays import Floats
from mealign.errors import MealignError, TooLargeError
from mealign.io.sequences import parse_entries
from mealign.model.automaton import Automaton
from mealign.model.kinds import Model
from mealign.model.paths import automaton_path
from mealign.visual_editor.drawing import Drawing

LONGEST = 1000  # residues
MOST_STEPS = 10**8  # cells times arcs
GAMMAS = [round(0.05 * step, 2) for step in range(1, 21)]  # of the threshold scheme
_PIXELS = 300  # at most, along each side of the posterior's picture


def trial(model: Model, drawing: Drawing, pasted_x: str, pasted_y: str) -> dict[str, Any]:
    x = _residues(pasted_x, "x", model)
    y = _residues(pasted_y, "y", model)
    if len(x) * len(y) * len(drawing.arcs) > MOST_STEPS:
        raise TooLargeError(
            "these sequences are too long to try on so many arcs; use mealign align"
        )

    best = align(x, y, model, "viterbi")
    (by_gamma,) = align_grid([(x, y)], {"threshold": GAMMAS}, model=model)
    table = _shrunk(posterior(x, y, model))
    pixels = (255 * np.sqrt(table)).astype(np.uint8)
    return {
        "viterbi": _shown(best) | _path(model, drawing, best),
        "mea": [_shown(mea) | {"gamma": gamma} for (_, gamma), mea in by_gamma.items()],
        "lengths": [len(x), len(y)],
        "shape": table.shape,
        "posterior": base64.b64encode(pixels.tobytes()).decode(),
    }


def _shrunk(table: Floats) -> Floats:
    """Each pixel is the maximum of its cells, so that a thin ridge survives."""
    for axis, length in enumerate(table.shape):
        cells_per_pixel = math.ceil(length / _PIXELS)
        table = np.maximum.reduceat(table, np.arange(0, length, cells_per_pixel), axis)
    return table


def _residues(pasted: str, side: str, model: Model) -> str:
    text = pasted if pasted.lstrip().startswith(">") else f">{side}\n{pasted}"
    lines = text.splitlines()
    entries = parse_entries(lines, f"sequence {side}", model.alphabet, note=lambda _: None)
    records = [record for entry in entries for record in entry.records]
    if len(records) != 1:
        raise MealignError(f"sequence {side}: paste one sequence, not {len(records)}")

    residues = records[0].residues
    if len(residues) > LONGEST:
        raise TooLargeError(
            f"sequence {side} has {len(residues):,} residues, and the editor takes "
            f"{LONGEST:,}; save the model, and use mealign align"
        )
    return residues


def _shown(alignment: Alignment) -> dict[str, Any]:
    x, y = alignment.rows
    return {
        "lines": [x, alignment.mark_line, y, alignment.confidence_line],
        "pairs": alignment.pairs.tolist(),
        "score": alignment.score,
        "accuracy": alignment.expected_accuracy,
    }


def _path(model: Model, drawing: Drawing, best: Alignment) -> dict[str, Any]:
    """The arcs taken, silent ones too; and for each column, its arc and its state."""
    states = best.states or ()
    if isinstance(model, Automaton):
        taken = automaton_path(model, best)
        by_column = [k for k in taken for _ in range(max(model.arcs[k].steps))]
        return {"taken": taken, "arcs": by_column, "states": states}
    places = {(arc.source, arc.target): k for k, arc in enumerate(drawing.arcs)}
    steps = [places.get(step) for step in pairwise(states)]
    return {"taken": steps, "arcs": [None, *steps], "states": states}
