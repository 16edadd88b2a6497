"""From different sequences to their columns: posteriors, consistency, a tree, and MEA."""

from collections.abc import Sequence

import numpy as np

from mealign.alphabet import Codes
from mealign.errors import MealignError, PairError
from mealign.io.progress import progress
from mealign.model.files import Model
from mealign.model.machine import Floats
from mealign.msa import guide, profiles
from mealign.msa.links import Residues, consistent
from mealign.msa.posteriors import links_for
from mealign.msa.profiles import Care, Family
from mealign.structure.folds import Sequences

# These were chosen on validation families.
COMPACT = Care(cutoff=0.2, bonus=0.02)
_CONSISTENT_UP_TO = 32  # sequences; past that, a column's many links do the same work
_PASSES = 2
_SURER = 0.13  # the power of the family's size by which the odds of being right grow


def aligned_columns(
    model: Model,
    each: Sequence[Codes],
    decoder: str,
    gamma: float | None,
    threads: int,
    limit: int,
    show_progress: bool,
) -> list[tuple[Residues, Floats]]:
    """For each sequence, its residues' columns and their confidence."""
    if len(each) == 1:
        return [(np.arange(len(each[0]), dtype=np.int32), np.ones(len(each[0])))]
    sequences, merges = Sequences.of(each), None
    if len(each) <= guide.EVERY_PAIR_UP_TO:
        pairs = guide.every_pair(len(each))
    else:
        distances = guide.word_distances(sequences)
        merges = guide.merges_for(distances)
        pairs = guide.pairs_for(distances, merges)
    try:
        with progress("aligning", "pairs", len(pairs), not show_progress) as advance:
            links, accuracy = links_for(model, sequences, pairs, decoder, threads, limit, advance)
    except PairError as error:
        raise MealignError(f"in one of the family's pairs, {error.cause}") from None
    care = COMPACT if gamma is None else Care(1.0 - gamma, 0.0)
    family = Family.of(sequences, pairs, links)
    steady = family
    if merges is None:
        distances = _distances(pairs, accuracy, len(each))
        merges = guide.merges_for(distances)
        if 2 < len(each) <= _CONSISTENT_UP_TO:
            trust = np.maximum(1 - distances, 0.01) ** 2
            steady = family._replace(links=consistent(links, sequences, trust))
    with progress(
        "merging", "steps", (1 + 2 * _PASSES) * len(merges), not show_progress
    ) as advance:
        columns = profiles.align_family(steady, merges, care, _PASSES, advance)
    sure = calibrated(profiles.confidence(family, columns), len(each))
    cuts = sequences.spans[1:, 0]
    return list(zip(np.split(columns, cuts), np.split(sure, cuts), strict=True))


def calibrated(mean_posterior: Floats, count: int) -> Floats:
    """A column that many sequences settled on is right more often than any pair expects."""
    odds = mean_posterior * (min(count, 100) / 2) ** _SURER
    return odds / (odds + 1 - mean_posterior)


def _distances(pairs: np.ndarray, accuracy: Floats, count: int) -> Floats:
    distances = np.zeros((count, count))
    distances[tuple(pairs.T)] = np.maximum(1 - accuracy, 0)
    return distances + distances.T
