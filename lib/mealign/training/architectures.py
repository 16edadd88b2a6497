"""Untrained machines, with weights that are a reasonable place to start."""

import numpy as np

from mealign.alignment import Move
from mealign.model.machine import Defaults, Machine


def starting_machine(matches: int = 3, gaps: int = 2, terminal: bool = True) -> Machine:
    """Match states from conserved to diverged, and pairs of gap states from short to long.

    It is symmetric in x and y. A gap may follow any gap in the other sequence.
    """
    identities = np.linspace(0.92, 0.5, matches) if matches > 1 else np.array([0.75])
    extensions = np.linspace(0.45, 0.92, gaps) if gaps > 1 else np.array([0.75])
    moves = (Move.MATCH,) * matches + (Move.X,) * gaps + (Move.Y,) * gaps
    states = []
    for letter, count in (("M", matches), ("X", gaps), ("Y", gaps)):
        states += [f"{letter}{k + 1}" for k in range(count)]

    match = slice(matches)
    x = slice(matches, matches + gaps)
    y = slice(matches + gaps, None)
    opening = 0.02 * np.geomspace(1, 0.2, gaps)
    transitions = np.zeros((len(moves), len(moves)))
    transitions[match, match] = np.where(np.eye(matches), 0.93, 0.02)
    for gap, other_gap in ((x, y), (y, x)):
        transitions[match, gap] = np.outer(np.geomspace(0.4, 1.2, matches), opening)
        transitions[gap, match] = (1 - extensions)[:, None] / matches
        transitions[gap, gap] = np.diag(extensions)
        transitions[gap, other_gap] = np.outer(1 - extensions, opening)

    match_emissions = [np.log(np.where(np.eye(4), 4 * p, 4 * (1 - p) / 3)) for p in identities]
    gap_emissions = [np.zeros(4)] * 2 * gaps
    start = np.log([1.0] * matches + [0.2] * 2 * gaps)
    mean_gap_lengths = list(1 / (1 - extensions))
    end = start - np.log([1.0] * matches + mean_gap_lengths * 2)
    terminal_weight = 0.05 if terminal else 0.0
    with np.errstate(divide="ignore"):
        return Machine(
            name="trained",
            states=tuple(states),
            moves=moves,
            start=start,
            transitions=np.log(transitions),
            end=end,
            emissions=(*match_emissions, *gap_emissions),
            terminal=np.array([0.0] * matches + [terminal_weight] * 2 * gaps),
            defaults=Defaults("mea", "threshold", 0.75),
        )
