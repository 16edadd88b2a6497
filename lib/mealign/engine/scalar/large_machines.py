"""A machine too large for the vector kernels, whose compile time grows with its transitions.

It runs one cell at a time in float64 logarithms, with the states as data.
"""

from typing import NamedTuple

import numpy as np

from mealign.alignment import Move
from mealign.alphabet import Codes
from mealign.arrays import Bytes, Floats, Integers
from mealign.engine.jit import entry, inner
from mealign.engine.memory import Space
from mealign.engine.scalar.tables import WholeTables
from mealign.engine.traceback import MATCH, X, Y
from mealign.model.machine import Machine


class _Weights(NamedTuple):
    """One direction's logs. `into[s, r]` is the step from r to s, and `factors` its exponential."""

    moves: Integers
    origin: Floats
    terminal: Floats
    into: Floats
    factors: Floats
    emissions: Floats


class LargeMachinePair(WholeTables):
    """A `Solver`. The backward table is the forward table of the reversed pair."""

    def __init__(self, machine: Machine, x: Codes, y: Codes) -> None:
        states = len(machine.states)
        super().__init__(x, y, states, steps_a_cell=states**2)
        self.machine = machine

    def viterbi(self, space: Space, moves: Bytes, end: int) -> tuple[float, int]:
        machine = self.machine
        table = self._sweep(space, temperature=1.0, best=True)

        i = self.n
        j = self.m
        onward = machine.end
        score = float((table[i, j] + onward).max())
        while (i or j) and score > -np.inf:
            state = int((table[i, j] + onward).argmax())
            move = machine.moves[state]
            end -= 1
            moves[end] = move
            i -= move & 1
            j -= move >> 1
            onward = machine.transitions[:, state]
        return score, end

    def log_likelihood(self, space: Space) -> float:
        temperature = self.machine.temperature
        self._forward = self._sweep(space, temperature)
        self._space = space
        self._total = np.logaddexp.reduce(self._forward[-1, -1] + self.machine.end / temperature)
        return float(self._total)

    def _dense_posterior(self) -> Floats:
        machine = self.machine
        posterior = np.zeros((self.n, self.m))
        backward = self._sweep(self._space, machine.temperature, backward=True)
        for s in np.flatnonzero(np.array(machine.moves) == Move.MATCH):
            # Both tables hold the cell's emission, so it is taken out once.
            emitted = machine.emission_table[s][self.x][:, self.y] / machine.temperature
            emitted[emitted == -np.inf] = 0
            both = self._forward[1:, 1:, s] + backward[:0:-1, :0:-1, s]
            posterior += np.exp(both - emitted - self._total)
        return posterior

    def _sweep(
        self, space: Space, temperature: float, best: bool = False, backward: bool = False
    ) -> Floats:
        machine = self.machine
        table = self._table(space)
        into = np.ascontiguousarray(machine.transitions if backward else machine.transitions.T)
        origin = machine.end if backward else machine.start
        with np.errstate(over="ignore"):
            weights = _Weights(
                moves=np.array(machine.moves, np.int64),
                origin=origin / temperature,
                terminal=machine.terminal_weights / temperature,
                into=into / temperature,
                factors=np.exp(into / temperature),
                emissions=machine.emission_table / temperature,
            )

        direction = -1 if backward else 1
        x = np.append(0, self.x[::direction])
        y = np.append(0, self.y[::direction])
        for first, last in self._slabs():
            _fill(weights, x, y, table, first, last, best)
        return table


@entry
def _fill(
    weights: _Weights, x: Integers, y: Integers, f: Floats, first: int, last: int, best: bool
) -> None:
    """Fill the forward table's cells from `first` up to `last`, counted along the rows."""
    moves, origin, terminal, into, factors, emissions = weights
    n = len(x) - 1
    m = len(y) - 1
    scaled = np.empty(len(moves))
    for cell in range(first, last):
        i, j = divmod(cell, m + 1)
        f[i, j] = -np.inf
        for move in (X, Y, MATCH):
            p = i - (move & 1)
            q = j - (move >> 1)
            if p < 0 or q < 0:
                continue

            top = f[p, q].max()
            if not best:
                for r in range(len(moves)):
                    scaled[r] = np.exp(f[p, q, r] - top)

            is_terminal = (move == X and j in (0, m)) or (move == Y and i in (0, n))
            for s in range(len(moves)):
                if moves[s] != move:
                    continue
                if p == 0 and q == 0:
                    arriving = origin[s]
                else:
                    arriving = _arriving(f[p, q], top, scaled, into[s], factors[s], best)
                f[i, j, s] = arriving + emissions[s, x[i], y[j]] + terminal[s] * is_terminal


@inner
def _arriving(
    logs: Floats, top: float, scaled: Floats, into: Floats, factors: Floats, best: bool
) -> float:
    """The sum over the last state. Plain products serve, unless they leave float64's range."""
    if not best:
        total = 0.0
        for r in range(len(logs)):
            total += scaled[r] * factors[r]
        if 1e-100 < total < 1e100:
            return top + np.log(total)

    largest = -np.inf
    for r in range(len(logs)):
        largest = max(largest, logs[r] + into[r])
    if best or largest == -np.inf:
        return largest

    total = 0.0
    for r in range(len(logs)):
        total += np.exp(logs[r] + into[r] - largest)
    return largest + np.log(total)
