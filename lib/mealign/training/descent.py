"""Minimise a loss with Adam, and stop on validation pairs."""

import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from mealign.errors import MealignError
from mealign.io.progress import progress
from mealign.model.machine import Floats, Machine
from mealign.training import parameters
from mealign.training.objectives import Evidence, Example, loss_and_gradient


@dataclass(frozen=True)
class Schedule:
    seed: int = 1
    objective: str = "likelihood"  # one of `OBJECTIVES`
    rate: float = 0.03
    batch: int = 32
    max_passes: int = 30
    halvings: int = 3  # a pass that does not help validation halves the rate; this many end it
    prior: float = 1.0  # precision of a normal prior round the starting weights


class Trained(NamedTuple):
    machine: Machine
    evidence_weights: Floats


def train(
    start: Machine,
    examples: Sequence[Example],
    validation: Sequence[Example],
    schedule: Schedule,
    threads: int = 1,
    evidence: Evidence | None = None,
    evidence_weights: Floats | None = None,
) -> Trained:
    """The weights with the lowest validation loss. See `parameters.ties` for what stays equal."""
    own, extra = (
        parameters.flatten(start),
        np.empty(0) if evidence_weights is None else evidence_weights,
    )
    movable = np.append(parameters.free(start), np.ones(len(extra)))
    ties = np.append(parameters.ties(start), len(own) + np.arange(len(extra)))
    origin, rng = np.append(own, extra), np.random.default_rng(schedule.seed)

    def unpack(change: Floats) -> Trained:
        weights = origin + change
        return Trained(parameters.with_weights(start, weights[: len(own)]), weights[len(own) :])

    def measure(change: Floats, some: Sequence[Example]) -> tuple[float, Floats, int]:
        """The weighted mean loss and gradient, and the number of pairs that had none."""
        machine, weights = unpack(change)
        one = partial(
            loss_and_gradient,
            machine,
            objective=schedule.objective,
            evidence=evidence,
            weights=weights,
        )
        loss, slope, unusable = 0.0, np.zeros(len(origin)), 0
        for example, found in zip(some, (pool.map if threads > 1 else map)(one, some), strict=True):
            unusable += found is None
            if found:
                loss, slope = loss + example.weight * found[0], slope + example.weight * found[1]
        return loss / len(some), slope / len(some), unusable

    with ThreadPoolExecutor(threads) as pool:
        best, adam = np.zeros(len(origin)), _Adam(len(origin), schedule.rate)
        lowest, _, unusable = measure(best, validation)
        if unusable == len(validation):
            raise MealignError(f"the machine {start.name} can produce none of the validation pairs")
        change, misses, passes, skipped = best, 0, 0, 0
        while passes < schedule.max_passes and misses < schedule.halvings:
            passes, skipped, average = passes + 1, 0, np.zeros(len(origin))
            batches = np.array_split(
                rng.permutation(len(examples)), -(-len(examples) // schedule.batch)
            )
            with progress(f"pass {passes}", "pairs", len(examples)) as advance:
                for k, batch in enumerate(batches, 1):
                    _, slope, lost = measure(change, [examples[place] for place in batch])
                    slope = (np.bincount(ties, slope) / np.maximum(np.bincount(ties), 1))[
                        ties
                    ] + schedule.prior * change / len(examples)
                    change = change - adam.step(slope * movable)
                    # Later steps count for more in the average, which is less noisy than the last.
                    average += (change - average) * 2 / (k + 1)
                    skipped += lost
                    advance(len(batch))
            loss, _, lost = measure(average, validation)
            print(f"pass {passes}: validation loss {loss:.4f}", file=sys.stderr)
            if not (loss < lowest * 0.998 and lost <= unusable):
                misses, adam.rate = misses + 1, adam.rate / 2
            if loss < lowest and lost <= unusable:
                best, lowest = average, loss
    if skipped:
        print(f"{skipped} pairs were left out: the machine cannot produce them", file=sys.stderr)
    record = asdict(schedule) | {"passes": passes, "validation_loss": round(float(lowest), 4)}
    record |= {
        "examples": len(examples) - skipped,
        "validation_examples": len(validation) - unusable,
    }
    machine, weights = unpack(best)
    return Trained(replace(machine, provenance=record), weights)


class _Adam:
    def __init__(self, size: int, rate: float) -> None:
        self.rate, self.steps = rate, 0
        self.mean, self.square = np.zeros(size), np.zeros(size)

    def step(self, slope: Floats) -> Floats:
        self.steps += 1
        self.mean += 0.1 * (slope - self.mean)
        self.square += 0.01 * (slope**2 - self.square)
        spread = np.sqrt(self.square / (1 - 0.99**self.steps))
        return self.rate * self.mean / (1 - 0.9**self.steps) / (spread + 1e-6)
