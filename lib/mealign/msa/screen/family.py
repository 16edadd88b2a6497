"""Screen the sequences of a family against each other."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers, Sequences
from mealign.engine.memory import Budget
from mealign.msa import guide
from mealign.msa.screen import verdicts
from mealign.msa.screen.comparisons import (
    SHARED,
    Comparisons,
    Graph,
    strongest_tree,
    turned,
)
from mealign.msa.screen.suspected_flanks import flanks_of
from mealign.msa.screen.verdicts import FAINT, STRONG, Support
from mealign.structure.model import LONGEST_GENE

Truths = NDArray[np.bool_]

_PARTNERS, _PARTNERS_OF_GENOMES = (5, 3), (2, 1)  # the nearest, and half so many others
_PLACED = 10.0  # log odds from which a stretch says how two sequences lie along each other
_ANY_EVIDENCE, _TELLING = 2.0, 40  # log odds, and the length from which their lack is telling
_SEVERAL = 4  # sequences, from which a family has a usual log odds
_SECOND_CHANCE = 20  # more partners for a sequence that has no strong link


class Screen(NamedTuple):
    """For each sequence. Places count along the family's strand."""

    is_reversed: Truths
    is_related: Truths
    is_linked: Truths  # whether one strong link settles that it is related
    fits_as_given: Truths  # whether it is clearly related without being turned
    flanks: Integers  # (sequences, 2): the residues before and after what it shares
    is_cut_short: Truths  # (sequences, 2): whether it is known to stop within the family's columns
    offsets: Floats  # where it would start, if all were laid over each other without gaps
    is_one_family: bool = True  # or else most of them show no relation to the rest
    is_faint: bool = False  # whether they share so little that faults may have been missed

    @classmethod
    def of_nothing(cls, count: int) -> "Screen":
        """Finds no fault."""
        none, flanks = np.zeros(count, bool), np.zeros((count, 2), np.int64)
        return cls(none, ~none, ~none, ~none, flanks, flanks > 0, np.full(count, np.nan))


def screen(each: Sequence[Codes], votes: Floats, threads: int, budget: Budget) -> Screen:
    """`votes` are each sequence's say in which strand is the family's."""
    if len(each) == 1:
        return Screen.of_nothing(1)
    sequences = Sequences.of(each)
    compared, lengths = comparisons_for(sequences, threads, budget), sequences.lengths
    is_reversed, given = _strands(compared, votes)
    on_either = compared.log_odds.max(axis=1).repeat(2)
    usual = np.median(Support.of(compared.pairs.ravel(), on_either, len(each)).best)
    is_faint = len(each) >= _SEVERAL and bool(usual < FAINT)
    if is_faint:
        is_across = is_reversed[compared.pairs].sum(axis=1) == 1
        owners, opposite = compared.pairs[is_across].ravel(), compared.log_odds[is_across, 1]
        is_reversed &= Support.of(owners, opposite.repeat(2), len(each)).best >= FAINT
    graph = _oriented(compared, is_reversed, lengths)
    tree = list(strongest_tree(graph.pairs, graph.log_odds, len(each)))
    is_related = _members(graph, tree, lengths)
    is_one_family = bool(2 * is_related.sum() > len(each))
    best = Support.of(graph.pairs.ravel(), graph.log_odds.repeat(2), len(each)).best
    if np.median(best) < _ANY_EVIDENCE and np.median(lengths) >= _TELLING:
        is_one_family = False
    if is_faint or not is_one_family:
        is_related[:] = True
    oriented = [turned(x) if turn else x for x, turn in zip(each, is_reversed, strict=True)]
    flanks = flanks_of(graph, oriented, is_related, budget)
    offsets = _offsets(graph, tree, lengths)
    return Screen(
        is_reversed & is_related,
        is_related,
        is_related & (best >= STRONG),
        given.best > SHARED,
        flanks,
        np.zeros_like(flanks, bool),
        offsets,
        is_one_family,
        is_faint and bool(np.median(lengths) >= _TELLING),
    )


def comparisons_for(sequences: Sequences, threads: int, budget: Budget) -> Comparisons:
    count = len(sequences.spans)
    nearest, others = _PARTNERS if sequences.lengths.max() <= LONGEST_GENE else _PARTNERS_OF_GENOMES
    if count <= nearest + 2 * others + 1:
        return Comparisons.of(sequences, guide.every_pair(count), threads, budget)
    both_ways = [np.append(sequences.one(k), turned(sequences.one(k))) for k in range(count)]
    pairs = guide.some_pairs(guide.word_distances(Sequences.of(both_ways)), nearest, others)
    compared = Comparisons.of(sequences, pairs, threads, budget)
    best = Support.of(pairs.ravel(), compared.log_odds.max(axis=1).repeat(2), count).best
    linked = np.random.default_rng(0).permutation(np.flatnonzero(best >= STRONG))
    more = {
        (min(lone, other), max(lone, other))
        for lone in np.flatnonzero(best < STRONG).tolist()
        for other in linked[:_SECOND_CHANCE].tolist()
    } - set(map(tuple, pairs.tolist()))
    if not more:
        return compared
    return compared.joined(Comparisons.of(sequences, np.array(sorted(more)), threads, budget))


def _strands(compared: Comparisons, votes: Floats) -> tuple[Truths, Support]:
    """Which are on the minority's strand, and each one's support as it was given."""
    pairs, count, (same, opposite) = compared.pairs, len(votes), compared.log_odds.T
    is_reversed, is_clear = np.zeros((2, count), bool)
    clarity = abs(np.logaddexp(0, same) - np.logaddexp(0, opposite))
    for pair, parent, child in strongest_tree(pairs, clarity, count):
        is_reversed[child] = is_reversed[parent] ^ (opposite[pair] > same[pair])
        is_clear[[parent, child]] |= clarity[pair] > 1
    # A sequence that has no clear link, such as a stranger, does not vote.
    if 2 * votes[is_clear & is_reversed].sum() > votes[is_clear].sum():
        is_reversed = ~is_reversed
    owners, partners, places = pairs.ravel(), pairs[:, ::-1].ravel(), np.arange(pairs.size) // 2
    for _ in range(2):
        strand = is_reversed[partners].astype(np.int64)
        given = Support.of(owners, compared.log_odds[places, strand], count)
        other = Support.of(owners, compared.log_odds[places, 1 - strand], count)
        is_reversed = verdicts.fits_better_turned(given, other)
    return is_reversed, given


def _oriented(compared: Comparisons, is_reversed: Truths, lengths: Integers) -> Graph:
    pairs, places = compared.pairs, np.arange(len(compared.pairs))
    turn_x, turn_y = is_reversed[pairs].T
    strand = (turn_x ^ turn_y).astype(np.int64)
    log_odds, beyond = compared.log_odds[places, strand], compared.stretches[places, strand]
    has_stretch = (log_odds > SHARED) & (beyond[:, :, 1] > 0).all(axis=1)
    beyond[:, :, 1] = lengths[pairs] - beyond[:, :, 1]
    beyond[turn_x] = beyond[turn_x, :, ::-1]
    return Graph(pairs, log_odds, beyond, has_stretch)


def _members(graph: Graph, tree: list[tuple[int, int, int]], lengths: Integers) -> Truths:
    """The family grows from the largest group that strong links hold together."""
    count, groups = len(lengths), np.arange(len(lengths))
    for pair, parent, child in tree:
        if graph.log_odds[pair] > STRONG:
            groups[child] = groups[parent]
    owners, partners, log_odds = (
        graph.pairs.ravel(),
        graph.pairs[:, ::-1].ravel(),
        graph.log_odds.repeat(2),
    )
    overall = Support.of(owners, log_odds, count)
    usual = usual_log_odds(overall.best, lengths, lengths)
    sizes = np.bincount(groups, minlength=count)[groups]
    is_member = groups == groups[np.lexsort((overall.total, sizes))[-1]]
    while True:
        heard = is_member[partners]
        support = Support.of(owners[heard], log_odds[heard], count)
        belonging = verdicts.log_odds_of_belonging(support, usual)
        joining = ~is_member & (belonging >= verdicts.UNRELATED)
        if not joining.any():
            return is_member
        is_member |= np.isin(groups, groups[joining])


def usual_log_odds(best: Floats, of_members: Integers, lengths: Integers) -> Floats:
    """What members reach, less for a sequence that is shorter than they are."""
    return np.median(best) * np.minimum(1, lengths / np.median(of_members))


def _offsets(graph: Graph, tree: list[tuple[int, int, int]], lengths: Integers) -> Floats:
    """NaN for a sequence that no shared stretch ties to the largest group."""
    offsets, groups = np.zeros(len(lengths)), np.arange(len(lengths))
    for pair, parent, child in tree:
        if graph.has_stretch[pair] and graph.log_odds[pair] > _PLACED:
            middles = (lengths[graph.pairs[pair]] + graph.beyond[pair] @ (1, -1)) / 2
            shift = (middles[0] - middles[1]) * (1 if graph.pairs[pair, 0] == parent else -1)
            offsets[child], groups[child] = offsets[parent] + shift, groups[parent]
    return np.where(groups == np.bincount(groups).argmax(), offsets, np.nan)
