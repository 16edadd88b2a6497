"""A machine: a weighted automaton whose states each consume a residue of x, of y or of both."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from mealign.alignment import Move
from mealign.alphabet import RNA, Alphabet
from mealign.arrays import Floats
from mealign.errors import MealignError, TooLargeError

MOST_STATES = 512
_MOST_VECTOR_STATES = 32
_MOST_VECTOR_EDGES = 200


def check_size(states: int, name: str) -> None:
    if states > MOST_STATES:
        raise TooLargeError(f"{name}: {states:,} states, and a machine may have {MOST_STATES}")


@dataclass(frozen=True)
class Defaults:
    """How a model is decoded when the caller does not say."""

    decoder: str = "mea"
    scheme: str = "power"
    gamma: float = 1.0


@dataclass(frozen=True, eq=False, repr=False)
class Machine:
    """K states and their weights, all as natural logarithms; -inf is impossible.

    A path scores start + transitions + emissions + end. The weights need not be normalised.
    Sums over paths weigh each by exp(score / temperature).
    """

    name: str
    states: tuple[str, ...]
    moves: tuple[Move, ...]
    start: Floats  # (K,)
    transitions: Floats  # (K, K), from row to column
    end: Floats  # (K,)
    emissions: tuple[Floats, ...]  # (letters, letters) for a match state, else (letters,)
    terminal: Floats | None = None  # (K,), added for each residue of a gap at either end
    alphabet: Alphabet = RNA
    temperature: float = 1.0
    defaults: Defaults = Defaults()
    provenance: Mapping[str, Any] = field(default_factory=dict)
    layout: Mapping[str, Any] = field(default_factory=dict)  # where the editor draws it

    def __post_init__(self) -> None:
        size = len(self.states)
        letters = len(self.alphabet.letters)
        check_size(size, self.name)

        expected: list[tuple[str, Floats, tuple[int, ...]]] = [
            ("start", self.start, (size,)),
            ("end", self.end, (size,)),
            ("terminal", self.terminal_weights, (size,)),
            ("transitions", self.transitions, (size, size)),
        ]
        for state, move, emission in zip(self.states, self.moves, self.emissions, strict=True):
            expected.append((f"{state}'s emissions", emission, (letters,) * move.bit_count()))
        for what, weights, shape in expected:
            if np.shape(weights) != shape:
                raise MealignError(f"{what} should have shape {shape}, not {np.shape(weights)}")
            if not np.all(weights < np.inf):
                raise MealignError(f"{what} hold NaN or +inf")
        if not 0 < self.temperature < np.inf:
            raise MealignError(f"temperature must be above 0, not {self.temperature}")

    def __repr__(self) -> str:
        return f"Machine({self.name!r}, states={self.states})"

    @cached_property
    def is_large(self) -> bool:
        """Whether vector kernels, which unroll every transition, would take too long to compile."""
        edges = int(np.isfinite(self.transitions).sum())
        return len(self.states) > _MOST_VECTOR_STATES or edges > _MOST_VECTOR_EDGES

    @property
    def terminal_weights(self) -> Floats:
        return np.zeros(len(self.states)) if self.terminal is None else self.terminal

    @cached_property
    def emission_table(self) -> Floats:
        """(K, symbols, symbols): each state's emission by the codes of x and y.

        An ambiguity code emits the mean over its letters. A gap state's table does not vary
        along the sequence that it leaves alone.
        """
        with np.errstate(divide="ignore"):
            shares = np.log(self.alphabet.shares)
        table = np.empty((len(self.states), len(shares), len(shares)))
        for state, (move, emission) in enumerate(zip(self.moves, self.emissions, strict=True)):
            if move == Move.MATCH:
                by_x = np.logaddexp.reduce(shares[:, :, None] + emission, axis=1)
                table[state] = np.logaddexp.reduce(by_x[:, None, :] + shares, axis=2)
            else:
                by_symbol = np.logaddexp.reduce(shares + emission, axis=1)
                table[state] = by_symbol[:, None] if move == Move.X else by_symbol
        return table
