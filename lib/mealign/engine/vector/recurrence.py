"""One cell of the recurrence, for any machine, ring and direction, sixteen cells at a time.

    inside(i, j, s) = emission(i, j, s) * ready(cell that s comes from, s)
    ready(i, j, s)  = sum over r of inside(i, j, r) * transition(r, s)

Going forward, `inside` is the forward table, and `ready` at (0, 0) is the start. Going backward
the transitions are turned round, `ready` at (n, m) is the end, and `ready` is the backward table.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from mealign.alignment import Move
from mealign.engine.vector.code import Array, Code, Number, Variable
from mealign.engine.vector.rings import Ring
from mealign.engine.vector.values import Value, exp2


@dataclass(frozen=True)
class Topology:
    """All of a machine that its kernels are compiled for. The weights come at run time."""

    moves: tuple[int, ...]
    edges: tuple[tuple[int, int], ...]  # possible transitions, sorted by target and then source
    terminal: tuple[int, ...]  # the states that have a terminal weight
    symbols: int

    def states(self, *moves: Move) -> list[int]:
        return [state for state, move in enumerate(self.moves) if move in moves]

    @cached_property
    def choices(self) -> int:
        """Bits of traceback in a cell: one for each transition into a state but the first."""
        return len(self.edges) - len({target for _, target in self.edges})


class Recurrence:
    """Call `begin_row` for each row, then `emit` and `step` for each cell.

    `weights` holds start (K), end (K), terminal (K), transitions (K, K) and emissions
    (K, symbols, symbols).
    """

    def __init__(
        self, code: Code, topology: Topology, ring: Ring, weights: Array, backward: bool
    ) -> None:
        self.code, self.topology, self.ring, self.weights = code, topology, ring, weights
        size = len(topology.moves)
        self.origin = [weights.scalar(backward * size + s).spread() for s in range(size)]
        self.terminal = {s: weights.scalar(2 * size + s).spread() for s in topology.terminal}
        self.sources: list[list[tuple[int, Value]]] = [[] for _ in range(size)]
        for source, target in topology.edges:
            weight = weights.scalar((3 + source) * size + target).spread()
            r, s = (target, source) if backward else (source, target)
            self.sources[s].append((r, weight))
        self.tables = [(3 + size) * size + s * topology.symbols**2 for s in range(size)]
        self.plain = range(min(4, topology.symbols))

    def begin_row(self, x: Value, at_edge: Value, scale: Value | None = None) -> None:
        """Look up what depends on x alone. `scale` multiplies whatever enters the row."""
        moves, width = self.topology.moves, self.topology.symbols
        self.x = x
        self.factors: dict[int, Value] = {}
        for s, move in enumerate(moves):
            if move == Move.Y and s in self.terminal:
                self.factors[s] = at_edge.choose(self.terminal[s], not self.ring.logarithmic)
            elif move != Move.Y and scale is not None:
                self.factors[s] = scale
        # by_y[s][b] is what state s emits in this row if y's letter is b.
        wanted = [
            (s, b) for s, move in enumerate(moves) for b in self.plain if move != Move.X or not b
        ]
        firsts = [self.tables[s] + b for s, b in wanted]
        found = self._look_up(
            x,
            [
                [self.weights.scalar(first + a * width).spread() for a in self.plain]
                for first in firsts
            ],
            lambda k: self.weights.gather(x * width + firsts[k]),
        )
        self.by_y: list[list[Value]] = [[] for _ in moves]
        for (s, _), weight in zip(wanted, found, strict=True):
            self.by_y[s].append(self._factored(s, weight))

    def emit(self, y: Value, at_edge: Value) -> list[Value]:
        """Each state's emission in one cell. `at_edge` marks the first and the last column."""
        emitted = [options[0] for options in self.by_y]
        for s in self.topology.states(Move.X):
            if s in self.terminal:
                outer = self.ring.combine(emitted[s], self.terminal[s])
                emitted[s] = at_edge.choose(outer, emitted[s])
        states = self.topology.states(Move.MATCH, Move.Y)

        def gathered(k: int) -> Value:
            place = self.x * self.topology.symbols + y + self.tables[states[k]]
            return self._factored(states[k], self.weights.gather(place))

        found = self._look_up(y, [self.by_y[s] for s in states], gathered)
        for s, weight in zip(states, found, strict=True):
            emitted[s] = weight
        return emitted

    def step(
        self, arriving: list[Number], emitted: list[Value]
    ) -> tuple[list[Number], list[Number], list[Value]]:
        """From each state's `ready` in the cell that it comes from: inside, ready, choices."""
        ring, choices = self.ring, list[Value]()
        inside = [ring.times(*pair) for pair in zip(arriving, emitted, strict=True)]
        ready = [
            ring.sum([(inside[r], weight) for r, weight in sources], choices)
            if sources
            else ring.zero(self.code)
            for sources in self.sources
        ]
        return inside, ready, choices

    def at_corners(
        self,
        possible: Value,
        begins: Value,
        finishes: Value,
        inside: list[Number],
        ready: list[Number],
        last: Array,
    ) -> list[Number]:
        """Start the lanes whose first cell this is, and copy out those whose last it is."""
        kept = [Variable(*number) for number in ready]
        with self.code.when(possible):
            for s, variable in enumerate(kept):
                variable.set(*map(begins.choose, self.ring.lift(self.origin[s]), ready[s]))
                for place, part in enumerate(inside[s], s * self.ring.parts):
                    last[place] = finishes.choose(part, last[place])
        return [variable.parts for variable in kept]

    def _factored(self, state: int, weight: Value) -> Value:
        return self.ring.combine(weight, self.factors[state]) if state in self.factors else weight

    def _look_up(
        self, codes: Value, options: list[list[Value]], gathered: Callable[[int], Value]
    ) -> list[Value]:
        """Three blends pick among the first four letters; any other symbol takes a gather."""
        odd, high = (codes & 1).differs(0), (codes & 2).differs(0)
        picked = []
        for option in options:
            a, c, g, u = (option + option[-1:] * 3)[:4]
            picked.append(Variable(high.choose(odd.choose(u, g), odd.choose(c, a))))
        with self.code.when((codes > 3).any()):
            for k, variable in enumerate(picked):
                variable.set(gathered(k))
        return [variable.value for variable in picked]


def weigh(basis: Value, slope: Value, offset: Value, exponential: bool) -> Value:
    """The MEA weight of a cell; see `Weighting`."""
    return exp2(basis * slope) if exponential else basis.times_plus(slope, offset)


def mea_step(
    diagonal: Value, above: Value, beside: Value, weight: Value
) -> tuple[Value, list[Value]]:
    """D(i, j), and whether it took the diagonal, or else the cell above. Ties go in that order."""
    matched = diagonal + weight
    best = matched.max(above).max(beside)
    return best, [matched >= best, above >= beside]
