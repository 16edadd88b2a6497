"""Whether a file holds several unrelated groups, such as two genes or a virus's segments.

Shared words link the rows that are plainly related, which mostly settles it. What is left apart
may still be one distant family, so the relatedness of some rows that stand for it is summed too.
"""

from contextlib import suppress
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from mealign.aligner.relatedness import local_sums, log_odds_of
from mealign.alphabet import RNA, Codes, other_strand
from mealign.arrays import Integers, Sequences, Truths
from mealign.engine import run
from mealign.engine.batch import Batch
from mealign.engine.memory import Budget
from mealign.errors import TooLargeError
from mealign.model.machine import Machine
from mealign.model.rates import Rates
from mealign.msa.method import Method
from mealign.msa.step1_read.given import Given
from mealign.msa.step2_screen.gathering import gather_screen
from mealign.msa.step2_screen.screen import HIT
from mealign.msa.step2_screen.verdicts import CLEAR
from mealign.msa.words import representatives, sample_of, words_in_common

_MOST_CELLS = 2 * 10**7  # of a pair that is summed; a longer one would have anchors if related
_SMALLEST = 0.05  # of the largest group; fewer rows are its strangers
_TELLING = 600  # residues; only a shorter RNA may share no stretch with any relative
_IN_PASSING = 0.01  # nats a residue, that unrelated rows may owe to a primer or a tail


class Group(NamedTuple):
    positions: Integers  # of its sequences, among all that were given
    given: Given


def unrelated_groups(given: Given, method: Method) -> list[Group]:
    """From the largest."""
    labels = np.zeros(len(given.texts), np.int64)
    if method.alphabet == RNA:
        labels = _group_labels(given, method)[given.numbers]
    by_label = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    by_label.sort(key=lambda positions: (-len(positions), positions[0]))
    return [Group(positions, given.part(positions)) for positions in by_label]


def _group_labels(given: Given, method: Method) -> Integers:
    """For each distinct sequence. One that belongs nowhere goes with the largest group."""
    size = _rows_within(given.distinct, least=24, most=120, residues=150_000)
    sample, copies = sample_of(given.copies, size)
    groups = _plain_groups(given.select(sample), copies, Budget(method.limit))
    if len(groups) < 2:
        return np.zeros(len(given.distinct), np.int64)

    log_odds = np.empty((len(groups), len(given.distinct)))
    for label, rows in enumerate(groups):
        votes = copies[rows].astype(float)
        screen, *_ = gather_screen(given.select(sample[rows]), copies[rows], votes, method)
        log_odds[label] = screen.searched(given.distinct, method).best_log_odds
        log_odds[label, sample[rows]] = np.inf

    # A profile sees further than a pair, so two groups are one unless each shows that they are not.
    between_groups = np.array([log_odds[:, sample[rows]].sum(axis=1) for rows in groups])
    may_be_related = between_groups > -HIT
    joined = _components(may_be_related | may_be_related.T)
    labels = joined[log_odds.argmax(axis=0)]
    has_hit = log_odds.max(axis=0) > HIT
    labels[~has_hit] = np.bincount(labels, given.copies * has_hit).argmax()
    return labels


def _rows_within(sequences: list[Codes], least: int, most: int, residues: int) -> int:
    """As many rows as have about so many residues."""
    usual_length = np.mean([len(codes) for codes in sequences])
    return int(np.clip(residues // usual_length, least, most))


def _plain_groups(sequences: list[Codes], copies: Integers, budget: Budget) -> list[Integers]:
    """The rows of each. A shared word counts as a nat, which is about what a matched base gives."""
    evidence = words_in_common(sequences)
    singles = np.flatnonzero(copies == 1)
    evidence[singles, singles] = 0
    lengths = np.array([len(codes) for codes in sequences])
    enough = HIT + _IN_PASSING * np.minimum.outer(lengths, lengths)
    labels = _components(evidence > enough)
    if not _has_rivals(labels, copies):
        return []

    def sum_over_paths(x: int, y: int) -> None:
        log_odds = _log_odds(sequences[x], sequences[y], budget)
        evidence[x, y] = evidence[y, x] = max(evidence[x, y], log_odds)

    size = _rows_within(sequences, least=12, most=24, residues=24_000)
    chosen = representatives(sequences, copies, letters=4, count=size).tolist()
    within_groups = []
    for x, y in sorted(combinations(chosen, 2), key=lambda pair: -evidence[pair]):
        if labels[x] == labels[y]:
            within_groups.append((x, y))
            continue
        sum_over_paths(x, y)
        if evidence[x, y] > enough[x, y]:
            labels[labels == labels[x]] = labels[y]
    if len(set(labels[chosen])) == 1 or not _has_rivals(labels, copies):
        return []

    for x, y in within_groups:
        if evidence[x, y] < CLEAR:
            sum_over_paths(x, y)
    sizes = np.bincount(labels, copies)
    is_plain = (np.bincount(labels, evidence.max(axis=1)) >= CLEAR) & (sizes > 1)
    if len(chosen) == len(sequences) and 2 * sizes.max() <= sizes.sum():
        # Nothing has a majority, whose strangers the others would be.
        is_plain[labels[lengths >= _TELLING]] = True
    kept = np.flatnonzero(is_plain & (sizes >= _SMALLEST * sizes.max()))
    return [np.flatnonzero(labels == label) for label in kept]


def _has_rivals(labels: Integers, copies: Integers) -> bool:
    """Whether enough rows lie outside the largest group to make another."""
    largest = np.bincount(labels, copies).max()
    outside = copies.sum() - largest
    return bool(outside >= max(min(2, largest), _SMALLEST * largest))


def _log_odds(x: Codes, y: Codes, budget: Budget) -> float:
    """That they share a stretch, or are faintly alike from end to end, on either strand."""
    by_hypothesis = []
    for strand in (y, other_strand(y)):
        with suppress(TooLargeError):
            by_hypothesis.append(log_odds_of(Batch.single(x, strand), local_sums(), _MOST_CELLS))
        if len(x) * len(y) <= _MOST_CELLS:
            # Backwards it has the same composition, and no relation.
            pairs = Batch.among(Sequences.of([x, strand, strand[::-1]]), np.array([[0, 1], [0, 2]]))
            log_likelihood, by_chance = run.log_likelihoods(_faint_machine(), pairs, budget)
            by_hypothesis.append(log_likelihood - by_chance)
    if not by_hypothesis:
        return 0.0
    return float(np.logaddexp.reduce(by_hypothesis) - np.log(len(by_hypothesis)))


@cache
def _faint_machine() -> Machine:
    """Relatives with few gaps can be aligned even where no stretch of them stands out."""
    return Rates(identity=0.35, indels=0.01).machine()


def _components(are_linked: Truths) -> Integers:
    """For each, the first one that a chain of links leads to.

    >>> _components(np.array([[0, 0, 1], [0, 0, 0], [1, 0, 0]], bool)).tolist()
    [0, 1, 0]
    """
    is_reached = are_linked | np.eye(len(are_linked), dtype=bool)
    for _ in range(len(are_linked).bit_length()):
        is_reached = is_reached @ is_reached
    return is_reached.argmax(axis=1)
