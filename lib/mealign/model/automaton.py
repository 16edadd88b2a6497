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
from mealign.arrays import Floats, Truths
from mealign.errors import MealignError, TooLargeError
from mealign.model.machine import Defaults, Machine

LONGEST_KEY = 12  # residues that one comparison can pack into 64 bits
MOST_ARCS = 2**18
_MOST_VECTOR_STATES = 16

# For each state, the arcs that leave it and consume: each one's kind of arrival, and its weight.
_Leaving = dict[str, list[tuple[int, float]]]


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
        """The residues that it consumes, of x and of y."""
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
        arc_ends = (state for arc in self.arcs for state in (arc.source, arc.target))
        named = [self.start, *arc_ends, *self.final]
        order = TopologicalSorter[str](dict.fromkeys(named, ()))
        for arc in self.arcs:
            if arc.is_silent:
                order.add(arc.target, arc.source)
        try:
            return tuple(order.static_order())
        except CycleError as error:
            cycle = " -> ".join(error.args[1])
            raise MealignError(f"silent cycle: {cycle} consumes no residue") from None

    @cached_property
    def as_machine(self) -> Machine | None:
        """The same aligner, path for path, as a `Machine` for the vector kernels; if there is one.

        A machine's state is a kind of arrival: an arc's target, move and emissions. Silent arcs
        are folded into the transitions, which needs each to stand for one route only.
        """
        if any(len(side) > 1 or "|" in side for arc in self.arcs for side in (arc.x, arc.y)):
            return None

        kinds: dict[tuple[str, Move, bytes], Floats] = {}
        leaving: _Leaving = defaultdict(list)
        for (source, target, move), emission in self._emissions():
            weight = emission.max()
            relative = emission - weight
            kind = (target, move, relative.tobytes())
            kinds.setdefault(kind, relative)
            if len(kinds) > _MOST_VECTOR_STATES:
                return None
            leaving[source].append((list(kinds).index(kind), weight))
        if not kinds:
            return None

        onward = self._onward_weights(leaving, len(kinds))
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

    def _onward_weights(self, leaving: _Leaving, kind_count: int) -> dict[str, Floats]:
        """From each state, by way of silent arcs: the weight into each kind of arrival, and last
        that to the end. NaN marks a weight that several routes would share."""
        onward: dict[str, Floats] = {}
        for state in reversed(self.states):
            routes = [*leaving[state], (kind_count, self.final.get(state, -np.inf))]
            for arc in self.arcs:
                if arc.is_silent and arc.source == state:
                    routes += enumerate(onward[arc.target] + arc.weight)
            row = np.full(kind_count + 1, -np.inf)
            for k, weight in routes:
                if weight != -np.inf:
                    row[k] = weight if row[k] == -np.inf else np.nan
            onward[state] = row
        return onward

    def _emissions(self) -> Iterator[tuple[tuple[str, str, Move], Floats]]:
        """A table for each arc. Parallel arcs that never both apply share one."""
        tables_by_edge = defaultdict[tuple[str, str, Move], list[Floats]](list)
        for arc in self.arcs:
            if not arc.x and not arc.y:
                continue
            applies = _where_applies(arc, self.alphabet)
            move = Move(bool(arc.x) + 2 * bool(arc.y))
            tables = tables_by_edge[arc.source, arc.target, move]
            if not tables or (tables[-1][applies] > -np.inf).any():
                tables.append(np.full(applies.shape, -np.inf))
            tables[-1][applies] = arc.weight
        return (
            (edge, table)
            for edge, tables in tables_by_edge.items()
            for table in tables
            if table.max() > -np.inf
        )


def _where_applies(arc: Arc, alphabet: Alphabet) -> Truths:
    """For an arc that reads at most one residue a side: which letters, or pairs, it takes."""
    if not arc.x or not arc.y:
        return _letters_fitting(arc.x or arc.y, alphabet)
    applies = np.outer(_letters_fitting(arc.x, alphabet), _letters_fitting(arc.y, alphabet))
    size = len(alphabet.letters)
    if arc.shared_variables:
        applies = applies & np.eye(size, dtype=bool)
    if arc.differ:
        applies = applies & ~np.eye(size, dtype=bool)
    return applies


def _letters_fitting(pattern: str, alphabet: Alphabet) -> Truths:
    size = len(alphabet.letters)
    if pattern.isupper():
        return np.arange(size) == alphabet.encode(pattern)[0]
    return np.ones(size, bool)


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
    if not arc.weight < np.inf:
        return "its weight is NaN or +inf"
    return None


def reached(seeds: list[str], links: list[tuple[str, str]]) -> set[str]:
    """The seeds, and every state to which links lead from them."""
    states = set(seeds)
    while new := {target for source, target in links if source in states} - states:
        states |= new
    return states


def check_connected(
    states: tuple[str, ...], starts: list[str], finals: list[str], edges: list[tuple[str, str]]
) -> None:
    """Every state must lie on some path from a start to a finish."""
    forward = reached(starts, edges)
    backward = reached(finals, [(target, source) for source, target in edges])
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
