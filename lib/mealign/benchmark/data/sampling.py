"""Draw pairs from reference alignments, spread over the families."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

import numpy as np

from mealign.alphabet import UNKNOWN
from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.data.randomness import draw, generator
from mealign.errors import MealignError
from mealign.io.references import Reference

T = TypeVar("T")
Choice = tuple[Reference, int, int]  # an alignment, and two of its rows


@dataclass(frozen=True)
class Request:
    """What to draw. None means no limit."""

    pairs: int | None = None
    per_family: int | None = None
    min_length: int = 1
    max_length: int | None = None
    min_identity: float = 0.0
    max_identity: float = 1.0

    def allows_length(self, lengths: np.ndarray) -> np.ndarray:
        return (lengths >= self.min_length) & (lengths <= (self.max_length or np.inf))


def sample(references: Sequence[Reference], request: Request, seed: int) -> list[Pair]:
    """One pair from each family in a seeded order, then a second from each, and so on.

    So a larger sample holds every smaller one. No pair is two copies of one sequence.
    """
    families = defaultdict(list)
    for reference in references:
        families[reference.family].append(reference)

    def numbered_choices(family: str) -> Iterator[tuple[int, Choice]]:
        choices = _of_family(families[family], request, seed)
        return enumerate(islice(choices, request.per_family), 1)

    shuffled = sorted(families, key=lambda family: draw(seed, "order", family))
    streams = map(numbered_choices, shuffled)
    drawn = list(islice(_in_turns(streams), request.pairs))
    if len(drawn) < (request.pairs or 1):
        cap = f"at most {request.per_family} a family, " if request.per_family else ""
        raise MealignError(
            f"{request.pairs or 'some'} pairs were asked for, but there are only {len(drawn)} "
            f"in {len(families)} families ({cap}lengths {request.min_length} to "
            f"{request.max_length or 'any'}, identity {request.min_identity} to "
            f"{request.max_identity}, no identical sequences); ask for fewer, or widen the limits"
        )

    def family_and_number(numbered: tuple[int, Choice]) -> tuple[str, int]:
        number, (reference, _, _) = numbered
        return reference.family, number

    drawn.sort(key=family_and_number)
    return [Pair.of(reference, i, j, number) for number, (reference, i, j) in drawn]


def _in_turns(streams: Iterable[Iterator[T]]) -> Iterator[T]:
    """An item from each stream in turn, until all have ended."""
    waiting = deque(streams)
    while waiting:
        stream = waiting.popleft()
        for item in islice(stream, 1):
            yield item
            waiting.append(stream)


def _of_family(references: list[Reference], request: Request, seed: int) -> Iterator[Choice]:
    rng = generator(seed, "pairs", references[0].family)
    shuffled = rng.permutation(len(references))
    yield from _in_turns(_of_alignment(references[k], request, rng) for k in shuffled)


def _of_alignment(
    reference: Reference, request: Request, rng: np.random.Generator
) -> Iterator[Choice]:
    """The allowed pairs of rows, in random order."""
    rows = np.flatnonzero(request.allows_length(reference.lengths))
    codes = reference.codes
    lengths = reference.lengths
    # Pair k is the rows (a, b) with a < b and k = b (b - 1) / 2 + a.
    total = len(rows) * (len(rows) - 1) // 2
    for numbers in _shuffled(total, rng):
        b = ((1 + np.sqrt(1 + 8 * numbers)) // 2).astype(np.int64)
        first = rows[numbers - b * (b - 1) // 2]
        second = rows[b]

        aligned_in_both = reference.aligned[first] & reference.aligned[second]
        identical = ((codes[first] == codes[second]) & aligned_in_both).sum(axis=1)
        identity = identical / np.minimum(lengths[first], lengths[second])
        allowed = (identity >= request.min_identity) & (identity <= request.max_identity)
        for i, j in zip(first[allowed].tolist(), second[allowed].tolist(), strict=True):
            x = codes[i][codes[i] != UNKNOWN]
            y = codes[j][codes[j] != UNKNOWN]
            if not np.array_equal(x, y):
                yield reference, i, j


def _shuffled(total: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """0 to total - 1 in random order, in pieces. Most callers stop within the first."""
    head = rng.choice(total, min(total, 64), replace=False)
    yield head
    rest = rng.permutation(np.delete(np.arange(total), head))
    for start in range(0, len(rest), 1024):
        yield rest[start : start + 1024]
