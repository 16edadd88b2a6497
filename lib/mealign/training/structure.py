"""Train the second pass of a structure model."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from mealign.engine import pairing, run
from mealign.engine.batch import Batch
from mealign.io.progress import progress
from mealign.model.folding import fold
from mealign.model.machine import Floats, Machine
from mealign.model.structured import FEATURES, StructureModel
from mealign.training.descent import Schedule, train
from mealign.training.objectives import Example

HIDDEN = 12
_COLUMNS = len(FEATURES) + 1


def pairing_evidence(
    weights: Floats, example: Example
) -> tuple[Floats, Callable[[Floats], Floats]]:
    """An `Evidence` whose features are the two folds and the first pass's posterior."""
    network, cells = (
        weights.reshape(-1, _COLUMNS),
        pairing.features(example.x, example.y, *example.features),
    )
    return pairing.evidence(network, cells), lambda slope: pairing.network_gradient(
        network, cells, slope
    ).ravel()


def starting_network(hidden: int, seed: int) -> Floats:
    """It adds nothing, but its hidden units differ."""
    network = np.zeros((1 + hidden, _COLUMNS))
    network[1:, :-1] = np.random.default_rng(seed).normal(0, 0.5, (hidden, len(FEATURES)))
    return network


def train_structure(
    first: Machine,
    examples: Sequence[Example],
    validation: Sequence[Example],
    schedules: Sequence[Schedule],
    threads: int = 1,
) -> StructureModel:
    """Train the network together with a second machine, which starts as a copy of the first."""
    with progress("folding and aligning", "pairs", len(examples) + len(validation)) as advance:

        def prepared(example: Example) -> Example:
            advance(1)
            posterior = run.posterior(first, Batch.single(example.x, example.y)).astype(np.float16)
            return replace(example, features=(fold(example.x), fold(example.y), posterior))

        fitted, held = ([*map(prepared, side)] for side in (examples, validation))
    second, weights, steps = first, starting_network(HIDDEN, schedules[0].seed).ravel(), []
    for schedule in schedules:
        second, weights = train(second, fitted, held, schedule, threads, pairing_evidence, weights)
        steps.append(second.provenance)
    return StructureModel(
        "structure", first, second, weights.reshape(-1, _COLUMNS), provenance={"steps": steps}
    )
