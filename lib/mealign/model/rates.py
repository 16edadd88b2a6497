"""A three-state pair-HMM from a few rates. Its weights are odds against chance."""

from typing import NamedTuple

import numpy as np

from mealign.alignment import Move
from mealign.arrays import Floats
from mealign.model.machine import Machine

OWN_RATES = "own rates"
RAGGED = 0.01  # the weight of an end at which one sequence goes on, however far


class Rates(NamedTuple):
    """All are probabilities."""

    identity: float
    transitions: float  # the share of the substitutions that are A-G or C-U
    opening: float  # of a gap, in either sequence
    extension: float

    def machine(self) -> Machine:
        opening, closing = self.opening / 2, 1 - self.extension
        ragged = RAGGED * self.extension
        steps = [
            [1 - self.opening, opening, opening],
            [closing, self.extension, 0],
            [closing, 0, self.extension],
        ]
        with np.errstate(divide="ignore"):
            transitions = np.log(steps)
        return Machine(
            name=OWN_RATES,
            states=("M", "X", "Y"),
            moves=(Move.MATCH, Move.X, Move.Y),
            start=np.log([1, ragged / closing, ragged / closing]),
            transitions=transitions,
            end=np.log([1, ragged / opening, ragged / opening]),
            emissions=(match_odds(self.identity, self.transitions), np.zeros(4), np.zeros(4)),
            terminal=-np.log([1, self.extension, self.extension]),
        )


def match_odds(identity: float, transitions: float) -> Floats:
    """(4, 4) log odds. In the order A, C, G, U, a transition is two places on."""
    transversion = (1 - identity) * (1 - transitions) / 2
    by_step = np.array([identity, transversion, (1 - identity) * transitions, transversion])
    return np.log(4 * by_step[np.subtract.outer(range(4), range(4)) % 4])
