"""Any automaton, compiled but one cell at a time, in float64 logarithms."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mealign.alphabet import Alphabet, Codes
from mealign.engine.batch import Integers
from mealign.engine.jit import entry, inner
from mealign.engine.memory import Space
from mealign.engine.vector.values import LANES
from mealign.engine.wide import skewed
from mealign.model.automaton import Arc, Automaton

Array = Any


class ScalarPair:
    """A `Solver` that keeps whole tables: (row, column, state)."""

    def __init__(self, automaton: Automaton, x: Codes, y: Codes) -> None:
        self.automaton, self.x, self.y, self.n, self.m = automaton, x, y, len(x), len(y)
        self.shape = (self.n + 1, self.m + 1, len(automaton.states))
        self.block_rows = (self.n // LANES + 1) * LANES
        self.viterbi_size = 8 * int(np.prod(self.shape))
        self.posterior_size = 2 * self.viterbi_size
        self.outside = 12 * self.block_rows * (self.m + LANES)

    def viterbi(self, space: Space, moves: Array, end: int) -> tuple[float, int]:
        arcs, final = self._arcs(1.0)
        table = self._table(space)
        _forward(arcs, self.automaton.states.index(self.automaton.start), table, True)
        totals = table[-1, -1] + final
        if totals.max() == -np.inf:
            return -np.inf, end
        return float(totals.max()), _trace(arcs, table, int(totals.argmax()), moves, int(end))

    def log_likelihood(self, space: Space) -> float:
        self._compiled, self._final = self._arcs(self.automaton.temperature)
        self._tables, self._posterior = (self._table(space), self._table(space)), None
        start = self.automaton.states.index(self.automaton.start)
        _forward(self._compiled, start, self._tables[0], False)
        self._total = float(np.logaddexp.reduce(self._tables[0][-1, -1] + self._final))
        return self._total

    def posterior_blocks(self) -> Iterator[tuple[int, int, Array]]:
        if self._posterior is None:
            dense = _backward(self._compiled, self._final, *self._tables, self._total)
            self._posterior = skewed(np.minimum(dense, 1, out=dense), 1, np.float32(0))
        yield 0, self.block_rows // LANES, self._posterior

    def _table(self, space: Space) -> Array:
        table = space.take(int(np.prod(self.shape)), np.float64).reshape(self.shape)
        table[:] = -np.inf
        return table

    def _arcs(self, temperature: float) -> tuple[Any, Array]:
        """The arcs as arrays, silent ones last and in order; and each state's final weight."""
        states, alphabet = self.automaton.states, self.automaton.alphabet
        arcs = sorted(self.automaton.arcs, key=lambda a: (a.is_silent, states.index(a.source)))
        shapes = [
            (states.index(a.source), states.index(a.target), *a.steps, a.differ) for a in arcs
        ]
        keys = [
            np.stack([_keys(arc, (arc.x, arc.y)[side], codes, alphabet) for arc in arcs], axis=1)
            for side, codes in enumerate((self.x, self.y))
        ]
        weights = np.array([arc.weight for arc in arcs], float) / temperature
        final = np.array([self.automaton.final.get(state, -np.inf) for state in states])
        return (np.array(shapes, np.int64), weights, *keys), final / temperature


def _keys(arc: Arc, pattern: str, codes: Codes, alphabet: Alphabet) -> Integers:
    """For each position at which the arc could end: (shared variables, consumed residues).

    Each is packed into an integer. The first is -1 where the pattern does not fit.
    """
    whole, keys = pattern.replace("|", ""), np.full((len(codes) + 1, 2), -1)
    if len(whole) > len(codes):
        return keys
    at = [codes[k : len(codes) - len(whole) + k + 1] for k in range(len(whole))]
    fits, own = np.ones(len(codes) - len(whole) + 1, bool), keys[len(whole) :]
    for letter, found in zip(whole, at, strict=True):
        if letter != ".":
            fits &= found == (
                alphabet.encode(letter) if letter.isupper() else at[whole.index(letter)]
            )
    own[:] = 0
    for variable in arc.shared_variables:
        own[:, 0] = own[:, 0] * 32 + at[whole.index(variable)]
    for found in at[len(at) - arc.steps[0] :] if arc.differ else ():
        own[:, 1] = own[:, 1] * 32 + found
    own[~fits, 0] = -1
    return keys


@inner
def _applies(shapes: Array, keys_x: Array, keys_y: Array, k: int, i: int, j: int) -> bool:
    """Whether arc k can end at (i, j)."""
    if keys_x[i, k, 0] < 0 or keys_x[i, k, 0] != keys_y[j, k, 0]:
        return False
    return not (shapes[k, 4] and keys_x[i, k, 1] == keys_y[j, k, 1])


@entry
def _forward(arcs: Any, start: int, f: Array, best: bool) -> None:
    shapes, weights, keys_x, keys_y = arcs
    f[0, 0, start] = 0.0
    for i in range(f.shape[0]):
        for j in range(f.shape[1]):
            for k in range(len(weights)):
                if _applies(shapes, keys_x, keys_y, k, i, j):
                    term = f[i - shapes[k, 2], j - shapes[k, 3], shapes[k, 0]] + weights[k]
                    f[i, j, shapes[k, 1]] = _add(f[i, j, shapes[k, 1]], term, best)


@entry
def _backward(arcs: Any, final: Array, f: Array, b: Array, total: float) -> Array:
    """Fill the backward table, and return the posterior."""
    shapes, weights, keys_x, keys_y = arcs
    posterior = np.zeros((f.shape[0] - 1, f.shape[1] - 1))
    b[-1, -1] = final
    for i in range(f.shape[0] - 1, -1, -1):
        for j in range(f.shape[1] - 1, -1, -1):
            for k in range(len(weights) - 1, -1, -1):
                if _applies(shapes, keys_x, keys_y, k, i, j):
                    p, q, source = i - shapes[k, 2], j - shapes[k, 3], shapes[k, 0]
                    term = weights[k] + b[i, j, shapes[k, 1]]
                    b[p, q, source] = _add(b[p, q, source], term, False)
                    for step in range(min(shapes[k, 2], shapes[k, 3])):
                        posterior[p + step, q + step] += np.exp(f[p, q, source] + term - total)
    return posterior


@entry
def _trace(arcs: Any, f: Array, state: int, moves: Array, place: int) -> int:
    shapes, weights, keys_x, keys_y = arcs
    i, j = f.shape[0] - 1, f.shape[1] - 1
    while i > 0 or j > 0:
        for k in range(len(weights)):
            if shapes[k, 1] == state and _applies(shapes, keys_x, keys_y, k, i, j):
                down, along = shapes[k, 2], shapes[k, 3]
                if f[i - down, j - along, shapes[k, 0]] + weights[k] == f[i, j, state]:
                    place -= max(down, along)
                    for step in range(max(down, along)):
                        moves[place + step] = (step < down) + 2 * (step < along)
                    i, j, state = i - down, j - along, shapes[k, 0]
                    break
    return place


@inner
def _add(a: float, b: float, best: bool) -> float:
    high, low = max(a, b), min(a, b)
    return high if best or not low > high - 40 else high + np.log1p(np.exp(low - high))
