"""Any automaton, compiled but one cell at a time, in float64 logarithms."""

import math
from collections.abc import Iterator

import numpy as np

from mealign.alphabet import Alphabet, Codes
from mealign.engine.batch import Bytes, Integers, Singles
from mealign.engine.jit import entry, inner
from mealign.engine.memory import Space
from mealign.engine.vector.values import LANES
from mealign.engine.wide import skewed
from mealign.model.automaton import Arc, Automaton
from mealign.model.machine import Floats

# Each arc's (source, target, steps in x and y, differ, column of keys), its weight, and the keys.
Arcs = tuple[Integers, Floats, Integers, Integers]
_STEPS_AT_ONCE = 10**7  # a tenth of a second or so, after which Ctrl-C is heard


class WholeTables:
    """What the scalar solvers share: tables of (row, column, state), filled a slab at a time."""

    def __init__(self, x: Codes, y: Codes, states: int, steps_a_cell: int) -> None:
        self.x, self.y, self.n, self.m = x, y, len(x), len(y)
        self.shape = (self.n + 1, self.m + 1, states)
        self.block_rows = (self.n // LANES + 1) * LANES
        self.viterbi_size = 8 * math.prod(self.shape)
        self.posterior_size = 2 * self.viterbi_size
        self.outside = 12 * self.block_rows * (self.m + LANES)
        self._cells_at_once = max(1, _STEPS_AT_ONCE // steps_a_cell)
        self._posterior: Singles | None = None

    def posterior_blocks(self) -> Iterator[tuple[int, int, Singles]]:
        if self._posterior is None:
            dense = self._dense_posterior()
            self._posterior = skewed(np.minimum(dense, 1, out=dense), 1, np.float32(0))
        yield 0, self.block_rows // LANES, self._posterior

    def _dense_posterior(self) -> Floats:
        raise NotImplementedError

    def _table(self, space: Space) -> Floats:
        return space.take(math.prod(self.shape), np.float64).reshape(self.shape)

    def _slabs(self) -> list[tuple[int, int]]:
        cells, step = (self.n + 1) * (self.m + 1), self._cells_at_once
        return [(first, min(first + step, cells)) for first in range(0, cells, step)]


class ScalarPair(WholeTables):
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
        return float(totals.max()), _trace(arcs, table, int(totals.argmax()), moves, int(end))

    def log_likelihood(self, space: Space) -> float:
        self._compiled, self._final = self._arcs(self.automaton.temperature)
        self._tables = self._forward(space, self._compiled, best=False), self._table(space)
        self._total = float(np.logaddexp.reduce(self._tables[0][-1, -1] + self._final))
        return self._total

    def _forward(self, space: Space, arcs: Arcs, best: bool) -> Floats:
        table, start = self._table(space), self.automaton.states.index(self.automaton.start)
        for first, last in self._slabs():
            _forward(arcs, start, table, first, last, best)
        return table

    def _dense_posterior(self) -> Floats:
        posterior, (f, b) = np.zeros((self.n, self.m)), self._tables
        for row in b:
            row[:] = -np.inf
        b[-1, -1] = self._final
        for first, last in reversed(self._slabs()):
            _backward(self._compiled, f, b, self._total, first, last, posterior)
        return posterior

    def _arcs(self, temperature: float) -> tuple[Arcs, Floats]:
        """The arcs as arrays, silent ones last and in order; and each state's final weight."""
        states, alphabet = self.automaton.states, self.automaton.alphabet
        place = {state: k for k, state in enumerate(states)}
        arcs = sorted(self.automaton.arcs, key=lambda a: (a.is_silent, place[a.source]))
        readers = {(a.x, a.y, a.differ): a for a in arcs}  # arcs that read alike share their keys
        column = {reads: k for k, reads in enumerate(readers)}
        shapes = [
            (place[a.source], place[a.target], *a.steps, a.differ, column[a.x, a.y, a.differ])
            for a in arcs
        ]
        keys_x = np.stack([_keys(a, a.x, self.x, alphabet) for a in readers.values()], axis=1)
        keys_y = np.stack([_keys(a, a.y, self.y, alphabet) for a in readers.values()], axis=1)
        weights = np.array([arc.weight for arc in arcs], float) / temperature
        final = np.array([self.automaton.final.get(state, -np.inf) for state in states])
        return (np.array(shapes, np.int64), weights, keys_x, keys_y), final / temperature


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
def _applies(shapes: Integers, keys_x: Integers, keys_y: Integers, k: int, i: int, j: int) -> bool:
    """Whether arc k can end at (i, j)."""
    own = shapes[k, 5]
    if keys_x[i, own, 0] < 0 or keys_x[i, own, 0] != keys_y[j, own, 0]:
        return False
    return not (shapes[k, 4] and keys_x[i, own, 1] == keys_y[j, own, 1])


@entry
def _forward(arcs: Arcs, start: int, f: Floats, first: int, last: int, best: bool) -> None:
    """Cells `first` to `last`, counted along the rows."""
    shapes, weights, keys_x, keys_y = arcs
    for cell in range(first, last):
        i, j = divmod(cell, f.shape[1])
        f[i, j] = -np.inf
        if cell == 0:
            f[0, 0, start] = 0.0
        for k in range(len(weights)):
            if _applies(shapes, keys_x, keys_y, k, i, j):
                term = f[i - shapes[k, 2], j - shapes[k, 3], shapes[k, 0]] + weights[k]
                f[i, j, shapes[k, 1]] = _add(f[i, j, shapes[k, 1]], term, best)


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
                p, q, source = i - shapes[k, 2], j - shapes[k, 3], shapes[k, 0]
                term = weights[k] + b[i, j, shapes[k, 1]]
                b[p, q, source] = _add(b[p, q, source], term, False)
                for step in range(min(shapes[k, 2], shapes[k, 3])):
                    posterior[p + step, q + step] += np.exp(f[p, q, source] + term - total)


@entry
def _trace(arcs: Arcs, f: Floats, state: int, moves: Bytes, place: int) -> int:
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
