"""Fit the `coding` machine to aligned genes. Whether a codon is conserved is not known, so that is
found by expectation maximisation along each alignment."""

from collections.abc import Sequence

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers
from mealign.model.coding import GAP, BetweenGenes, Codons

SAME, TRANSITION, TRANSVERSION, UNSEEN = range(4)  # what became of a base
_ROUNDS = 25
_LONGEST_GAP = 8  # codons that count; a few long gaps would make the usual short ones unlikely
# About Rfam's.
_BETWEEN_GENES = BetweenGenes(identity=0.7, transitions=0.5, opening=0.03, extension=0.75)


def changes_in(x: Codes, y: Codes, codons: Integers) -> Integers:
    """(columns, 3), from where each column's two codons start. A gap's column is all -1."""
    of_x = x[codons[:, :1] + range(3)]
    of_y = y[codons[:, 1:] + range(3)]
    changes = np.select(
        [(of_x > 3) | (of_y > 3), of_x == of_y, of_x == of_y ^ 2],
        [UNSEEN, SAME, TRANSITION],
        TRANSVERSION,
    )
    return np.where((codons >= 0).all(axis=1, keepdims=True), changes, -1)


def fit_codons(genes: Sequence[Integers]) -> Codons:
    """Each gene is as `changes_in` gives it."""
    changes = np.concatenate(genes)
    in_gap = np.convolve(changes[:, 0] < 0, np.ones(_LONGEST_GAP + 1))[: len(changes)]
    changes = changes[in_gap <= _LONGEST_GAP]
    chances = np.array(
        [[(0.8, 0.1, 0.1)] * 3, [(0.4, 0.2, 0.4)] * 3]
    )  # (kinds, 3 places, 3 changes)
    steps = np.array([(0.95, 0.04, 0.01), (0.05, 0.9, 0.05), (0.1, 0.3, 0.6)])
    for _ in range(_ROUNDS):
        with_unseen = np.concatenate([chances, np.ones((GAP, 3, 1))], axis=2)
        is_gap = changes[:, :1] < 0
        by_kind = with_unseen[:, range(3), changes].prod(axis=2).T
        kinds, counts = _expected(np.hstack([by_kind * ~is_gap, is_gap]), steps)
        seen = np.einsum("ck,cpe->kpe", kinds[:, :GAP], changes[:, :, None] == range(3)) + 1
        chances = seen / seen.sum(axis=2, keepdims=True)
        steps = (counts + 1) / (counts + 1).sum(axis=1, keepdims=True)
    identity = chances[..., SAME]
    return Codons(identity, chances[..., TRANSITION] / (1 - identity), steps, _BETWEEN_GENES)


def _expected(emissions: Floats, steps: Floats) -> tuple[Floats, Floats]:
    """Each column's posterior over the states, and the expected count of each step."""
    forward = np.empty_like(emissions)
    backward = np.ones_like(emissions)
    last = np.ones(len(steps))
    for column, emission in enumerate(emissions):
        last = last @ steps * emission
        forward[column] = last = last / last.sum()
    for column in range(len(emissions) - 2, -1, -1):
        after = steps @ (emissions[column + 1] * backward[column + 1])
        backward[column] = after / after.sum()
    both = forward[:-1, :, None] * steps * (emissions * backward)[1:, None, :]
    kinds = forward * backward
    counts = (both / both.sum(axis=(1, 2), keepdims=True)).sum(axis=0)
    return kinds / kinds.sum(axis=1, keepdims=True), counts
