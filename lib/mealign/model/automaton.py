"""A general weighted automaton over two sequences, with its weights on the arcs.

An arc may be silent, consume several residues, or depend on the residues.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

import numpy as np

from mealign.alignment import Move
from mealign.alphabet import NUCLEOTIDES, Alphabet
from mealign.arrays import Floats
from mealign.errors import MealignError, TooLargeError
from mealign.model.machine import Defaults, Machine

LONGEST_KEY = 12  # residues that one comparison can pack into 64 bits
MOST_ARCS = 2**18
_MOST_VECTOR_STATES = 16


class _Reading(NamedTuple):
    source: str
    target: str
    x: str = ""
    y: str = ""
    weight: float = 0.0
    differ: bool = False


class Arc(_Reading):
    """A move from `source` to `target` that reads the patterns `x` and `y`.

    In a pattern a capital is that letter, `.` is any, and a small letter is a variable: the same
    residue wherever it stands in the arc. What comes before a `|` must have just been read, and
    is not consumed again. With `differ`, the residues consumed from x and y must not be the same.
    The first residues consumed from x are aligned to the first from y, and the rest are gaps.

    `mark` is a character that the view prints between the rows, in this arc's columns. It is no
    part of the tuple, which programs unpack as six.
    """

    mark: str = ""

    def __new__(
        cls,
        source: str,
        target: str,
        x: str = "",
        y: str = "",
        weight: float = 0.0,
        differ: bool = False,
        mark: str = "",
    ) -> "Arc":
        arc = super().__new__(cls, source, target, x, y, weight, differ)
        arc.mark = mark
        return arc

    def _replace(self, **changes: Any) -> "Arc":
        return Arc(**{**self._asdict(), "mark": self.mark, **changes})

    @property
    def steps(self) -> tuple[int, int]:
        return len(self.x.rpartition("|")[2]), len(self.y.rpartition("|")[2])

    @property
    def is_silent(self) -> bool:
        return self.steps == (0, 0)

    @property
    def shared_variables(self) -> list[str]:
        return sorted(c for c in set(self.x) & set(self.y) if c.islower())


@dataclass(frozen=True, eq=False, repr=False)
class Automaton:
    """Weights are added along a path, which runs from `start` to a state of `final`."""

    name: str
    start: str
    final: Mapping[str, float]
    arcs: tuple[Arc, ...]
    alphabet: Alphabet = NUCLEOTIDES
    temperature: float = 1.0
    defaults: Defaults = Defaults("viterbi")
    provenance: Mapping[str, Any] = field(default_factory=dict)
    layout: Mapping[str, Any] = field(default_factory=dict)  # where the editor draws it

    def __post_init__(self) -> None:
        if len(self.arcs) > MOST_ARCS:
            raise TooLargeError(f"{len(self.arcs):,} arcs, and an automaton may have {MOST_ARCS:,}")
        for number, arc in enumerate(self.arcs, 1):
            if cause := fault_in(arc, self.alphabet):
                raise MealignError(f"arc {number} ({arc.source} to {arc.target}): {cause}")
        if all(arc.is_silent for arc in self.arcs):
            raise MealignError("no arc consumes a residue")
        possible = [(arc.source, arc.target) for arc in self.arcs if arc.weight > -np.inf]
        finals = [state for state, weight in self.final.items() if weight > -np.inf]
        check_connected(self.states, [self.start], finals, possible)

    def __repr__(self) -> str:
        return f"Automaton({self.name!r}, states={self.states})"

    @cached_property
    def states(self) -> tuple[str, ...]:
        """In an order in which silent arcs only go forward."""
        named = [self.start, *(s for arc in self.arcs for s in arc[:2]), *self.final]
        order = TopologicalSorter[str](dict.fromkeys(named, ()))
        for arc in self.arcs:
            if arc.is_silent:
                order.add(arc.target, arc.source)
        try:
            return tuple(order.static_order())
        except CycleError as error:
            raise MealignError(
                f"silent cycle: {' -> '.join(error.args[1])} consumes no residue"
            ) from None

    @cached_property
    def as_machine(self) -> Machine | None:
        """The same aligner, path for path, as a `Machine` for the vector kernels; if there is one.

        A machine's state is a kind of arrival: an arc's target, move and emissions. Silent arcs
        are folded into the transitions, which needs each to stand for one route only.
        """
        if any(len(side) > 1 or "|" in side for arc in self.arcs for side in (arc.x, arc.y)):
            return None
        kinds: dict[tuple[str, Move, bytes], Floats] = {}
        leaving = defaultdict(list)
        for (source, target, move), emission in self._emissions():
            kind = (target, move, (emission - emission.max()).tobytes())
            kinds.setdefault(kind, emission - emission.max())
            if len(kinds) > _MOST_VECTOR_STATES:
                return None
            leaving[source].append((list(kinds).index(kind), emission.max()))
        if not kinds:
            return None
        onward: dict[str, Floats] = {}  # from each state: into each kind, and last to the end
        for state in reversed(self.states):
            routes = [*leaving[state], (len(kinds), self.final.get(state, -np.inf))]
            for arc in self.arcs:
                if arc.is_silent and arc.source == state:
                    routes += enumerate(onward[arc.target] + arc.weight)
            onward[state] = row = np.full(len(kinds) + 1, -np.inf)
            for k, weight in routes:
                if weight != -np.inf:
                    row[k] = weight if row[k] == -np.inf else np.nan  # NaN marks several routes
        rows = np.array([onward[target] for target, _, _ in kinds])
        if np.isnan(rows).any() or np.isnan(onward[self.start][:-1]).any():
            return None
        return Machine(
            name=self.name,
            states=tuple(f"{target}{k}" for k, (target, _, _) in enumerate(kinds)),
            moves=tuple(move for _, move, _ in kinds),
            start=onward[self.start][:-1],
            transitions=rows[:, :-1],
            end=rows[:, -1],
            emissions=tuple(kinds.values()),
            alphabet=self.alphabet,
            temperature=self.temperature,
            defaults=self.defaults,
        )

    def _emissions(self) -> Iterator[tuple[tuple[str, str, Move], Floats]]:
        """A table for each arc. Parallel arcs that never both apply share one."""
        size = len(self.alphabet.letters)
        tables = defaultdict[Any, list[Floats]](list)
        for arc in self.arcs:
            sides = [
                np.arange(size) == self.alphabet.encode(p)[0]
                if p.isupper()
                else np.ones(size, bool)
                for p in (arc.x, arc.y)
                if p
            ]
            if not sides:
                continue
            applies = sides[0] if len(sides) == 1 else np.outer(*sides)
            if len(sides) == 2 and arc.shared_variables:
                applies = applies & np.eye(size, dtype=bool)
            if len(sides) == 2 and arc.differ:
                applies = applies & ~np.eye(size, dtype=bool)
            own = tables[arc.source, arc.target, Move(bool(arc.x) + 2 * bool(arc.y))]
            if not own or (own[-1][applies] > -np.inf).any():
                own.append(np.full(applies.shape, -np.inf))
            own[-1][applies] = arc.weight
        return ((key, t) for key, own in tables.items() for t in own if t.max() > -np.inf)


def fault_in(arc: Arc, alphabet: Alphabet) -> str | None:
    for pattern in (arc.x, arc.y):
        if not re.fullmatch(r"([A-Za-z.]+\|)?[A-Za-z.]*", pattern):
            return f"{pattern!r} is not a pattern of letters, variables, '.' and one '|'"
        for letter in filter(str.isupper, pattern):
            if alphabet.table[ord(letter)] >= len(alphabet.letters):
                return f"{letter!r} is not in the alphabet ({alphabet.letters})"
    if arc.is_silent and (arc.x or arc.y):
        return "an arc that consumes nothing cannot look back"
    if arc.differ and not 0 < arc.steps[0] == arc.steps[1] <= LONGEST_KEY:
        return f"differ needs x and y to consume equally many residues, 1 to {LONGEST_KEY}"
    if len(arc.shared_variables) > LONGEST_KEY:
        return f"x and y may share at most {LONGEST_KEY} variables"
    if len(arc.mark) > 1 or not arc.mark.isprintable():
        return "a mark is one character"
    return None if arc.weight < np.inf else "its weight is NaN or +inf"


def reached(seeds: list[str], links: list[tuple[str, str]]) -> set[str]:
    found = set(seeds)
    while new := {target for source, target in links if source in found} - found:
        found |= new
    return found


def check_connected(
    states: tuple[str, ...], starts: list[str], finals: list[str], edges: list[tuple[str, str]]
) -> None:
    """Every state must lie on some path from a start to a finish."""
    forward = reached(starts, edges)
    backward = reached(finals, [(b, a) for a, b in edges])
    if not starts:
        raise MealignError("no way to start: no state has a start weight")
    if not forward & set(finals):
        raise MealignError(
            f"no way to finish: no final state can be reached from {', '.join(starts)}"
        )
    if lost := [state for state in states if state not in forward]:
        raise MealignError(f"unreachable states: nothing leads to {', '.join(lost)}")
    if stuck := [state for state in states if state not in backward]:
        raise MealignError(f"no way to finish from {', '.join(stuck)}")
