"""Gap models, each as a machine that reads an alignment's columns.

A column is a pattern: a bit for each sequence that has a residue in it. A shape is what must be
remembered of the columns so far to score the next one's gaps.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from itertools import combinations
from numbers import Real
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from mealign.arrays import Floats, Integers
from mealign.errors import MealignError, TooLargeError

MODELS = ("simple", "exact")
# For scores by length, by the number of sequences: shapes grow as length to the number of pairs.
LONGEST_BY_LENGTH = {2: 400, 3: 15, 4: 4}

Gaps = str | Callable[[int], float] | Sequence[float]
# From a shape and a pattern: the next shape, and each charge as (the pair's bits, its score).
Step = Callable[[Any, int], tuple[Hashable, list[tuple[int, float]]] | None]


class Shapes(NamedTuple):
    """Shape 0 is the start. The steps into shape s are from `first[s]` up to `first[s + 1]`."""

    pattern: Integers  # of each shape's last column
    first: Integers
    source: Integers  # of each step
    scores: Floats  # (which sequences take part, steps)


def shapes_for(gaps: Gaps, lengths: Sequence[int], gap_open: float, gap_extend: float) -> Shapes:
    count = len(lengths)
    if not isinstance(gaps, str):
        if max(lengths) > LONGEST_BY_LENGTH[count]:
            raise TooLargeError(
                f"with gap scores by length, {count} sequences may have {LONGEST_BY_LENGTH[count]} "
                f"residues each, and one has {max(lengths):,}"
            )
        whole_gaps = _by_length(gaps, max(lengths))
        by_residue = np.diff([0.0, *whole_gaps]).tolist()
        return _exact(by_residue, lengths)
    if gaps not in MODELS:
        raise MealignError(f"gaps {gaps!r} is not one of {', '.join(MODELS)}")
    if gaps == "exact":
        return _exact([gap_open, gap_extend], [None] * count)
    return _simple(count, gap_open, gap_extend)


def _simple(count: int, gap_open: float, gap_extend: float) -> Shapes:
    """A gap extends if its row had a gap in the last column too, whatever the other row had."""

    def step(last: int, pattern: int) -> tuple[int, list[tuple[int, float]]]:
        filled = [p for p in range(count) if pattern >> p & 1]
        gapped = [q for q in range(count) if q not in filled]
        charges = []
        for p in filled:
            for q in gapped:
                score = gap_open if last >> q & 1 else gap_extend
                charges.append((1 << p | 1 << q, score))
        return pattern, charges

    start = 2**count - 1  # as if all had a residue, so that a first gap opens
    return _explored(count, start, step)


def _exact(steps: list[float], lengths: Sequence[int | None]) -> Shapes:
    """Each pair of rows is charged for the gaps of its own projection.

    `steps[k]` is the score of a gap's residue k, from 0. A shape has, for each pair (p, q), the
    length of the gap that they end in: above 0 in q's row, below 0 in p's. With no `lengths` to
    bound them, gaps are affine, and only the sign is kept.
    """
    pairs = list(combinations(range(len(lengths)), 2))

    def step(
        runs: tuple[int, ...], pattern: int
    ) -> tuple[Hashable, list[tuple[int, float]]] | None:
        after = []
        charges = []
        for run, (p, q) in zip(runs, pairs, strict=True):
            has_p = pattern >> p & 1
            has_q = pattern >> q & 1
            if has_p == has_q:
                after.append(0 if has_p else run)  # a column of two gaps is not in the projection
                continue
            sign = 1 if has_p else -1
            longest = lengths[p] if has_p else lengths[q]
            so_far = max(run * sign, 0)
            if so_far == longest:
                return None
            after.append(sign * (so_far + 1 if longest else 1))
            charges.append((1 << p | 1 << q, steps[so_far]))
        return tuple(after), charges

    return _explored(len(lengths), (0,) * len(pairs), step)


def _explored(count: int, start: Hashable, step: Step) -> Shapes:
    """Every shape that `step` can reach from `start`, and the steps between them."""
    every = 2**count - 1
    shapes = [(start, every)]
    numbers = {(start, every): 0}
    steps = []
    for source, (memory, _) in enumerate(shapes):  # the list grows as new ones are met
        for pattern in range(1, every + 1):
            outcome = step(memory, pattern)
            if outcome is None:
                continue
            next_memory, charges = outcome
            shape = next_memory, pattern
            if shape not in numbers:
                numbers[shape] = len(shapes)
                shapes.append(shape)
            steps.append((numbers[shape], source, charges))
    steps.sort(key=itemgetter(0))  # by target

    by_pair = np.zeros((every + 1, len(steps)))
    for place, (_, _, charges) in enumerate(steps):
        for pair, score in charges:
            by_pair[pair, place] += score
    sets = np.arange(every + 1)
    takes_part = (sets[:, None] & sets) == sets
    targets = [target for target, _, _ in steps]
    return Shapes(
        pattern=np.array([pattern for _, pattern in shapes]),
        first=np.searchsorted(targets, np.arange(len(shapes) + 1)),
        source=np.array([source for _, source, _ in steps]),
        scores=takes_part @ by_pair,
    )


def _by_length(gaps: Callable[[int], float] | Sequence[float], longest: int) -> list[float]:
    """The scores of gaps of 1 to `longest`. A list goes on by its last step."""
    scores = [gaps(k) for k in range(1, longest + 1)] if callable(gaps) else list(gaps)
    for length, score in enumerate(scores or [None], 1):
        if not isinstance(score, Real) or not -math.inf < float(score) <= 0:
            raise MealignError(
                f"a gap of length {length} has the score {score!r}; scores are added, so it must "
                "be a finite number, 0 or less"
            )

    last_step = scores[-1] - (scores[-2] if len(scores) > 1 else 0)
    if last_step > 0 and longest > len(scores):
        raise MealignError(
            f"the gap scores end in {scores[-2]:g}, {scores[-1]:g}, so longer gaps would score "
            "ever higher; each is the score of a whole gap, as in -10, -11, -12"
        )
    missing = longest - len(scores)
    return scores + [scores[-1] + last_step * k for k in range(1, missing + 1)]
