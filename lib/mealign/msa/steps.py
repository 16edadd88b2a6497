"""From different sequences to their columns: posteriors, consistency, a tree, and MEA."""

from collections.abc import Sequence

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers, Sequences
from mealign.engine.batch import LONGEST_SHORT
from mealign.engine.memory import Budget
from mealign.errors import PairError
from mealign.io.progress import progress
from mealign.msa import guide, profiles
from mealign.msa.confidence import confidence
from mealign.msa.limits import BYTES_A_LINK
from mealign.msa.links import Family, Residues, consistent
from mealign.msa.method import Method
from mealign.msa.posteriors import Overlaps, links_for
from mealign.msa.profiles import Weights
from mealign.msa.strays import gathered_strays
from mealign.unknown_runs import RUN, close_runs, closes_runs

# These were chosen on training families.
COMPACT = Weights(cutoff=0.23, bonus=0.02)
COMPACT_FROM_PATHS = Weights(cutoff=0.2, bonus=0.02)  # Viterbi's links are fewer
_CONSISTENT_UP_TO = 32  # sequences; past that, a column's many links do the same work
_ROUNDS_IF_SHORT = 2  # of consistency; a second one harms Viterbi's links
_PASSES = 2


def aligned_columns(
    each: Sequence[Codes], method: Method, offsets: Floats | None = None, is_trial: bool = False
) -> list[tuple[Residues, Floats]]:
    """Each sequence's columns and their confidence. `offsets` are as in `Screen`.

    A trial has flanks, which a second round of consistency would make look like the family's own.
    """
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
    overlaps = Overlaps(sequences.lengths, offsets)
    pairs = pairs[overlaps.shares(pairs) > 0]  # a missing end is no evidence against a column
    try:
        with progress("aligning", "pairs", len(pairs), not method.show_progress) as advance:
            links, accuracy = links_for(method, sequences, pairs, overlaps, advance)
    except PairError as error:
        raise type(error.without_number())(f"in one of the family's pairs, {error.cause}") from None
    weights = _weights_for(method)
    family = Family.of(sequences, pairs, links)
    joined_by, is_short = family, bool(sequences.lengths.max() <= LONGEST_SHORT)
    if merges is None:
        distances = _distances(pairs, accuracy, len(each))
        merges = guide.merges_for(distances)
        if 2 < len(each) <= _CONSISTENT_UP_TO:
            trust = np.maximum(1 - distances, 0.01) ** 2
            reach = overlaps.reach()
            is_repeated = is_short and weights is COMPACT and not is_trial
            for _ in range(_ROUNDS_IF_SHORT if is_repeated else 1):
                joined_by = family._replace(
                    links=consistent(joined_by.links, sequences, trust, reach)
                )
    is_whole = method.exact or is_short
    budget = Budget(method.limit).less(BYTES_A_LINK * len(links.p) // 2)
    with progress(
        "merging", "steps", (1 + 2 * _PASSES) * len(merges), not method.show_progress
    ) as advance:
        columns = profiles.align_family(
            joined_by, merges, weights, _PASSES, budget, advance, is_whole
        )
    cuts = sequences.spans[1:, 0]
    if method.gamma is None:
        if closes_runs(method.model) and RUN in sequences.codes.tobytes():
            columns = np.concatenate(close_runs(each, np.split(columns, cuts))).astype(np.int32)
        columns = gathered_strays(joined_by, columns, weights.cutoff)
    sure = confidence(family, columns)
    return list(zip(np.split(columns, cuts), np.split(sure, cuts), strict=True))


def _weights_for(method: Method) -> Weights:
    if method.gamma is not None:
        return Weights(1.0 - method.gamma, 0.0)
    return COMPACT if method.decoder == "mea" else COMPACT_FROM_PATHS


def _distances(pairs: Integers, accuracy: Floats, count: int) -> Floats:
    distances = 1 - np.eye(count)
    distances[tuple(pairs.T)] = distances[tuple(pairs.T[::-1])] = np.maximum(1 - accuracy, 0)
    return distances
