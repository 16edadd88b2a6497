"""Train the stages of a structure model, one after another."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from mealign.engine import pairing, run
from mealign.engine.batch import Batch
from mealign.io.progress import progress
from mealign.model.folding import fold
from mealign.model.machine import Floats, Machine
from mealign.model.structured import FEATURES, Stage, StructureModel
from mealign.training.descent import Schedule, train
from mealign.training.objectives import Example

_COLUMNS = len(FEATURES) + 1


def pairing_evidence(
    weights: Floats, example: Example
) -> tuple[Floats, Callable[[Floats], Floats]]:
    """An `Evidence` whose features are the two folds and the last stage's posterior."""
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


def add_stage(
    model: Machine | StructureModel,
    examples: Sequence[Example],
    validation: Sequence[Example],
    schedule: Schedule,
    hidden: int = 12,
    threads: int = 1,
) -> StructureModel:
    """One more stage, which starts from the last one's weights."""
    stages: tuple[Stage, ...]
    if isinstance(model, Machine):
        first, stages, last = model, (), Stage(model, starting_network(hidden, schedule.seed))
    else:
        first, stages, last = model.first, model.stages, model.stages[-1]
    with progress("folding and aligning", "pairs", len(examples) + len(validation)) as advance:

        def prepared(example: Example) -> Example:
            advance(1)
            posterior = run.posterior(model, Batch.single(example.x, example.y)).astype(np.float16)
            return replace(example, features=(fold(example.x), fold(example.y), posterior))

        sides = [[*map(prepared, side)] for side in (examples, validation)]
    machine, weights = train(
        last.machine, sides[0], sides[1], schedule, threads, pairing_evidence, last.network.ravel()
    )
    stage = Stage(machine, weights.reshape(-1, _COLUMNS))
    return StructureModel(model.name, first, (*stages, stage), model.defaults, machine.provenance)
