"""Drop a machine's least used transitions, since each costs time in every cell."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mealign.engine.scalar.expected_counts import expected_counts
from mealign.model.machine import Machine
from mealign.training import parameters
from mealign.training.objectives import Example


def prune(machine: Machine, examples: Sequence[Example], edges: int) -> Machine:
    """Keep up to `edges`, by expected use in the references. Tied ones stay or go together.

    Self-transitions always stay, so that pairs of any lengths still have a path.
    """
    size = len(machine.states)
    transitions = slice(3 * size, (3 + size) * size)  # among the machine's weights
    uses = np.zeros(size * size)
    for example in examples:
        counts = expected_counts(machine, example.x, example.y, example.partners).counts
        uses += example.weight * counts[transitions]
    ties = parameters.ties(machine)[transitions]
    most_used_first = np.argsort(-parameters.mean_over_ties(uses, ties), kind="stable")

    is_kept = np.eye(size, dtype=bool).ravel()
    for place in most_used_first:
        if_added = is_kept | (ties == ties[place])
        if if_added.sum() <= edges:
            is_kept = if_added
    pruned = np.where(is_kept.reshape(size, size), machine.transitions, -np.inf)
    return replace(machine, transitions=pruned)
