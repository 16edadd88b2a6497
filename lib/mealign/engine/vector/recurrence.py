"""One cell of the recurrence, for any machine, semiring and direction, a vector of cells at a time.

    inside(i, j, s) = emission(i, j, s) * ready(cell that s comes from, s)
    ready(i, j, s)  = sum over r of inside(i, j, r) * transition(r, s)

Going forward, `inside` is the forward table, and `ready` at (0, 0) is the start. Going backward
the transitions are turned round, `ready` at (n, m) is the end, and `ready` is the backward table.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count
from typing import NamedTuple

from mealign.alignment import Move
from mealign.engine.vector.code import Array, Code, Number, Variable
from mealign.engine.vector.semirings import Semiring
from mealign.engine.vector.values import F32, LANES, TRUTH, Value

UNIT = -1  # in place of a weight that is 1


@dataclass(frozen=True)
class Topology:
    """All of a machine that its kernels are compiled for. The weights come at run time."""

    moves: tuple[int, ...]
    edges: tuple[tuple[int, int], ...]  # possible transitions, sorted by target and then source
    terminal: tuple[int, ...]  # the states that have a terminal weight
    flat: tuple[int, ...]  # the gap states that emit the same whatever the residues
    symbols: int
    shared: tuple[int, ...] = ()  # for plain sums: the edge whose weight each edge has, or UNIT

    def states(self, *moves: Move) -> list[int]:
        return [state for state, move in enumerate(self.moves) if move in moves]

    @cached_property
    def choices(self) -> int:
        """Bits of traceback in a cell: one for each transition into a state but the first."""
        return len(self.edges) - len({target for _, target in self.edges})


class Cell(NamedTuple):
    """Where a cell lies. In most cells, no lane is at an edge or reads an ambiguity code.

    Those leave `edge` and `corners` out, and get a body with no branch in it.
    """

    number: Value
    y: Value  # the code of y that it reads
    edge: Value | None = None  # the lanes for which it is in the first or the last column
    corners: tuple[Value, Value] | None = None  # the lanes for which it is (0, 0), and (n, m)
    of_y: tuple[tuple[int, Value], ...] = ()  # Y states with their emissions, if those are at hand


# Called with a cell's number, inside and ready.
Visit = Callable[[Value, list[Number], list[Number]], None]


class Recurrence:
    """Call `begin_row` for each row, and `step` for each cell.

    `weights` holds start (K), end (K), terminal (K), transitions (K, K) and emissions
    (K, symbols, symbols). `last` gets `inside` of the last cell, and `bits` a traceback.
    """

    def __init__(
        self,
        code: Code,
        topology: Topology,
        semiring: Semiring,
        backward: bool,
        weights: Array,
        last: Array,
    ) -> None:
        self.code = code
        self.topology = topology
        self.semiring = semiring
        self.backward = backward
        self.weights = weights
        self.last = last
        self.bits: Array | None = None
        self.origin_scale: float | None = None
        size = len(topology.moves)

        # These are places in `weights`, since there are too many weights for registers.
        first_origin = size if backward else 0
        self.origin = [first_origin + s for s in range(size)]
        self.terminal = {s: 2 * size + s for s in topology.terminal}
        self.sources: list[list[tuple[int, int]]] = [[] for _ in range(size)]
        places = [(3 + source) * size + target for source, target in topology.edges]
        if topology.shared:
            places = [UNIT if edge == UNIT else places[edge] for edge in topology.shared]
        for (source, target), place in zip(topology.edges, places, strict=True):
            r, s = (target, source) if backward else (source, target)
            self.sources[s].append((r, place))
        self.tables = [(3 + size) * size + s * topology.symbols**2 for s in range(size)]
        self.reads_y = [s for s in topology.states(Move.MATCH, Move.Y) if s not in topology.flat]

        # AVX-512 spreads a scalar from memory as it uses it. AVX2 does better with whole vectors.
        spread_ahead = sorted(set(places) - {UNIT}) if LANES == 8 else []
        self._spread = {place: weights.scalar(place).spread() for place in spread_ahead}

    def begin_row(self, x: Value, at_edge: Value, scale: Value | None = None) -> None:
        """Look up what depends on x alone. `scale` multiplies whatever enters the row."""
        moves = self.topology.moves
        width = self.topology.symbols
        letters = [min(letter, width - 1) for letter in range(4)]
        self.x = x
        self.factors: dict[int, Value] = {}
        # by_y[s][b] is what state s emits in this row if y's letter is b.
        self.by_y: list[list[Value]] = []

        places = []
        for s, table in enumerate(self.tables):
            y_letters = letters if s in self.reads_y else [0]
            places.append([table + b for b in y_letters])
        emissions = {place: Variable(self.semiring.zero(self.code)[0]) for place in chain(*places)}

        def look_up(is_ambiguous: bool) -> None:
            for place, emission in emissions.items():
                if is_ambiguous:
                    emission.set(self.weights.gather(x * width + place))
                else:
                    by_x = [self.weights.scalar(place + a * width) for a in letters]
                    emission.set(_pick(x, by_x))

        self.code.either((x > 3).any(), look_up)

        neutral = 0.0 if self.semiring.logarithmic else 1.0
        for s, move in enumerate(moves):
            if move == Move.Y and s in self.terminal:
                self.factors[s] = at_edge.choose(self._weight(self.terminal[s]), neutral)
            elif move != Move.Y and scale is not None:
                self.factors[s] = scale
            self.by_y.append([self._factored(s, emissions[place].value) for place in places[s]])

    def step(
        self, cell: Cell, arriving: list[Number], evidence: Value | None = None
    ) -> tuple[list[Number], list[Number]]:
        """`inside` and `ready`, from each state's `ready` in the cell that it comes from."""
        semiring = self.semiring
        bit_numbers = count()
        emitted = self._emit(cell)
        if evidence is not None:
            for s in self.topology.states(Move.MATCH):
                emitted[s] = semiring.combine(emitted[s], evidence)

        def note(choice: Value) -> None:
            if self.bits:
                place = cell.number * self.topology.choices + next(bit_numbers)
                self.bits.set_scalar(place, choice.packed())

        inside = [semiring.times(*pair) for pair in zip(arriving, emitted, strict=True)]
        ready = [self._sum(inside, sources, note) for sources in self.sources]
        if cell.corners:
            if self.backward:
                finishes, begins = cell.corners
            else:
                begins, finishes = cell.corners
            for s in range(len(ready)):
                origin = self._weight(self.origin[s])
                if self.origin_scale:
                    origin = origin * self.origin_scale
                ready[s] = tuple(map(begins.choose, semiring.lift(origin), ready[s]))
            with self.code.when(finishes.any()):  # AVX2's masked stores are slow
                for place, part in enumerate(chain.from_iterable(inside)):
                    self.last[place] = finishes.choose(part, self.last[place])
        return inside, ready

    def _sum(
        self, inside: list[Number], sources: list[tuple[int, int]], note: Callable[[Value], None]
    ) -> Number:
        if not sources:
            return self.semiring.zero(self.code)
        if not self.topology.shared:
            terms = [(inside[r], self._weight(place)) for r, place in sources]
            return self.semiring.sum(terms, note)

        # LLVM computes once what two sums begin with. So the match states come first, which a gap
        # in x and its twin in y share, and twins that have one weight are added before it is used.
        moves = self.topology.moves
        twins: dict[tuple[bool, int, int], Value] = {}
        for r, place in sources:
            rank = moves[:r].count(moves[r])
            is_gap = moves[r] != Move.MATCH
            key = (is_gap, place, rank)
            if key in twins:
                twins[key] += inside[r][0]
            else:
                twins[key] = inside[r][0]

        total = self.code.constant(F32, self.semiring.floor) if self.semiring.floor else None
        for (_, place, _), term in sorted(twins.items(), key=lambda item: item[0]):
            if place == UNIT:
                total = term if total is None else total + term
            elif total is None:
                total = term * self._weight(place)
            else:
                total = term.times_plus(self._weight(place), total)
        assert total is not None
        return (total,)

    def _emit(self, cell: Cell) -> list[Value]:
        emitted = []
        for options in self.by_y:
            emitted.append(_pick(cell.y, options) if len(options) > 1 else options[0])
        for s, weight in cell.of_y:
            emitted[s] = self._factored(s, weight)
        if cell.edge is None:
            return emitted

        for s in self.topology.states(Move.X):
            if s in self.terminal:
                terminal = self.semiring.combine(emitted[s], self._weight(self.terminal[s]))
                emitted[s] = cell.edge.choose(terminal, emitted[s])

        variables = [Variable(weight) for weight in emitted]
        with self.code.when((cell.y > 3).any()):
            for s in self.reads_y:
                place = self.x * self.topology.symbols + cell.y + self.tables[s]
                variables[s].set(self._factored(s, self.weights.gather(place)))
        return [variable.value for variable in variables]

    def _weight(self, place: int) -> Value:
        if place in self._spread:
            return self._spread[place]
        return self.weights.scalar(place).spread()

    def _factored(self, state: int, weight: Value) -> Value:
        if state not in self.factors:
            return weight
        return self.semiring.combine(weight, self.factors[state])


def _pick(codes: Value, options: list[Value]) -> Value:
    """Three blends choose among the first four letters. Any other symbol takes a gather."""
    is_odd = codes.to(TRUTH)
    is_high = codes > 1
    if_high = is_odd.choose(options[3], options[2])
    if_low = is_odd.choose(options[1], options[0])
    return is_high.choose(if_high, if_low)
