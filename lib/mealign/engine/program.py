"""A machine made ready for the kernels: its topology, and its weights in each ring."""

from dataclasses import replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from mealign.alignment import Move
from mealign.engine import thrift
from mealign.engine.band import Integers, Singles
from mealign.engine.vector import lanes
from mealign.engine.vector.recurrence import Topology
from mealign.engine.vector.rings import Best, Extended, LogSum, Ring
from mealign.model.machine import Floats, Machine

# Each state's move; `first`, `sources` and `bit`, which `Program` explains; scores; symbols.
Tables = tuple[Integers, Integers, Integers, Integers, Floats, int]


class Program:
    def __init__(self, machine: Machine) -> None:
        targets, sources = np.nonzero(np.isfinite(machine.transitions.T))
        self.topology = Topology(
            moves=tuple(int(move) for move in machine.moves),
            edges=tuple(zip(sources.tolist(), targets.tolist(), strict=True)),
            terminal=tuple(np.flatnonzero(machine.terminal_weights).tolist()),
            flat=tuple(s for s, e in enumerate(machine.emissions) if (e == e.flat[0]).all()),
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
        parts = (machine.start, machine.end, machine.terminal_weights, machine.transitions)
        self.scores = np.concatenate([np.ravel(p) for p in (*parts, machine.emission_table)])
        self.logs = self.scores / machine.temperature

    @property
    def tables(self) -> Tables:
        """What a Viterbi traceback needs."""
        return self.moves, self.first, self.sources, self.bit, self.scores, self.topology.symbols

    def wide_ring(self, double: bool) -> Ring:
        """The fastest ring that holds the weights. `double` rules float32 out."""
        rings = (Extended(double), Extended(double=True))
        return next((r for r in rings if _within(self.logs, -r.reach, r.reach)), LogSum())

    @cached_property
    def narrow_scores(self) -> Singles:
        """The scores in float32, or none if a huge one would swamp the small ones."""
        fits = _within(self.scores, -1e4, 1e4)
        return Best().weights(self.scores) if fits else np.empty(0, np.float32)

    @cached_property
    def narrow_weights(self) -> Singles:
        """The weights for float32 sums, or none if they are too far apart."""
        level = thrift.with_level_gaps(self.logs, self.topology, self.letters)
        for logs in (thrift.with_unit_transitions(level, self.topology), level):
            if _within(logs, -2 * lanes.REACH, lanes.REACH):
                return Ring().weights(logs)
        return np.empty(0, np.float32)

    @cached_property
    def narrow_topology(self) -> Topology:
        """What the kernels for `narrow_weights` are compiled for."""
        shared = thrift.shared_weights(self.narrow_weights, self.topology)
        return replace(self.topology, shared=shared)


_programs: WeakKeyDictionary[Machine, Program] = WeakKeyDictionary()


def program_of(machine: Machine) -> Program:
    if machine not in _programs:
        _programs[machine] = Program(machine)
    return _programs[machine]


def _within(logs: Floats, low: float, high: float) -> bool:
    return bool(np.all((logs == -np.inf) | ((low <= logs) & (logs <= high))))
