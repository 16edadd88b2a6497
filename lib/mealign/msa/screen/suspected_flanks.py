"""What each sequence has beyond the stretches that it shares with others."""

from collections.abc import Sequence

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers, Sequences, grouped
from mealign.engine.batch import Batch
from mealign.engine.memory import Budget
from mealign.msa.screen import verdicts
from mealign.msa.screen.comparisons import SHARED, Graph, likeness
from mealign.msa.screen.verdicts import ROTATED, SHORTEST_FLANK, STRONG, Support
from mealign.structure.model import LONGEST_GENE

_ON_BOTH_SIDES, _ON_ONE_SIDE = 0.4, 0.8  # the share of the rows that must then have a flank
_UNLIKE = 0.2  # the mean log odds between such ends, below which they share nothing
_COMPARED = 500  # residues of them


def flanks_of(
    graph: Graph, each: Sequence[Codes], is_related: np.ndarray, budget: Budget
) -> Integers:
    """(sequences, 2): the residues before and after. `each` is on the family's strand."""
    kept = graph.has_stretch & is_related[graph.pairs].all(axis=1)
    start, roles = grouped(graph.pairs[kept].ravel(), len(each))
    beyond, is_rotated = graph.beyond[kept].reshape(-1, 2), _are_rotated(graph, each, budget)[kept]
    flanks, is_level = np.zeros((len(each), 2), np.int64), np.zeros((len(each), 2), bool)
    members = int(is_related.sum())
    for k in range(len(each)):
        own = roles[start[k] : start[k + 1]]
        if len(own) and 2 * is_rotated[own // 2].sum() >= len(own):
            flanks[k] = ROTATED  # the alignment takes one of its parts, and the other sticks out
            continue
        for end in range(2):
            ours, theirs = beyond[own, end], beyond[own ^ 1, end]
            flanks[k, end] = verdicts.flank_length(ours, theirs, members)
            is_level[k, end] = flanks[k, end] and verdicts.ends_level(ours, theirs)
    if is_level.any():
        flanks[is_level & ~_are_padded(graph, each, flanks, is_related, budget)] = 0
    return flanks


def _are_padded(
    graph: Graph, each: Sequence[Codes], flanks: Integers, is_related: np.ndarray, budget: Budget
) -> np.ndarray:
    """For each side, whether ends that are level are flanks all the same, as when every hit was
    widened alike. Then most rows have them, and they are not alike at all."""
    has_flank = flanks >= SHORTEST_FLANK
    shares = has_flank[is_related].mean(axis=0)
    is_padded = (shares >= _ON_ONE_SIDE) | (shares.min() >= _ON_BOTH_SIDES)
    is_padded &= max(map(len, each)) <= LONGEST_GENE
    for side in np.flatnonzero(is_padded).tolist():
        ends = []
        for k in graph.pairs[has_flank[graph.pairs, side].all(axis=1)].ravel().tolist():
            x, length = each[k], flanks[k, side]
            ends.append(x[-length:][:_COMPARED] if side else x[:length][-_COMPARED:])
        is_padded[side] = bool(ends) and np.minimum(_alike(ends, budget), STRONG).mean() < _UNLIKE
    return is_padded


def _are_rotated(graph: Graph, each: Sequence[Codes], budget: Budget) -> np.ndarray:
    """The pairs in which what sticks out of one at the start sticks out of the other at the end."""
    is_rotated, beyond = np.zeros(len(graph.pairs), bool), graph.beyond
    sticks_out = (beyond >= SHORTEST_FLANK) & (beyond[:, ::-1] < SHORTEST_FLANK)
    is_staggered = sticks_out[:, :, 0] & sticks_out[:, ::-1, 1] & graph.has_stretch[:, None]
    ends, (places, leaders) = [], np.nonzero(is_staggered)
    for pair, first in zip(places.tolist(), leaders.tolist(), strict=True):
        x, y = (each[k] for k in graph.pairs[pair, [first, 1 - first]])
        ends += [x[: beyond[pair, first, 0]], y[-beyond[pair, 1 - first, 1] :]]
    if ends:
        support = Support.of(graph.pairs[places].ravel(), _alike(ends, budget).repeat(2), len(each))
        is_rotated[places] = (support.best[graph.pairs[places]] > SHARED).any(axis=1)
    return is_rotated


def _alike(ends: list[Codes], budget: Budget) -> Floats:
    """The log odds of the first with the second, the third with the fourth, and so on."""
    batch = Batch.among(Sequences.of(ends), np.arange(len(ends)).reshape(-1, 2))
    return likeness(batch, budget)[0]
