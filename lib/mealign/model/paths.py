"""The states and arcs behind an alignment: the best of the model's paths that give its columns."""

import numpy as np

from mealign.alignment import Alignment, Move
from mealign.alphabet import Alphabet
from mealign.model.automaton import Arc, Automaton
from mealign.model.machine import Machine
from mealign.model.staged import StagedModel


class Route:
    """What an alignment that Viterbi made can say about its path."""

    def __init__(self, model: Machine | Automaton | StagedModel) -> None:
        # Evidence is the same for every match state, so it cannot change which is best.
        self.model = model.last if isinstance(model, StagedModel) else model

    def states(self, alignment: Alignment) -> tuple[str, ...]:
        if isinstance(self.model, Machine):
            return tuple(self.model.states[s] for s in machine_path(self.model, alignment))
        return tuple(arc.target for arc in self._by_column(self.model, alignment))

    def marks(self, alignment: Alignment) -> list[str]:
        """For each column, its arc's mark or nothing. Empty if the model has no marks."""
        if isinstance(self.model, Machine) or not any(arc.mark for arc in self.model.arcs):
            return []
        return [arc.mark for arc in self._by_column(self.model, alignment)]

    @staticmethod
    def _by_column(automaton: Automaton, alignment: Alignment) -> list[Arc]:
        arcs = (automaton.arcs[k] for k in automaton_path(automaton, alignment))
        return [arc for arc in arcs for _ in range(max(arc.steps))]


def machine_path(machine: Machine, alignment: Alignment) -> list[int]:
    """The state of each column."""
    x, y = (np.append(machine.alphabet.encode(side), 0) for side in (alignment.x, alignment.y))
    i, j = alignment.columns.T
    moves = np.frombuffer(alignment.moves, np.uint8)
    emitted = machine.emission_table[:, x[i], y[j]].T
    done_x = (moves != Move.Y).cumsum()
    done_y = (moves != Move.X).cumsum()
    is_terminal = np.where(
        moves == Move.X, np.isin(done_y, (0, len(y) - 1)), np.isin(done_x, (0, len(x) - 1))
    )
    emitted += np.outer(is_terminal & (moves != Move.MATCH), machine.terminal_weights)
    emitted[moves[:, None] != np.array(machine.moves)] = -np.inf
    best = machine.start + emitted[0]
    came_from = []
    for own in emitted[1:]:
        options = best[:, None] + machine.transitions
        came_from.append(options.argmax(axis=0))
        best = options.max(axis=0) + own
    path = [int((best + machine.end).argmax())]
    for sources in reversed(came_from):
        path.append(int(sources[path[-1]]))
    return path[::-1]


def automaton_path(automaton: Automaton, alignment: Alignment) -> list[int]:
    """The places of its arcs in `automaton.arcs`, silent ones too."""
    moves = alignment.moves
    order = {state: k for k, state in enumerate(automaton.states)}
    x, y = (automaton.alphabet.encode(side).tobytes() for side in (alignment.x, alignment.y))
    arcs = sorted(enumerate(automaton.arcs), key=lambda a: (not a[1].is_silent, order[a[1].source]))
    made = {k: _columns(arc) for k, arc in arcs}
    # By column and state: the best score, and the arc that it came by.
    best: list[dict[str, tuple[float, int]]] = [{} for _ in range(len(moves) + 1)]
    best[0][automaton.start] = (0.0, -1)
    i = 0
    j = 0
    for column, reached in enumerate(best):
        for k, arc in arcs:
            if arc.source in reached and moves.startswith(made[k], column):
                score = reached[arc.source][0] + arc.weight
                later = best[column + len(made[k])]
                is_better = score > later.get(arc.target, (-np.inf,))[0]
                if is_better and _fits(arc, automaton.alphabet, x, y, i, j):
                    later[arc.target] = score, k
        if column < len(moves):
            i = i + (moves[column] != Move.Y)
            j = j + (moves[column] != Move.X)
    state = max(best[-1], key=lambda s: best[-1][s][0] + automaton.final.get(s, -np.inf))
    column = len(moves)
    path = []
    while (k := best[column][state][1]) >= 0:
        path.append(k)
        column = column - len(made[k])
        state = automaton.arcs[k].source
    return path[::-1]


def _columns(arc: Arc) -> bytes:
    of_x, of_y = arc.steps
    both = min(of_x, of_y)
    return bytes([Move.MATCH] * both + [Move.X] * (of_x - both) + [Move.Y] * (of_y - both))


def _fits(arc: Arc, alphabet: Alphabet, x: bytes, y: bytes, i: int, j: int) -> bool:
    """Whether the arc can be taken after so many residues."""
    bound: dict[str, int] = {}
    for pattern, codes, done in ((arc.x, x, i), (arc.y, y, j)):
        start = done - max(pattern.find("|"), 0)
        if start < 0:
            return False
        for letter, code in zip(
            pattern.replace("|", ""), codes[start : start + len(pattern)], strict=False
        ):
            wanted = (
                alphabet.table[ord(letter)] if letter.isupper() else bound.setdefault(letter, code)
            )
            if letter != "." and code != wanted:
                return False
    return not (arc.differ and x[i : i + arc.steps[0]] == y[j : j + arc.steps[1]])
