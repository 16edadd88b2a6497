"""Minimise a loss with Adam, and stop on validation pairs."""

import math
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mealign.arrays import Floats
from mealign.errors import MealignError
from mealign.io.progress import progress
from mealign.model.machine import Machine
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


class _Problem:
    """A machine's weights and the evidence's, as a change from where they start."""

    def __init__(
        self,
        start: Machine,
        schedule: Schedule,
        mapping: Callable[..., Iterable[Any]],
        evidence: Evidence | None,
        evidence_weights: Floats | None,
    ) -> None:
        self.start = start
        self.schedule = schedule
        self.mapping = mapping
        self.evidence = evidence

        machine_weights = parameters.flatten(start)
        if evidence_weights is None:
            evidence_weights = np.empty(0)
        self.machine_size = len(machine_weights)
        self.origin = np.append(machine_weights, evidence_weights)
        self.movable = np.append(parameters.free(start), np.ones(len(evidence_weights)))
        untied = self.machine_size + np.arange(len(evidence_weights))
        self.ties = np.append(parameters.ties(start), untied)

        self.adam = Adam(len(self.origin), schedule.rate)
        self.rng = np.random.default_rng(schedule.seed)

    def unpack(self, change: Floats) -> Trained:
        weights = self.origin + change
        machine = parameters.with_weights(self.start, weights[: self.machine_size])
        return Trained(machine, weights[self.machine_size :])

    def measure(self, change: Floats, examples: Sequence[Example]) -> tuple[float, Floats, int]:
        """The weighted mean loss and gradient, and the number of pairs that had none."""
        machine, weights = self.unpack(change)
        measure_example = partial(
            loss_and_gradient,
            machine,
            objective=self.schedule.objective,
            evidence=self.evidence,
            weights=weights,
        )
        total = 0.0
        slope = np.zeros(len(change))
        unusable = 0
        for example, result in zip(examples, self.mapping(measure_example, examples), strict=True):
            if result is None:
                unusable += 1
                continue
            loss, gradient = result
            total = total + example.weight * loss
            slope = slope + example.weight * gradient
        return total / len(examples), slope / len(examples), unusable

    def batches(self, examples: Sequence[Example]) -> list[list[Example]]:
        order = self.rng.permutation(len(examples))
        count = math.ceil(len(examples) / self.schedule.batch)
        return [[examples[place] for place in places] for places in np.array_split(order, count)]

    def stepped(self, change: Floats, slope: Floats, example_count: int) -> Floats:
        slope = parameters.mean_over_ties(slope, self.ties)
        slope = slope + self.schedule.prior * change / example_count
        return change - self.adam.step(slope * self.movable)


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
    with ThreadPoolExecutor(threads) as pool:
        mapping = pool.map if threads > 1 else map
        problem = _Problem(start, schedule, mapping, evidence, evidence_weights)
        best = np.zeros(len(problem.origin))
        lowest, _, unusable = problem.measure(best, validation)
        if unusable == len(validation):
            raise MealignError(f"the machine {start.name} can produce none of the validation pairs")

        change = best
        misses = 0
        passes = 0
        skipped = 0
        while passes < schedule.max_passes and misses < schedule.halvings:
            passes += 1
            skipped = 0
            average = np.zeros(len(best))
            with progress(f"pass {passes}", "pairs", len(examples)) as advance:
                for k, batch in enumerate(problem.batches(examples), 1):
                    _, slope, lost = problem.measure(change, batch)
                    change = problem.stepped(change, slope, len(examples))
                    # Later steps count for more in the average, which is less noisy than the last.
                    average += (change - average) * 2 / (k + 1)
                    skipped += lost
                    advance(len(batch))

            loss, _, lost = problem.measure(average, validation)
            print(f"pass {passes}: validation loss {loss:.4f}", file=sys.stderr)
            loses_no_more = lost <= unusable
            has_clearly_helped = loss < lowest * 0.998 and loses_no_more
            if not has_clearly_helped:
                misses += 1
                problem.adam.rate /= 2
            if loss < lowest and loses_no_more:
                best = average
                lowest = loss

    if skipped:
        print(f"{skipped} pairs were left out: the machine cannot produce them", file=sys.stderr)
    record = asdict(schedule) | {
        "passes": passes,
        "validation_loss": round(float(lowest), 4),
        "examples": len(examples) - skipped,
        "validation_examples": len(validation) - unusable,
    }
    machine, weights = problem.unpack(best)
    return Trained(replace(machine, provenance=record), weights)


def descend(
    start: Machine,
    examples: Sequence[Example],
    schedule: Schedule,
    threads: int = 1,
    evidence: Evidence | None = None,
    evidence_weights: Floats | None = None,
) -> Trained:
    """As `train`, but for all of `max_passes`, at a rate that falls evenly to 0."""
    with ThreadPoolExecutor(threads) as pool:
        mapping = pool.map if threads > 1 else map
        problem = _Problem(start, schedule, mapping, evidence, evidence_weights)
        change = np.zeros(len(problem.origin))
        seen = 0
        for number in range(1, schedule.max_passes + 1):
            total = 0.0
            skipped = 0
            with progress(f"pass {number}", "pairs", len(examples)) as advance:
                for batch in problem.batches(examples):
                    share_left = 1 - seen / (schedule.max_passes * len(examples))
                    problem.adam.rate = schedule.rate * share_left
                    loss, slope, lost = problem.measure(change, batch)
                    change = problem.stepped(change, slope, len(examples))
                    total += loss * len(batch)
                    seen += len(batch)
                    skipped += lost
                    advance(len(batch))
            left_out = f"; {skipped} pairs were left out" if skipped else ""
            print(f"pass {number}: loss {total / len(examples):.4f}{left_out}", file=sys.stderr)
    return problem.unpack(change)


class Adam:
    def __init__(self, size: int, rate: float) -> None:
        self.rate = rate
        self.steps = 0
        self.mean = np.zeros(size)
        self.square = np.zeros(size)

    def step(self, slope: Floats) -> Floats:
        self.steps += 1
        self.mean += 0.1 * (slope - self.mean)
        self.square += 0.01 * (slope**2 - self.square)
        spread = np.sqrt(self.square / (1 - 0.99**self.steps))
        return self.rate * self.mean / (1 - 0.9**self.steps) / (spread + 1e-6)
