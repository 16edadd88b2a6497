"""From different sequences to their columns: posteriors, consistency, a tree, and MEA."""

from collections.abc import Sequence

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Sequences
from mealign.engine.batch import LONGEST_SHORT
from mealign.engine.memory import Budget
from mealign.errors import PairError
from mealign.io.progress import progress
from mealign.msa import guide, profiles
from mealign.msa.confidence import confidence
from mealign.msa.limits import BYTES_A_LINK
from mealign.msa.links import Family, Residues, consistent
from mealign.msa.method import Method
from mealign.msa.posteriors import links_for
from mealign.msa.profiles import Weights

# These were chosen on validation families.
COMPACT = Weights(cutoff=0.2, bonus=0.02)
_CONSISTENT_UP_TO = 32  # sequences; past that, a column's many links do the same work
_PASSES = 2


def aligned_columns(each: Sequence[Codes], method: Method) -> list[tuple[Residues, Floats]]:
    """For each sequence, its residues' columns and their confidence."""
    if len(each) == 1:
        return [(np.arange(len(each[0]), dtype=np.int32), np.ones(len(each[0])))]
    sequences, merges = Sequences.of(each), None
    sampling = guide.sampling_for(int(sequences.lengths.max()))
    if len(each) <= sampling.every_pair_up_to:
        pairs = guide.every_pair(len(each))
    else:
        distances = guide.word_distances(sequences)
        merges = guide.merges_for(distances)
        pairs = guide.pairs_for(distances, merges, sampling)
    try:
        with progress("aligning", "pairs", len(pairs), not method.show_progress) as advance:
            links, accuracy = links_for(method, sequences, pairs, advance)
    except PairError as error:
        raise type(error.without_number())(f"in one of the family's pairs, {error.cause}") from None
    weights = COMPACT if method.gamma is None else Weights(1.0 - method.gamma, 0.0)
    family = Family.of(sequences, pairs, links)
    joined_by = family
    if merges is None:
        distances = _distances(pairs, accuracy, len(each))
        merges = guide.merges_for(distances)
        if 2 < len(each) <= _CONSISTENT_UP_TO:
            trust = np.maximum(1 - distances, 0.01) ** 2
            joined_by = family._replace(links=consistent(links, sequences, trust))
    is_whole = method.exact or bool(sequences.lengths.max() <= LONGEST_SHORT)
    budget = Budget(method.limit).less(BYTES_A_LINK * len(links.p) // 2)
    with progress(
        "merging", "steps", (1 + 2 * _PASSES) * len(merges), not method.show_progress
    ) as advance:
        columns = profiles.align_family(
            joined_by, merges, weights, _PASSES, budget, advance, is_whole
        )
    sure = confidence(family, columns)
    cuts = sequences.spans[1:, 0]
    return list(zip(np.split(columns, cuts), np.split(sure, cuts), strict=True))


def _distances(pairs: np.ndarray, accuracy: Floats, count: int) -> Floats:
    distances = np.zeros((count, count))
    distances[tuple(pairs.T)] = np.maximum(1 - accuracy, 0)
    return distances + distances.T
