"""Whether a file holds several unrelated groups, such as two genes or a virus's segments.

Shared words link the rows that are plainly related, which mostly settles it. What is left apart
may still be one distant family, so the relatedness of some rows that stand for it is summed too.
"""

from contextlib import suppress
from functools import cache
from itertools import combinations

import numpy as np

from mealign.aligner.relatedness import local_sums, log_odds_of
from mealign.alphabet import Codes, other_strand
from mealign.arrays import Integers, Sequences, Truths
from mealign.engine import run
from mealign.engine.batch import Batch
from mealign.engine.memory import Budget
from mealign.errors import TooLargeError
from mealign.model.machine import Machine
from mealign.model.rates import Rates
from mealign.msa.given import Given
from mealign.msa.method import Method
from mealign.msa.screen.family import screened
from mealign.msa.screen.verdicts import CLEAR, HIT
from mealign.msa.words import representatives, sample_of, words_in_common

# The least rows, the most, and the most residues between those.
_SAMPLE = 24, 120, 150_000
_SUMMED = 12, 24, 24_000
_MOST_CELLS = 2 * 10**7  # of a pair that is summed; a longer one would have anchors if related
_SMALLEST = 0.05  # of the largest group; fewer rows are its strangers
_TELLING = 600  # residues; only a shorter RNA may share no stretch with any relative
_IN_PASSING = 0.01  # nats a residue, that unrelated rows may owe to a primer or a tail


def group_labels(given: Given, method: Method) -> Integers:
    """For each distinct sequence. One that belongs nowhere goes with the largest group."""
    sample, copies = sample_of(given.copies, _rows_within(given.distinct, *_SAMPLE))
    groups = _plain_groups(given.select(sample), copies, Budget(method.limit))
    if len(groups) < 2:
        return np.zeros(len(given.distinct), np.int64)
    log_odds = np.empty((len(groups), len(given.distinct)))
    for label, rows in enumerate(groups):
        votes = copies[rows].astype(float)
        screen, *_ = screened(given.select(sample[rows]), copies[rows], votes, method)
        log_odds[label] = screen.searched(given.distinct, method).log_odds.max(axis=1)
        log_odds[label, sample[rows]] = np.inf
    # A profile sees further than a pair, so two groups are one unless each shows that they are not.
    of_groups = np.array([log_odds[:, sample[rows]].sum(axis=1) for rows in groups])
    may_be_related = of_groups > -HIT
    joined = _components(may_be_related | may_be_related.T)
    labels = joined[log_odds.argmax(axis=0)]
    has_hit = log_odds.max(axis=0) > HIT
    labels[~has_hit] = np.bincount(labels, given.copies * has_hit).argmax()
    return labels


def _rows_within(each: list[Codes], least: int, most: int, residues: int) -> int:
    usual_length = np.mean([len(codes) for codes in each])
    return int(np.clip(residues // usual_length, least, most))


def _plain_groups(each: list[Codes], copies: Integers, budget: Budget) -> list[Integers]:
    """The rows of each. A shared word counts as a nat, which is about what a matched base gives."""
    evidence = words_in_common(each)
    is_single = np.flatnonzero(copies == 1)
    evidence[is_single, is_single] = 0
    lengths = np.array([len(codes) for codes in each])
    enough = HIT + _IN_PASSING * np.minimum.outer(lengths, lengths)
    labels = _components(evidence > enough)
    if not _has_rivals(labels, copies):
        return []
    chosen = representatives(each, copies, 4, _rows_within(each, *_SUMMED)).tolist()
    pairs = sorted(combinations(chosen, 2), key=lambda pair: -evidence[pair])

    def sum_over_paths(row: int, other: int) -> None:
        found = max(evidence[row, other], _log_odds(each[row], each[other], budget))
        evidence[row, other] = evidence[other, row] = found

    within_groups = []
    for row, other in pairs:
        if labels[row] == labels[other]:
            within_groups.append((row, other))
            continue
        sum_over_paths(row, other)
        if evidence[row, other] > enough[row, other]:
            labels[labels == labels[row]] = labels[other]
    if len(set(labels[chosen])) == 1 or not _has_rivals(labels, copies):
        return []
    for row, other in within_groups:
        if evidence[row, other] < CLEAR:
            sum_over_paths(row, other)
    is_plain = np.bincount(labels, evidence.max(axis=1)) >= CLEAR
    sizes = np.bincount(labels, copies)
    is_plain &= sizes > 1
    if len(chosen) == len(each) and 2 * sizes.max() <= sizes.sum():
        # Nothing has a majority, whose strangers the others would be.
        is_plain[labels[lengths >= _TELLING]] = True
    kept = np.flatnonzero(is_plain & (sizes >= _SMALLEST * sizes.max()))
    return [np.flatnonzero(labels == label) for label in kept]


def _has_rivals(labels: Integers, copies: Integers) -> bool:
    """Whether enough rows lie outside the largest group to make another."""
    largest = np.bincount(labels, copies).max()
    return bool(copies.sum() - largest >= max(min(2, largest), _SMALLEST * largest))


def _log_odds(x: Codes, y: Codes, budget: Budget) -> float:
    """That they share a stretch, or are faintly alike from end to end, on either strand."""
    each = []
    for strand in (y, other_strand(y)):
        with suppress(TooLargeError):
            each.append(log_odds_of(Batch.single(x, strand), local_sums(), _MOST_CELLS))
        if len(x) * len(y) <= _MOST_CELLS:
            # Backwards it has the same composition, and no relation.
            pairs = Batch.among(Sequences.of([x, strand, strand[::-1]]), np.array([[0, 1], [0, 2]]))
            found, by_chance = run.log_likelihoods(_faint_machine(), pairs, budget)
            each.append(found - by_chance)
    return float(np.logaddexp.reduce(each) - np.log(len(each))) if each else 0.0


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
