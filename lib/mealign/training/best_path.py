"""Train a machine for its best path. `docs/models.md` has the alternatives that were tried."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mealign.model.machine import Defaults, Machine
from mealign.training import parameters
from mealign.training.architectures import starting_machine
from mealign.training.descent import Schedule, train
from mealign.training.objectives import Example, brier
from mealign.training.recipe import batch_for

_TEMPERATURES = (1.0, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0, 3.5, 4.0, 5.0)


def train_viterbi(
    examples: Sequence[Example], validation: Sequence[Example], seed: int, threads: int = 1
) -> Machine:
    """Fit with a margin, and then for expected F1.

    Expected F1 is highest when all the probability is on one path. So the weights grow as it is
    fitted, and the sum over paths anneals to the best path.
    """
    machine, steps = starting_machine(matches=2, gaps=2), []
    batch = batch_for(examples) // 2
    for objective, scale, rate, passes in (
        ("margin", 1.0, 0.05, 2),
        ("expected_f1", 1.3, 0.06, 3),
        ("expected_f1", 1.0, 0.02, 2),
    ):
        machine = parameters.with_weights(machine, scale * parameters.flatten(machine))
        schedule = Schedule(seed, objective, rate, batch, passes)
        machine = train(machine, examples, validation, schedule, threads).machine
        steps.append(dict(machine.provenance))
    return replace(
        machine,
        temperature=_best_temperature(machine, validation[:500]),
        defaults=Defaults("viterbi", "threshold", 0.625),
        provenance={"steps": steps},
    )


def _best_temperature(machine: Machine, validation: Sequence[Example]) -> float:
    """It changes no best path, but keeps such sharp weights from overstating their confidence."""

    def error(temperature: float) -> float:
        tempered = replace(machine, temperature=temperature)
        found = [(example.weight, brier(tempered, example, None)) for example in validation]
        losses = [weight * own[0] for weight, own in found if own]
        return float(np.mean(losses)) if losses else np.inf

    best, lowest = 1.0, np.inf
    for temperature in _TEMPERATURES:
        if (loss := error(temperature)) > lowest:
            break
        best, lowest = temperature, loss
    return best
