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
# These rates are about those of Rfam's families.
_BETWEEN_GENES = BetweenGenes(identity=0.7, transitions=0.5, opening=0.03, extension=0.75)


def changes_in(x: Codes, y: Codes, codons: Integers) -> Integers:
    """(columns, 3), from where each column's two codons start. A gap's column is all -1."""
    x_bases = x[codons[:, :1] + range(3)]
    y_bases = y[codons[:, 1:] + range(3)]
    is_unseen = (x_bases > 3) | (y_bases > 3)
    is_same = x_bases == y_bases
    is_transition = x_bases == (y_bases ^ 2)  # A and G are 0 and 2, and C and U are 1 and 3
    changes = np.select(
        [is_unseen, is_same, is_transition], [UNSEEN, SAME, TRANSITION], TRANSVERSION
    )
    has_both_codons = (codons >= 0).all(axis=1, keepdims=True)
    return np.where(has_both_codons, changes, -1)


def fit_codons(genes: Sequence[Integers]) -> Codons:
    """Each gene is as `changes_in` gives it."""
    changes = np.concatenate(genes)
    recent_gaps = np.convolve(changes[:, 0] < 0, np.ones(_LONGEST_GAP + 1))[: len(changes)]
    changes = changes[recent_gaps <= _LONGEST_GAP]
    is_gap = changes[:, :1] < 0

    conserved = [(0.8, 0.1, 0.1)] * 3
    diverged = [(0.4, 0.2, 0.4)] * 3
    chances = np.array([conserved, diverged])  # (kinds, 3 places, 3 changes)
    steps = np.array([(0.95, 0.04, 0.01), (0.05, 0.9, 0.05), (0.1, 0.3, 0.6)])
    for _ in range(_ROUNDS):
        with_unseen = np.concatenate([chances, np.ones((GAP, 3, 1))], axis=2)
        by_kind = with_unseen[:, range(3), changes].prod(axis=2).T
        emissions = np.hstack([by_kind * ~is_gap, is_gap])
        kinds, step_counts = _expected(emissions, steps)

        has_change = changes[:, :, None] == range(3)
        change_counts = np.einsum("ck,cpe->kpe", kinds[:, :GAP], has_change) + 1
        chances = change_counts / change_counts.sum(axis=2, keepdims=True)
        step_counts = step_counts + 1
        steps = step_counts / step_counts.sum(axis=1, keepdims=True)

    identity = chances[..., SAME]
    transitions = chances[..., TRANSITION] / (1 - identity)
    return Codons(identity, transitions, steps, _BETWEEN_GENES)


def _expected(emissions: Floats, steps: Floats) -> tuple[Floats, Floats]:
    """Each column's posterior over the states, and the expected count of each step."""
    forward = np.empty_like(emissions)
    last = np.ones(len(steps))
    for column, emission in enumerate(emissions):
        last = last @ steps * emission
        last = last / last.sum()
        forward[column] = last

    backward = np.ones_like(emissions)
    for column in range(len(emissions) - 2, -1, -1):
        after = steps @ (emissions[column + 1] * backward[column + 1])
        backward[column] = after / after.sum()

    by_step = forward[:-1, :, None] * steps * (emissions * backward)[1:, None, :]
    counts = (by_step / by_step.sum(axis=(1, 2), keepdims=True)).sum(axis=0)
    kinds = forward * backward
    return kinds / kinds.sum(axis=1, keepdims=True), counts
