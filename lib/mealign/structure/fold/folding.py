"""Fold sequences: each by itself, or again with the bonuses that its homologues give."""

import numpy as np

from mealign.arrays import Floats, Integers, Sequences
from mealign.engine.memory import Budget
from mealign.errors import MealignError
from mealign.structure.fold.base_pairs import CUTOFF, Folds
from mealign.structure.fold.bonus_features import BONUS_FEATURES
from mealign.structure.fold.bonuses import Homologues, bonus_terms
from mealign.structure.fold.grammar import SPAN, Grammar
from mealign.structure.fold.inside_outside import FOLD_EACH, Refold, compiled, table_size
from mealign.structure.fold.kernels import TABLES

# Each residue's weight is divided by e to a guess at log Z for a residue, to keep values in range.
# Where a sum leaves the range all the same, the next attempt is made: (float64, nats more).
ATTEMPTS = (
    *((False, more) for more in (0.0, 0.15, -0.1, 0.35, 0.6)),
    *((True, more) for more in (0.0, 0.8, 1.6, 2.4, 3.2)),
)
_BYTES_A_RESIDUE = 2000
_BYTES_A_HOMOLOGUE = 600  # for each residue, besides the tables
_AT_ONCE = 2**22  # so many of those bytes, or one sequence's


def fold(grammar: Grammar, sequences: Sequences, budget: Budget) -> Folds:
    """Each sequence from its residues alone."""
    return refold(grammar, np.zeros((2, len(BONUS_FEATURES))), Homologues.none(sequences), budget)


def refold(
    grammar: Grammar,
    weights: Floats,
    homologues: Homologues,
    budget: Budget,
    chosen: Integers | None = None,
) -> Folds:
    """The sequences, or some. `weights` is as `Refolding.bonus_weights`."""
    lengths = homologues.sequences.lengths
    span = grammar.long_span
    chosen = np.arange(len(lengths)) if chosen is None else chosen
    sizes = lengths * (_BYTES_A_RESIDUE + _BYTES_A_HOMOLOGUE * np.diff(homologues.start))

    def attempt(some: Integers, double: bool, more: float) -> list[Folds | None]:
        kernels = compiled(grammar, double)
        sequences = homologues.sequences.select(some)
        longest = max(set(sequences.lengths.tolist()), key=lambda n: table_size(n, span))
        size = _table_bytes(longest, double, span) + int(sizes[some].sum())
        budget.require(size, f"folding {longest:,} residues")
        room = int(sequences.lengths.sum() / 2 / CUTOFF) + 1  # base pairs
        floats = len(TABLES) * table_size(longest, span)
        with budget.space(floats * kernels.beside.itemsize + 12 * room, size) as space:
            start = np.zeros(len(some) + 1, np.int64)
            failed = np.zeros(len(some), np.int64)
            pairs = space.take(2 * room, np.int32).reshape(-1, 2)
            p = space.take(room, np.float32)
            tables = space.take(floats, kernels.beside.dtype)
            given = Refold(weights, bonus_terms(homologues, some), homologues.folds, some, more)
            FOLD_EACH[double](kernels, sequences, given, tables, Folds(start, pairs, p), failed)
            folds = Folds(start, pairs[: start[-1]].copy(), p[: start[-1]].copy())
        return [
            None if failure else one for one, failure in zip(folds.unpacked(), failed, strict=True)
        ]

    def retried(index: int) -> Folds:
        for how in ATTEMPTS[1:]:
            if found := attempt(np.array([index]), *how)[0]:
                return found
        raise MealignError("the model's folding weights are too large to compute with")

    cuts = np.flatnonzero(np.diff(sizes[chosen].cumsum() // _AT_ONCE)) + 1
    each = [found for some in np.split(chosen, cuts) for found in attempt(some, *ATTEMPTS[0])]
    return Folds.joined(
        [found or retried(k) for k, found in zip(chosen.tolist(), each, strict=True)]
    )


def bytes_for(length: int, span: int = SPAN) -> int:
    """What folding a sequence takes at the first attempt, with one homologue."""
    return _table_bytes(length, False, span) + (_BYTES_A_RESIDUE + _BYTES_A_HOMOLOGUE) * length


def _table_bytes(length: int, double: bool, span: int) -> int:
    """The kernels' tables, and one of float32 for the bonuses."""
    return (len(TABLES) * (8 if double else 4) + 4) * table_size(length, span)
