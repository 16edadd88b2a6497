"""Fit the three-state pair-HMM by counting the columns of reference alignments."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mealign.alignment import Alignment, Move
from mealign.alphabet import RNA
from mealign.arrays import Floats
from mealign.errors import MealignError
from mealign.model.machine import Machine

NORMALISATIONS = ("conditional", "joint")
STATES = ("M", "X", "Y")
MOVES = (Move.MATCH, Move.X, Move.Y)
ALLOWED = np.array([[1, 1, 1], [1, 1, 0], [1, 0, 1]])  # no gap in x beside a gap in y


@dataclass(frozen=True)
class Counts:
    """The sufficient statistics. Ambiguity codes are left out of the emissions."""

    match: Floats  # (4, 4)
    gaps: Floats  # (2, 4): residues of x alone, then of y alone
    transitions: Floats  # (3, 3)

    def __sub__(self, other: "Counts") -> "Counts":
        return Counts(
            match=self.match - other.match,
            gaps=self.gaps - other.gaps,
            transitions=self.transitions - other.transitions,
        )


def count(alignments: Iterable[Alignment]) -> Counts:
    symbols = len(RNA.symbols)
    emitted = np.zeros((3, symbols, symbols))
    transitions = np.zeros((3, 3))
    for alignment in alignments:
        states = np.frombuffer(alignment.moves, np.uint8) % 3  # places in `STATES`
        i, j = alignment.columns.T
        x = np.append(RNA.encode(alignment.x), 0)
        y = np.append(RNA.encode(alignment.y), 0)
        np.add.at(emitted, (states, x[i], y[j]), 1)  # a gap's -1 reads the appended 0
        np.add.at(transitions, (states[:-1], states[1:]), 1)
    gaps = np.array([emitted[1, :4, 0], emitted[2, 0, :4]])
    return Counts(match=emitted[0, :4, :4], gaps=gaps, transitions=transitions)


def estimate(
    counts: Counts, normalisation: str = "conditional", pseudocount: float = 0.5
) -> Machine:
    """Maximum likelihood with pseudocounts, a uniform start and no weight on ending.

    `joint` match emissions sum to 1 over all sixteen pairs. `conditional` ones sum to 1 in each
    row, which gives P(y | x) and so no generative model; the study's results use those.
    """
    if normalisation not in NORMALISATIONS:
        raise MealignError(f"{normalisation!r} is not one of {', '.join(NORMALISATIONS)}")
    if not 0 <= pseudocount < np.inf:
        raise MealignError(f"the pseudocount must be 0 or more, not {pseudocount}")
    match = counts.match.reshape((4, 4) if normalisation == "conditional" else (1, 16))
    gaps = _log_shares(counts.gaps + pseudocount)
    return Machine(
        name=normalisation,
        states=STATES,
        moves=MOVES,
        start=np.full(3, -np.log(3)),
        transitions=_log_shares(counts.transitions + pseudocount, ALLOWED),
        end=np.zeros(3),
        emissions=(_log_shares(match + pseudocount).reshape(4, 4), gaps[0], gaps[1]),
        provenance={"method": normalisation, "pseudocount": pseudocount},
    )


def gap_parameters(machine: object) -> dict[str, float]:
    """δ and ε of a three-state pair-HMM; nothing for any other model."""
    if not isinstance(machine, Machine) or machine.moves != MOVES:
        return {}
    a = np.exp(machine.transitions)
    if not np.allclose(a.sum(axis=1), 1, atol=0.05):
        return {}
    return {
        "delta": float(a[0, 1] + a[0, 2]),
        "epsilon": float(a[1, 1] + a[2, 2]) / 2,
        "epsilon_x": float(a[1, 1]),
        "epsilon_y": float(a[2, 2]),
    }


def _log_shares(counts: Floats, allowed: Floats | int = 1) -> Floats:
    """Normalise each row over what is allowed. A row with no counts is uniform."""
    counts = counts * allowed
    counts = np.where(counts.sum(axis=1, keepdims=True) > 0, counts, allowed)
    with np.errstate(divide="ignore"):
        return np.log(counts / counts.sum(axis=1, keepdims=True))
