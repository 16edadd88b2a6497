"""Any automaton, compiled but one cell at a time, in float64 logarithms."""

import numpy as np

from mealign.alphabet import Alphabet, Codes
from mealign.arrays import Bytes, Floats, Integers
from mealign.engine.jit import entry, inner
from mealign.engine.memory import Space
from mealign.engine.scalar.tables import WholeTables
from mealign.model.automaton import Arc, Automaton

Arcs = tuple[Integers, Floats, Integers, Integers]  # their shapes and weights, and x's and y's keys
SOURCE, TARGET, X_STEPS, Y_STEPS, DIFFER, READER = range(6)  # the slots of a shape
VARIABLES, CONSUMED = range(2)  # the slots of a key


class AutomatonPair(WholeTables):
    """A `Solver` for an automaton."""

    def __init__(self, automaton: Automaton, x: Codes, y: Codes) -> None:
        super().__init__(x, y, len(automaton.states), len(automaton.arcs))
        self.automaton = automaton

    def viterbi(self, space: Space, moves: Bytes, end: int) -> tuple[float, int]:
        arcs, final = self._arcs(1.0)
        table = self._forward(space, arcs, best=True)
        totals = table[-1, -1] + final
        if totals.max() == -np.inf:
            return -np.inf, end
        start = _trace(arcs, table, int(totals.argmax()), moves, int(end))
        return float(totals.max()), start

    def log_likelihood(self, space: Space) -> float:
        self._compiled, self._final = self._arcs(self.automaton.temperature)
        self._forward_table = self._forward(space, self._compiled, best=False)
        self._backward_table = self._table(space)
        self._total = float(np.logaddexp.reduce(self._forward_table[-1, -1] + self._final))
        return self._total

    def _forward(self, space: Space, arcs: Arcs, best: bool) -> Floats:
        table = self._table(space)
        start = self.automaton.states.index(self.automaton.start)
        for first, last in self._slabs():
            _forward(arcs, start, table, first, last, best)
        return table

    def _dense_posterior(self) -> Floats:
        posterior = np.zeros((self.n, self.m))
        f = self._forward_table
        b = self._backward_table
        for row in b:
            row[:] = -np.inf
        b[-1, -1] = self._final
        for first, last in reversed(self._slabs()):
            _backward(self._compiled, f, b, self._total, first, last, posterior)
        return posterior

    def _arcs(self, temperature: float) -> tuple[Arcs, Floats]:
        """The arcs as arrays, silent ones last and in order; and each state's final weight."""
        states = self.automaton.states
        alphabet = self.automaton.alphabet
        number = {state: k for k, state in enumerate(states)}
        arcs = sorted(self.automaton.arcs, key=lambda arc: (arc.is_silent, number[arc.source]))

        # Arcs that read alike share their keys.
        readers = {(arc.x, arc.y, arc.differ): arc for arc in arcs}
        reader_number = {reads: k for k, reads in enumerate(readers)}
        keys_x = np.stack([_keys(arc, arc.x, self.x, alphabet) for arc in readers.values()], axis=1)
        keys_y = np.stack([_keys(arc, arc.y, self.y, alphabet) for arc in readers.values()], axis=1)

        shapes = []
        for arc in arcs:
            reader = reader_number[arc.x, arc.y, arc.differ]
            shapes.append((number[arc.source], number[arc.target], *arc.steps, arc.differ, reader))
        weights = np.array([arc.weight for arc in arcs], float) / temperature
        final = np.array([self.automaton.final.get(state, -np.inf) for state in states])
        return (np.array(shapes, np.int64), weights, keys_x, keys_y), final / temperature


def _keys(arc: Arc, pattern: str, codes: Codes, alphabet: Alphabet) -> Integers:
    """For each position at which the arc could end: (shared variables, consumed residues).

    Each is packed into an integer. The first is -1 where the pattern does not fit.
    """
    letters = pattern.replace("|", "")
    keys = np.full((len(codes) + 1, 2), -1)
    if len(letters) > len(codes):
        return keys

    # under[k] has the residue under the pattern's letter k, for each place of the pattern.
    places = len(codes) - len(letters) + 1
    under = [codes[k : k + places] for k in range(len(letters))]
    fits = np.ones(places, bool)
    for letter, residues in zip(letters, under, strict=True):
        if letter.isupper():
            fits &= residues == alphabet.encode(letter)
        elif letter != ".":
            fits &= residues == under[letters.index(letter)]

    ending = keys[len(letters) :]
    ending[:] = 0
    for variable in arc.shared_variables:
        ending[:, VARIABLES] = ending[:, VARIABLES] * 32 + under[letters.index(variable)]
    if arc.differ:
        for residues in under[len(under) - arc.steps[0] :]:
            ending[:, CONSUMED] = ending[:, CONSUMED] * 32 + residues
    ending[~fits, VARIABLES] = -1
    return keys


@inner
def _applies(shapes: Integers, keys_x: Integers, keys_y: Integers, k: int, i: int, j: int) -> bool:
    """Whether arc k can end at (i, j)."""
    reader = shapes[k, READER]
    x_variables = keys_x[i, reader, VARIABLES]
    if x_variables < 0 or x_variables != keys_y[j, reader, VARIABLES]:
        return False
    return not (shapes[k, DIFFER] and keys_x[i, reader, CONSUMED] == keys_y[j, reader, CONSUMED])


@entry
def _forward(arcs: Arcs, start: int, f: Floats, first: int, last: int, best: bool) -> None:
    """Fill the forward table's cells from `first` up to `last`, counted along the rows."""
    shapes, weights, keys_x, keys_y = arcs
    for cell in range(first, last):
        i, j = divmod(cell, f.shape[1])
        f[i, j] = -np.inf
        if cell == 0:
            f[0, 0, start] = 0.0
        for k in range(len(weights)):
            if _applies(shapes, keys_x, keys_y, k, i, j):
                p = i - shapes[k, X_STEPS]
                q = j - shapes[k, Y_STEPS]
                target = shapes[k, TARGET]
                term = f[p, q, shapes[k, SOURCE]] + weights[k]
                f[i, j, target] = _add(f[i, j, target], term, best)


@entry
def _backward(
    arcs: Arcs, f: Floats, b: Floats, total: float, first: int, last: int, posterior: Floats
) -> None:
    """Pass on the backward values of some cells, and add to the posterior."""
    shapes, weights, keys_x, keys_y = arcs
    for cell in range(last - 1, first - 1, -1):
        i, j = divmod(cell, f.shape[1])
        for k in range(len(weights) - 1, -1, -1):
            if _applies(shapes, keys_x, keys_y, k, i, j):
                p = i - shapes[k, X_STEPS]
                q = j - shapes[k, Y_STEPS]
                source = shapes[k, SOURCE]
                term = weights[k] + b[i, j, shapes[k, TARGET]]
                b[p, q, source] = _add(b[p, q, source], term, False)
                for step in range(min(shapes[k, X_STEPS], shapes[k, Y_STEPS])):
                    posterior[p + step, q + step] += np.exp(f[p, q, source] + term - total)


@entry
def _trace(arcs: Arcs, f: Floats, state: int, moves: Bytes, place: int) -> int:
    shapes, weights, keys_x, keys_y = arcs
    i = f.shape[0] - 1
    j = f.shape[1] - 1
    while i > 0 or j > 0:
        for k in range(len(weights)):
            if shapes[k, TARGET] == state and _applies(shapes, keys_x, keys_y, k, i, j):
                down = shapes[k, X_STEPS]
                along = shapes[k, Y_STEPS]
                if f[i - down, j - along, shapes[k, SOURCE]] + weights[k] == f[i, j, state]:
                    place -= max(down, along)
                    for step in range(max(down, along)):
                        moves[place + step] = (step < down) + 2 * (step < along)
                    i -= down
                    j -= along
                    state = shapes[k, SOURCE]
                    break
    return place


@inner
def _add(a: float, b: float, best: bool) -> float:
    high = max(a, b)
    low = min(a, b)
    if best or not low > high - 40:  # anything smaller is lost in float64
        return high
    return high + np.log1p(np.exp(low - high))
