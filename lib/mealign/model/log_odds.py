"""A three-state pair-HMM and a random model, as scores and affine gap costs."""

from dataclasses import dataclass

import numpy as np

from mealign.arrays import Floats
from mealign.errors import MealignError
from mealign.model.counting import MOVES, STATES
from mealign.model.machine import Defaults, Machine


@dataclass(frozen=True)
class RandomModel:
    """x and y drawn apart. Before each residue, a sequence stops with probability `stop`."""

    x: Floats  # the probability of each letter
    y: Floats
    stop: float = 0.01


@dataclass(frozen=True)
class LogOdds:
    """In nats. Each pair of values is for a residue of x against a gap, and then for one of y."""

    match: Floats  # (letters, letters)
    gap_open: Floats  # (2,)
    gap_extend: Floats  # (2,)
    gap_letters: Floats  # (2, letters); 0 where the random model emits as the gap states do
    start: Floats  # (3,): added if the first column is M, X or Y
    end: Floats  # (3,): likewise for the last

    def machine(self) -> Machine:
        """Gotoh's algorithm with these scores, and no gap in x beside a gap in y."""
        open_x, open_y = self.gap_open
        extend_x, extend_y = self.gap_extend
        no = -np.inf
        return Machine(
            name="log-odds",
            states=STATES,
            moves=MOVES,
            start=self.start + np.array([0, open_x, open_y]),
            transitions=np.array([[0, open_x, open_y], [0, extend_x, no], [0, no, extend_y]]),
            end=self.end,
            emissions=(self.match, *self.gap_letters),
            defaults=Defaults("viterbi"),
        )


def background_of(hmm: Machine, stop: float = 0.01) -> RandomModel:
    """The random model that emits as the gap states do, so that gap costs ignore the residues."""
    return RandomModel(np.exp(hmm.emissions[1]), np.exp(hmm.emissions[2]), stop)


def log_odds(hmm: Machine, random: RandomModel | None = None) -> LogOdds:
    """Scores under which every alignment gets log P(path) - log P(x, y | random model).

    Each match is charged M→M. So opening a gap pays in advance for the way back, less that M→M;
    `end` refunds it to a gap that never closes, and `start` swaps the first transition for π.

    >>> from mealign import load_model
    >>> log_odds(load_model("study")).gap_open.round(2).tolist()
    [-5.98, -5.91]
    """
    a = hmm.transitions
    if hmm.moves != MOVES or hmm.terminal_weights.any() or max(a[1, 2], a[2, 1]) > -np.inf:
        raise MealignError("log-odds scores need three states M, X and Y, with no X↔Y transition")
    random = random or background_of(hmm)
    gaps_are_possible = np.isfinite([a[0], a[:, 0]]).all()
    letters_are_possible = min(*random.x, *random.y) > 0
    if not (gaps_are_possible and letters_are_possible):
        raise MealignError(
            "log-odds scores need gaps and letters that are possible; use a pseudocount"
        )

    going_on = np.log1p(-random.stop)
    background = np.log([random.x, random.y])
    way_back = a[:, 0] - a[0, 0]
    return LogOdds(
        match=hmm.emissions[0] + a[0, 0] - background[0][:, None] - background[1] - 2 * going_on,
        gap_open=a[0, 1:] + way_back[1:] - going_on,
        gap_extend=a.diagonal()[1:] - going_on,
        gap_letters=np.array(hmm.emissions[1:]) - background,
        start=hmm.start - a[0] - 2 * np.log(random.stop),
        end=hmm.end - way_back,
    )
