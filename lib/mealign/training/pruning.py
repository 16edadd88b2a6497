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
    own = slice(3 * size, (3 + size) * size)
    uses = sum(
        e.weight * expected_counts(machine, e.x, e.y, e.partners).counts[own] for e in examples
    )
    ties = parameters.ties(machine)[own]
    kept = np.eye(size, dtype=bool).ravel()
    for place in np.argsort(
        -(np.bincount(ties, uses) / np.maximum(np.bincount(ties), 1))[ties], kind="stable"
    ):
        if (kept | (ties == ties[place])).sum() <= edges:
            kept |= ties == ties[place]
    return replace(
        machine, transitions=np.where(kept.reshape(size, size), machine.transitions, -np.inf)
    )
