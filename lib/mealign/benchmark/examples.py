"""Turn benchmark pairs into what training takes."""

import sys
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mealign.alignment import Alignment, Move
from mealign.benchmark.pairs import Pair
from mealign.benchmark.seeds import draw, generator
from mealign.errors import MealignError

VALIDATION_SHARE = 0.25
MAX_CELLS = 10**6  # what the expected counts hold in float64, and in a few tens of megabytes


def is_validation(group: str, seed: int) -> bool:
    return draw(seed, "validation", group) < VALIDATION_SHARE


def hold_out(pairs: Sequence[Pair], seed: int) -> tuple[list[Pair], list[Pair]]:
    """The pairs to fit and those to stop on, from different groups where there are several."""
    usable = [pair for pair in pairs if len(pair.reference.x) * len(pair.reference.y) <= MAX_CELLS]
    if len(usable) < len(pairs):
        print(
            f"{len(pairs) - len(usable)} pairs of over {MAX_CELLS:,} cells are left out",
            file=sys.stderr,
        )
    if len(usable) < 2:
        raise MealignError(f"training needs two or more pairs of up to {MAX_CELLS:,} cells")
    units = [pair.group for pair in usable]
    if len(set(units)) == 1:
        print("Warning: with one group, validation pairs are related to the rest", file=sys.stderr)
        units = [pair.name for pair in usable]
    ranked = sorted(set(units), key=lambda unit: draw(seed, "validation", unit))
    count = min(max(1, sum(is_validation(unit, seed) for unit in ranked)), len(ranked) - 1)
    held = set(ranked[:count])
    sides: tuple[list[Pair], list[Pair]] = ([], [])
    for pair, unit in zip(usable, units, strict=True):
        sides[unit in held].append(pair)
    return sides


def fragment(pair: Pair, seed: int) -> Pair:
    """The pair with one sequence cut down to a stretch of 25% to 75% of it, and 20 nt or more."""
    rng, moves = (
        generator(seed, "fragment", pair.name),
        np.frombuffer(pair.reference.moves, np.uint8),
    )
    side, sequences = int(rng.integers(2)), [pair.reference.x, pair.reference.y]
    whole = len(sequences[side])
    length = min(whole, max(20, round(whole * rng.uniform(0.25, 0.75))))
    # A third of fragments keep the 5' end, or the 3' end, as partial genes often do.
    start = int(np.clip(rng.uniform(-0.25, 1.25), 0, 1) * (whole - length))
    bit = (Move.X, Move.Y)[side]
    columns = np.flatnonzero(moves & bit)
    moves = moves.copy()
    moves[np.delete(columns, slice(start, start + length))] -= np.uint8(bit)
    sequences[side] = sequences[side][start : start + length]
    cut = Alignment(
        sequences[0], sequences[1], moves[moves > 0].tobytes(), names=pair.reference.names
    )
    return replace(pair, name=f"{pair.name}_fragment", reference=cut)
