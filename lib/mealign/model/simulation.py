"""Draw alignments from a machine that is a proper generative model."""

from bisect import bisect
from collections.abc import Iterator

import numpy as np

from mealign.alignment import Alignment, Move
from mealign.arrays import Floats
from mealign.errors import MealignError
from mealign.model.counting import MOVES, STATES
from mealign.model.machine import Machine


def pair_hmm(divergence: float, delta: float, epsilon: float, mean_columns: float) -> Machine:
    """Three states with uniform bases: a match differs with probability `divergence`.

    A gap opens with probability `delta`, half of it on each side, and goes on with `epsilon`.
    """
    stop = 1 / mean_columns
    transitions = [
        [1 - delta, delta / 2, delta / 2],
        [1 - epsilon, epsilon, 0],
        [1 - epsilon, 0, epsilon],
    ]
    match = np.where(np.eye(4), (1 - divergence) / 4, divergence / 12)
    with np.errstate(divide="ignore"):
        return Machine(
            name="true",
            states=STATES,
            moves=MOVES,
            start=np.log(transitions[0]),
            transitions=np.log(transitions) + np.log1p(-stop),
            end=np.full(3, np.log(stop)),
            emissions=(np.log(match), np.log([0.25] * 4), np.log([0.25] * 4)),
        )


def simulate(machine: Machine, rng: np.random.Generator) -> Iterator[Alignment]:
    """Endless independent draws. Either sequence may be empty."""
    size = len(machine.states)
    letters = np.array(list(machine.alphabet.letters))
    first = _cumulative(machine.start)
    onward = [  # from each state: into each state, and last to the end
        _cumulative(np.append(row, end))
        for row, end in zip(machine.transitions, machine.end, strict=True)
    ]
    emitted = [_cumulative(emission.ravel()) for emission in machine.emissions]
    while True:
        path = [bisect(first, rng.random())]
        while (state := bisect(onward[path[-1]], rng.random())) < size:
            path.append(state)
        moves = np.array([machine.moves[state] for state in path], np.uint8)

        # Each column draws a place in its state's flattened table, in which x is a match's row.
        uniforms = rng.random(len(path))
        drawn = np.array([bisect(emitted[s], u) for s, u in zip(path, uniforms, strict=True)])
        x = np.where(moves == Move.MATCH, drawn // len(letters), drawn)[moves != Move.Y]
        y = (drawn % len(letters))[moves != Move.X]
        yield Alignment("".join(letters[x]), "".join(letters[y]), moves.tobytes())


def _cumulative(logs: Floats) -> list[float]:
    totals = np.exp(logs).cumsum()
    if abs(totals[-1] - 1) > 1e-6:
        raise MealignError("only a machine whose weights sum to 1 can be simulated")
    return (totals / totals[-1]).tolist()
