"""The states and arcs behind an alignment: the best of the model's paths that give its columns."""

import numpy as np

from mealign.alignment import Alignment, Move
from mealign.alphabet import Alphabet
from mealign.arrays import Floats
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
        """Each column's arc. An arc is repeated for each of its columns."""
        arcs = (automaton.arcs[k] for k in automaton_path(automaton, alignment))
        return [arc for arc in arcs for _ in range(max(arc.steps))]


def machine_path(machine: Machine, alignment: Alignment) -> list[int]:
    """The state of each column."""
    emitted = _column_emissions(machine, alignment)
    best = machine.start + emitted[0]
    came_from = []
    for emission in emitted[1:]:
        options = best[:, None] + machine.transitions
        came_from.append(options.argmax(axis=0))
        best = options.max(axis=0) + emission

    path = [int((best + machine.end).argmax())]
    for sources in reversed(came_from):
        path.append(int(sources[path[-1]]))
    return path[::-1]


def _column_emissions(machine: Machine, alignment: Alignment) -> Floats:
    """(columns, states): each state's weight for a column, or -inf if it makes another move."""
    # A gap's position, -1, reads the appended 0.
    x = np.append(machine.alphabet.encode(alignment.x), 0)
    y = np.append(machine.alphabet.encode(alignment.y), 0)
    i, j = alignment.columns.T
    emitted = machine.emission_table[:, x[i], y[j]].T

    moves = np.frombuffer(alignment.moves, np.uint8)
    done_x = (moves != Move.Y).cumsum()
    done_y = (moves != Move.X).cumsum()
    is_outside_x = np.isin(done_x, (0, len(x) - 1))
    is_outside_y = np.isin(done_y, (0, len(y) - 1))
    is_terminal = np.where(moves == Move.X, is_outside_y, is_outside_x) & (moves != Move.MATCH)
    emitted += np.outer(is_terminal, machine.terminal_weights)

    emitted[moves[:, None] != np.array(machine.moves)] = -np.inf
    return emitted


def automaton_path(automaton: Automaton, alignment: Alignment) -> list[int]:
    """The places of its arcs in `automaton.arcs`, silent ones too."""
    moves = alignment.moves
    order = {state: k for k, state in enumerate(automaton.states)}
    x = automaton.alphabet.encode(alignment.x).tobytes()
    y = automaton.alphabet.encode(alignment.y).tobytes()

    # Silent arcs stay within a column, so they go first, in the order of their states.
    arcs = list(enumerate(automaton.arcs))
    arcs.sort(key=lambda numbered: (not numbered[1].is_silent, order[numbered[1].source]))
    arc_moves = {k: _moves_of(arc) for k, arc in arcs}

    # By column and state: the best score, and the arc that it came by.
    best: list[dict[str, tuple[float, int]]] = [{} for _ in range(len(moves) + 1)]
    best[0][automaton.start] = (0.0, -1)
    i = 0
    j = 0
    for column, reached in enumerate(best):
        for k, arc in arcs:
            if arc.source in reached and moves.startswith(arc_moves[k], column):
                score = reached[arc.source][0] + arc.weight
                later = best[column + len(arc_moves[k])]
                score_to_beat, _ = later.get(arc.target, (-np.inf, -1))
                if score > score_to_beat and _fits(arc, automaton.alphabet, x, y, i, j):
                    later[arc.target] = score, k
        if column < len(moves):
            if moves[column] != Move.Y:
                i += 1
            if moves[column] != Move.X:
                j += 1

    at_end = best[-1]
    state = max(at_end, key=lambda last: at_end[last][0] + automaton.final.get(last, -np.inf))
    column = len(moves)
    path = []
    while (k := best[column][state][1]) >= 0:
        path.append(k)
        column -= len(arc_moves[k])
        state = automaton.arcs[k].source
    return path[::-1]


def _moves_of(arc: Arc) -> bytes:
    of_x, of_y = arc.steps
    both = min(of_x, of_y)
    return bytes([Move.MATCH] * both + [Move.X] * (of_x - both) + [Move.Y] * (of_y - both))


def _fits(arc: Arc, alphabet: Alphabet, x: bytes, y: bytes, i: int, j: int) -> bool:
    """Whether the arc can be taken after i residues of x and j of y."""
    variables: dict[str, int] = {}
    for pattern, codes, done in ((arc.x, x, i), (arc.y, y, j)):
        look_back = max(pattern.find("|"), 0)
        start = done - look_back
        if start < 0:
            return False
        window = codes[start : start + len(pattern)]
        for letter, code in zip(pattern.replace("|", ""), window, strict=False):
            if letter == ".":
                continue
            if letter.isupper():
                wanted = alphabet.table[ord(letter)]
            else:
                wanted = variables.setdefault(letter, code)
            if code != wanted:
                return False

    if not arc.differ:
        return True
    of_x, of_y = arc.steps
    return x[i : i + of_x] != y[j : j + of_y]
