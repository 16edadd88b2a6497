"""Turn benchmark pairs into what training takes."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mealign.alignment import Alignment, Move
from mealign.alphabet import RNA, Alphabet
from mealign.benchmark.data.bands import DISTANT
from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.data.randomness import draw, generator
from mealign.training.objectives import Example

VALIDATION_SHARE = 0.25
LONGEST = 800  # columns; the expected counts hold this in float64, and in some 70 MB


@dataclass(frozen=True)
class Emphasis:
    """What training pays attention to."""

    fragments: float = 0.1  # the share of pairs that also appear with one sequence cut short
    mirna: float = 0.5  # the weight of a miRNA pair; they are over a third of Rfam's families
    distant: float = 1.0  # the weight of a pair under 60% identity

    def weight(self, pair: Pair) -> float:
        """A loss grows with a pair's length, but each pair counts the same in mean F1."""
        weight = 1 / len(pair.reference.moves)
        if pair.rna_type == "miRNA":
            weight *= self.mirna
        if pair.reference.identity < DISTANT:
            weight *= self.distant
        return weight


def is_validation(group: str, seed: int) -> bool:
    return draw(seed, "validation", group) < VALIDATION_SHARE


def hold_out(pairs: Sequence[Pair], seed: int) -> tuple[list[Pair], list[Pair]]:
    """The pairs to fit and those to stop on, from different groups where there are several."""
    if len(pairs) == 1:
        print("Warning: with one pair, training stops on the pair that it fits", file=sys.stderr)
        return [*pairs], [*pairs]
    units = [pair.group for pair in pairs]
    if len(set(units)) == 1:
        print("Warning: with one group, validation pairs are related to the rest", file=sys.stderr)
        units = [pair.name for pair in pairs]

    ranked = sorted(set(units), key=lambda unit: draw(seed, "validation", unit))
    count = sum(is_validation(unit, seed) for unit in ranked)
    count = min(max(1, count), len(ranked) - 1)  # neither side may be empty
    validation_units = set(ranked[:count])

    to_fit = []
    validation = []
    for pair, unit in zip(pairs, units, strict=True):
        if unit in validation_units:
            validation.append(pair)
        else:
            to_fit.append(pair)
    return to_fit, validation


def examples_of(
    pairs: Sequence[Pair], seed: int, alphabet: Alphabet = RNA, emphasis: Emphasis = Emphasis()
) -> tuple[list[Example], list[Example]]:
    """The examples to fit and those to stop on."""
    to_fit, validation = hold_out(pairs, seed)
    to_fit = with_fragments(to_fit, seed, emphasis)
    validation = with_fragments(validation, seed, emphasis)
    return weighted(to_fit, alphabet, emphasis), weighted(validation, alphabet, emphasis)


def every_example(pairs: Sequence[Pair], seed: int) -> list[Example]:
    """The examples for a recipe that needs none to stop on. Shorter pieces save time."""
    return weighted(with_fragments(pairs, seed, Emphasis(), longest=400), RNA, Emphasis())


def with_fragments(
    pairs: Sequence[Pair], seed: int, emphasis: Emphasis, longest: int = LONGEST
) -> list[Pair]:
    """The pairs, and then fragments of some of them, with each long one in pieces."""
    cut = [fragment(p, seed) for p in pairs if draw(seed, "cut", p.name) < emphasis.fragments]
    return [piece for pair in (*pairs, *cut) for piece in pieces(pair, longest)]


def weighted(pairs: Sequence[Pair], alphabet: Alphabet, emphasis: Emphasis) -> list[Example]:
    weights = np.array([emphasis.weight(pair) for pair in pairs])
    weights /= weights.mean()
    return [Example.of(p.reference, alphabet, w) for p, w in zip(pairs, weights, strict=True)]


def pieces(pair: Pair, longest: int = LONGEST) -> list[Pair]:
    """A long reference cut into stretches. One that lies wholly in a gap teaches nothing."""
    columns = len(pair.reference.moves)
    count = math.ceil(columns / longest)
    if count == 1:
        return [pair]
    width = math.ceil(columns / count)
    row_x, row_y = pair.reference.rows
    cut = (
        Alignment.from_rows(row_x[start : start + width], row_y[start : start + width])
        for start in range(0, len(row_x), width)
    )
    return [replace(pair, reference=piece, structures=()) for piece in cut if piece.x and piece.y]


def fragment(pair: Pair, seed: int) -> Pair:
    """The pair with one sequence cut down to a stretch of 15% to 75% of it, and 20 nt or more."""
    rng = generator(seed, "fragment", pair.name)
    side = int(rng.integers(2))
    sequences = [pair.reference.x, pair.reference.y]
    whole = len(sequences[side])
    length = min(whole, max(20, round(whole * rng.uniform(0.15, 0.75))))
    # A third of fragments keep the 5' end, or the 3' end, as partial genes often do.
    start = int(np.clip(rng.uniform(-0.25, 1.25), 0, 1) * (whole - length))
    kept = slice(start, start + length)

    moves = np.frombuffer(pair.reference.moves, np.uint8).copy()
    bit = (Move.X, Move.Y)[side]
    columns = np.flatnonzero(moves & bit)
    moves[np.delete(columns, kept)] -= np.uint8(bit)
    sequences[side] = sequences[side][kept]
    x, y = sequences
    cut = Alignment(x, y, moves[moves > 0].tobytes(), names=pair.reference.names)
    return replace(pair, name=f"{pair.name}_fragment", reference=cut, structures=())
