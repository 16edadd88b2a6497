"""From different sequences to their columns: posteriors, consistency, a tree, and MEA."""

from collections.abc import Sequence
from typing import NamedTuple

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


class Joining(NamedTuple):
    """How links become columns. These were chosen on training families."""

    rounds: int  # of consistency
    cutoff: float  # as in `Weights`
    tolerance: float  # as in `gathered_strays`


USUAL = Joining(rounds=1, cutoff=0.2, tolerance=0.12)
OF_SHORT_POSTERIORS = Joining(rounds=2, cutoff=0.23, tolerance=0.17)  # it harms Viterbi's links
OF_MANY = Joining(rounds=0, cutoff=0.2, tolerance=0.05)  # a column's many links do that work
_MANY = 32  # sequences
_BONUS = 0.02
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
    is_short = bool(sequences.lengths.max() <= LONGEST_SHORT)
    joining = USUAL
    if len(each) > _MANY:
        joining = OF_MANY
    elif is_short and method.decoder == "mea" and method.gamma is None and not is_trial:
        joining = OF_SHORT_POSTERIORS
    weights = Weights(joining.cutoff, _BONUS)
    if method.gamma is not None:
        weights = Weights(1.0 - method.gamma, 0.0)
    family = Family.of(sequences, pairs, links)
    joined_by = family
    if merges is None:
        distances = _distances(pairs, accuracy, len(each))
        merges = guide.merges_for(distances)
        trust, reach = np.maximum(1 - distances, 0.01) ** 2, overlaps.reach()
        for _ in range(joining.rounds if len(each) > 2 else 0):
            joined_by = family._replace(links=consistent(joined_by.links, sequences, trust, reach))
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
        columns = gathered_strays(joined_by, columns, joining.cutoff, joining.tolerance)
    sure = confidence(family, columns)
    return list(zip(np.split(columns, cuts), np.split(sure, cuts), strict=True))


def _distances(pairs: Integers, accuracy: Floats, count: int) -> Floats:
    distances = 1 - np.eye(count)
    distances[tuple(pairs.T)] = distances[tuple(pairs.T[::-1])] = np.maximum(1 - accuracy, 0)
    return distances
