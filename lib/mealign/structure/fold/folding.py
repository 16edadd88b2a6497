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
_BYTES_A_PAIR = 12  # a base pair's two positions and its probability
_BYTES_A_RESIDUE = 2000  # besides the tables
_BYTES_A_HOMOLOGUE = 600  # more for each residue, for each of its sequence's homologues
_AT_ONCE = 2**22  # sequences are folded together until they take so many of those bytes


def fold(grammar: Grammar, sequences: Sequences, budget: Budget) -> Folds:
    """Fold each sequence from its residues alone."""
    no_weights = np.zeros((2, len(BONUS_FEATURES)))
    return refold(grammar, no_weights, Homologues.none(sequences), budget)


def refold(
    grammar: Grammar,
    weights: Floats,
    homologues: Homologues,
    budget: Budget,
    chosen: Integers | None = None,
) -> Folds:
    """Fold the chosen sequences, or all. `weights` is as `Refolding.bonus_weights`."""
    lengths = homologues.sequences.lengths
    span = grammar.long_span
    chosen = np.arange(len(lengths)) if chosen is None else chosen
    sizes = lengths * (_BYTES_A_RESIDUE + _BYTES_A_HOMOLOGUE * np.diff(homologues.start))

    def attempt(group: Integers, double: bool, more_scale: float) -> list[Folds | None]:
        """Each sequence's fold, or None where a sum left the range."""
        kernels = compiled(grammar, double)
        sequences = homologues.sequences.select(group)
        longest = max(set(sequences.lengths.tolist()), key=lambda n: table_size(n, span))
        size = _table_bytes(longest, double, span) + int(sizes[group].sum())
        budget.require(size, f"folding {longest:,} residues")

        most_pairs = int(sequences.lengths.sum() / 2 / CUTOFF) + 1
        floats = len(TABLES) * table_size(longest, span)
        space_bytes = floats * kernels.beside.itemsize + _BYTES_A_PAIR * most_pairs
        with budget.space(space_bytes, size) as space:
            start = np.zeros(len(group) + 1, np.int64)
            failed = np.zeros(len(group), np.int64)
            pairs = space.take(2 * most_pairs, np.int32).reshape(-1, 2)
            p = space.take(most_pairs, np.float32)
            tables = space.take(floats, kernels.beside.dtype)
            terms = bonus_terms(homologues, group)
            bonuses = Refold(weights, terms, homologues.folds, group, more_scale)
            FOLD_EACH[double](kernels, sequences, bonuses, tables, Folds(start, pairs, p), failed)
            count = start[-1]
            folds = Folds(start, pairs[:count].copy(), p[:count].copy())

        outcomes = zip(folds.unpacked(), failed, strict=True)
        return [None if has_failed else folded for folded, has_failed in outcomes]

    def retried(index: int) -> Folds:
        for double, more_scale in ATTEMPTS[1:]:
            (folded,) = attempt(np.array([index]), double, more_scale)
            if folded:
                return folded
        raise MealignError("the model's folding weights are too large to compute with")

    cuts = np.flatnonzero(np.diff(sizes[chosen].cumsum() // _AT_ONCE)) + 1
    first_attempts = []
    for group in np.split(chosen, cuts):
        first_attempts += attempt(group, *ATTEMPTS[0])
    outcomes = zip(chosen.tolist(), first_attempts, strict=True)
    return Folds.joined([folded or retried(index) for index, folded in outcomes])


def bytes_for(length: int, span: int = SPAN) -> int:
    """What folding a sequence takes at the first attempt, with one homologue."""
    return _table_bytes(length, False, span) + (_BYTES_A_RESIDUE + _BYTES_A_HOMOLOGUE) * length


def _table_bytes(length: int, double: bool, span: int) -> int:
    """The kernels' tables, and one of float32 for the bonuses."""
    item_size = 8 if double else 4
    return (len(TABLES) * item_size + 4) * table_size(length, span)
