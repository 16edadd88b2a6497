"""Train a machine for its best path: first with a margin, and then for expected F1.

On validation families Viterbi's F1 is 0.907 under `conditional`, 0.910 with the margin alone, and
0.913 with both steps.
"""

from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np

from mealign.model.machine import Defaults, Machine
from mealign.training import parameters
from mealign.training.architectures import starting_machine
from mealign.training.descent import Schedule, descend
from mealign.training.objectives import Example, brier
from mealign.training.recipe import batch_for

_SHARPENING = 1.3
_TEMPERATURES = (1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0)


def train_viterbi(examples: Sequence[Example], seed: int, threads: int = 1) -> Machine:
    """Fit with a margin, and then for expected F1.

    Expected F1 is highest when all the probability is on one path. So the weights grow as it is
    fitted, and the sum over paths anneals to the best path.
    """
    machine = starting_machine(matches=2, gaps=2)
    batch = batch_for(examples) // 2
    with_margin = Schedule(seed, "margin", rate=0.08, batch=batch, max_passes=1)
    for_f1 = Schedule(seed, "expected_f1", rate=0.08, batch=batch, max_passes=3)

    machine = descend(machine, examples, with_margin, threads).machine
    machine = parameters.with_weights(machine, _SHARPENING * parameters.flatten(machine))
    machine = descend(machine, examples, for_f1, threads).machine

    sample = examples[:: 1 + len(examples) // 60]
    return replace(
        machine,
        temperature=_best_temperature(machine, sample),
        defaults=Defaults("viterbi", "threshold", 0.625),
        provenance={"steps": [asdict(with_margin), asdict(for_f1)], "examples": len(examples)},
    )


def _best_temperature(machine: Machine, examples: Sequence[Example]) -> float:
    """A temperature changes no best path, but keeps such sharp weights from overstating their
    confidence."""
    best = 1.0
    lowest = np.inf
    for temperature in _TEMPERATURES:
        tempered = replace(machine, temperature=temperature)
        losses = []
        for example in examples:
            if slopes := brier(tempered, example, None):
                loss, _, _ = slopes
                losses.append(example.weight * loss)
        if losses and np.mean(losses) > lowest:
            break
        best = temperature
        lowest = float(np.mean(losses or [np.inf]))
    return best
