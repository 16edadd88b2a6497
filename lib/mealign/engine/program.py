"""A machine made ready for the kernels: its topology, and its weights in each semiring."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from mealign.alignment import Move
from mealign.arrays import Floats, Integers
from mealign.engine.vector.recurrence import Topology
from mealign.engine.vector.semirings import Extended, LogSum, Semiring
from mealign.model.machine import Machine


class Tables(NamedTuple):
    """What a Viterbi traceback needs; `Program` explains each."""

    moves: Integers
    first: Integers
    sources: Integers
    bit: Integers
    scores: Floats
    symbols: int


class Program:
    def __init__(self, machine: Machine) -> None:
        targets, sources = np.nonzero(np.isfinite(machine.transitions.T))
        # A match may be flat too, but by chance: where its rate of substitution saturates.
        gaps = [state for state, move in enumerate(machine.moves) if move != Move.MATCH]
        flat = [state for state in gaps if _is_flat(machine.emissions[state])]
        self.topology = Topology(
            moves=tuple(int(move) for move in machine.moves),
            edges=tuple(zip(sources.tolist(), targets.tolist(), strict=True)),
            terminal=tuple(np.flatnonzero(machine.terminal_weights).tolist()),
            flat=tuple(flat),
            symbols=len(machine.alphabet.symbols),
        )
        self.moves = np.array(self.topology.moves)
        self.matches = len(self.topology.states(Move.MATCH))
        self.carried = len(self.topology.states(Move.MATCH, Move.X))
        self.letters = min(4, len(machine.alphabet.letters))

        # The transitions into state s are sources[first[s]:first[s + 1]]. The traceback bit of
        # the k-th of them, for k from 1, is bit[s] + k - 1.
        degree = np.bincount(targets, minlength=len(self.moves))
        self.first = np.append(0, degree.cumsum())
        self.bit = np.append(0, np.maximum(degree - 1, 0).cumsum())
        self.sources = np.ascontiguousarray(sources)

        parts = (
            machine.start,
            machine.end,
            machine.terminal_weights,
            machine.transitions,
            machine.emission_table,
        )
        self.scores = np.concatenate([np.ravel(part) for part in parts])
        self.logs = self.scores / machine.temperature
        self._largest_log = abs(self.logs[self.logs != -np.inf]).max(initial=0)

    @property
    def tables(self) -> Tables:
        return Tables(
            self.moves, self.first, self.sources, self.bit, self.scores, self.topology.symbols
        )

    def long_semiring(self, double: bool) -> Semiring:
        """The fastest semiring that holds the weights. `double` rules float32 out."""
        for semiring in (Extended(double), Extended(double=True)):
            if self._largest_log <= semiring.log_limit:
                return semiring
        return LogSum()


def _is_flat(emissions: Floats) -> bool:
    return bool((emissions == emissions.flat[0]).all())


_programs: WeakKeyDictionary[Machine, Program] = WeakKeyDictionary()


def program_of(machine: Machine) -> Program:
    if machine not in _programs:
        _programs[machine] = Program(machine)
    return _programs[machine]


def within(logs: Floats, low: float, high: float) -> bool:
    """Whether the log of every weight that is not 0 lies from `low` to `high`."""
    is_in_range = (low <= logs) & (logs <= high)
    return bool(np.all((logs == -np.inf) | is_in_range))
