"""Needleman–Wunsch, Gotoh, Smith–Waterman and overlap alignment, as machines."""

import io
import math
import os
from numbers import Real
from typing import Any

import numpy as np

from mealign.alignment import Move
from mealign.alphabet import NUCLEOTIDES, Alphabet
from mealign.arrays import Floats, Truths
from mealign.errors import MealignError
from mealign.io.text import read_lines
from mealign.model.machine import Defaults, Machine

MODES = ("global", "local", "overlap", "semiglobal")

_Parts = dict[str, Any]  # a `Machine`'s states and weights, by the names of its fields


def classic(
    match: float = 5.0,
    mismatch: float = -4.0,
    gap_open: float = -10.0,
    gap_extend: float = -1.0,
    mode: str = "global",
    *,
    matrix: Any = None,
    temperature: float = 1.0,
) -> Machine:
    """A model whose scores are added. A gap of length k scores gap_open + (k - 1) * gap_extend.

    `mode` is "global", "local", "overlap" for free end gaps, or "semiglobal" for all of y within
    x. `matrix` replaces `match` and `mismatch`: a Biopython substitution matrix, its name or its
    file. The decoder is Viterbi unless MEA is asked for; the posterior weighs an alignment by
    exp(score / temperature).

    >>> import mealign
    >>> a = mealign.align("UUUGAUCCUUU", "CCGAUCCGG", classic(2, -3, -5, -2, mode="local"))
    >>> a.score, a.pairs[0].tolist()
    (10.0, [3, 2])
    """
    if mode not in MODES:
        raise MealignError(f"mode {mode!r} is not one of {', '.join(MODES)}")
    check_gaps(gap_open, gap_extend)
    alphabet, scores = substitution_scores(match, mismatch, matrix)

    parts = _global_parts(scores, gap_open, gap_extend)
    if mode in ("overlap", "semiglobal"):
        is_free = np.array([False, True, mode == "overlap"])
        parts = _with_free_ends(parts, is_free, gap_extend)
    if mode == "local":
        parts = _with_flanks(parts, len(scores))

    settings = {"match": match, "mismatch": mismatch} if matrix is None else {}
    settings |= {"gap_open": gap_open, "gap_extend": gap_extend}
    return Machine(
        name=mode,
        alphabet=alphabet,
        temperature=temperature,
        defaults=Defaults("viterbi"),
        provenance={"mode": mode, "scores": {key: float(value) for key, value in settings.items()}},
        **parts,
    )


def _global_parts(scores: Floats, gap_open: float, gap_extend: float) -> _Parts:
    # A gap's residues each emit gap_extend, so opening adds only the rest.
    opening = gap_open - gap_extend
    gap = np.full(len(scores), float(gap_extend))
    transitions = np.array([[0, opening, opening], [0, 0, opening], [0, opening, 0]], float)
    return {
        "states": ("M", "X", "Y"),
        "moves": (Move.MATCH, Move.X, Move.Y),
        "start": transitions[0],
        "transitions": transitions,
        "end": np.zeros(3),
        "emissions": (scores, gap, gap),
    }


def _with_free_ends(parts: _Parts, is_free: Truths, gap_extend: float) -> _Parts:
    """In a free state, an end gap's residues get their cost back, and so does its opening."""
    openings = parts["transitions"][0]
    return parts | {
        "start": np.where(is_free, 0, openings),
        "end": np.where(is_free, -openings, 0),
        "terminal": np.where(is_free, -float(gap_extend), 0),
    }


def _with_flanks(parts: _Parts, letters: int) -> _Parts:
    """Each flank reads x and then y at no cost, so that a local alignment has one path."""
    match = 0
    x_before, y_before, x_after, y_after = range(3, 7)
    no = -np.inf
    transitions = np.full((7, 7), no)
    transitions[:3, :3] = parts["transitions"]
    transitions[x_before, [x_before, y_before, match]] = 0
    transitions[y_before, [y_before, match]] = 0
    transitions[match, [x_after, y_after]] = 0
    transitions[x_after, [x_after, y_after]] = 0
    transitions[y_after, y_after] = 0
    free = np.zeros(letters)
    return {
        "states": (*parts["states"], "X_before", "Y_before", "X_after", "Y_after"),
        "moves": (*parts["moves"], Move.X, Move.Y, Move.X, Move.Y),
        "start": np.array([0, no, no, 0, 0, no, no]),
        "transitions": transitions,
        "end": np.array([0, no, no, no, 0, 0, 0]),
        "emissions": (*parts["emissions"], free, free, free, free),
    }


def check_gaps(gap_open: float, gap_extend: float) -> None:
    for name, value in (("gap_open", gap_open), ("gap_extend", gap_extend)):
        if _finite(name, value) > 0:
            raise MealignError(f"{name} is {value}, but scores are added, so it must be 0 or less")


def substitution_scores(match: float, mismatch: float, matrix: Any) -> tuple[Alphabet, Floats]:
    """An ambiguity code is a letter like any other here, as it is in Biopython."""
    if matrix is None:
        same = np.eye(len(NUCLEOTIDES.letters), dtype=bool)
        return NUCLEOTIDES, np.where(same, _finite("match", match), _finite("mismatch", mismatch))
    if isinstance(matrix, str | os.PathLike):
        matrix = _load_matrix(os.fspath(matrix))
    letters = getattr(matrix, "alphabet", [""])  # a plain array has none, and is refused
    if np.ndim(matrix) != 2 or not all(len(letter) == 1 for letter in letters):
        raise MealignError("matrix must be a Biopython substitution matrix of single letters")
    if not np.isfinite(np.array(matrix, float)).all():
        raise MealignError("the matrix holds a score that is not a finite number")
    return Alphabet("".join(letters).upper()), np.array(matrix, float)


def _finite(name: str, value: Any) -> float:
    if not isinstance(value, Real) or not math.isfinite(value):
        raise MealignError(f"{name} must be a finite number, not {value!r}")
    return float(value)


def _load_matrix(name: str) -> Any:
    from Bio.Align import substitution_matrices

    known = substitution_matrices.load()
    if name.upper() in known:
        return substitution_matrices.load(name.upper())
    if not os.path.isfile(name):
        raise MealignError(f"matrix {name!r} is not a file, nor one of {', '.join(known)}")
    lines = [line for line in read_lines(name) if line.strip() and not line.startswith("#")]
    try:
        if len(lines) > 1 and len(lines) - 1 == len(lines[0].split()):
            return substitution_matrices.read(io.StringIO("\n".join(lines)))
    except (ValueError, AssertionError, IndexError):
        pass
    raise MealignError(
        f"{name}: not a matrix in NCBI's layout: a line of letters, then a row for each"
    )
