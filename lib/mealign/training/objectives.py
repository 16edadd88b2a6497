"""How far a machine is from one reference alignment, and the gradient of that."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from mealign.alignment import Alignment
from mealign.alphabet import Alphabet, Codes
from mealign.engine.batch import Integers
from mealign.engine.counts import expected_counts
from mealign.model.machine import Floats, Machine
from mealign.training import parameters

Slopes = tuple[float, Floats, Floats]  # a loss; its gradient by symbol counts, and by evidence


@dataclass(frozen=True)
class Example:
    x: Codes
    y: Codes
    partners: Integers  # for each residue of x, its place in y or -1
    weight: float = 1.0
    features: Any = None  # what an `Evidence` reads

    @classmethod
    def of(cls, reference: Alignment, alphabet: Alphabet, weight: float = 1.0) -> "Example":
        partners, pairs = np.full(len(reference.x), -1), reference.pairs
        partners[pairs[:, 0]] = pairs[:, 1]
        return cls(alphabet.encode(reference.x), alphabet.encode(reference.y), partners, weight)


class Evidence(Protocol):
    """A log weight on each possible match, with parameters of its own."""

    def __call__(
        self, weights: Floats, example: Example
    ) -> tuple[Floats, Callable[[Floats], Floats]]:
        """The (n, m) log weights, and a function from their gradient to that of `weights`."""


def likelihood(machine: Machine, example: Example, evidence: Floats | None) -> Slopes | None:
    """-log P(the reference's aligned pairs | x, y).

    The gradient is the expected counts with nothing fixed, less those with the reference fixed.
    """
    fixed = expected_counts(machine, example.x, example.y, example.partners, evidence)
    free = expected_counts(machine, example.x, example.y, None, evidence)
    if min(fixed.log_total, free.log_total) == -np.inf:
        return None
    return (
        free.log_total - fixed.log_total,
        free.counts - fixed.counts,
        free.posterior - fixed.posterior,
    )


def brier(machine: Machine, example: Example, evidence: Floats | None) -> Slopes | None:
    """The squared error of the posterior, which is all that MEA sees of a model.

    It is least at the true probabilities, as the likelihood is, but a hopeless pair cannot
    dominate it. The posterior and the counts are both derivatives of log Z, so the gradient is how
    the counts change when the evidence is nudged along the error.
    """
    base = np.zeros((len(example.x), len(example.y))) if evidence is None else evidence
    free, nudge = expected_counts(machine, example.x, example.y, None, base), 1e-4
    error, aligned = free.posterior.copy(), np.flatnonzero(example.partners >= 0)
    error[aligned, example.partners[aligned]] -= 1
    moved = expected_counts(machine, example.x, example.y, None, base + 2 * nudge * error)
    if min(moved.log_total, free.log_total) == -np.inf:
        return None
    changes = (moved.counts - free.counts) / nudge, (moved.posterior - free.posterior) / nudge
    return float((error**2).sum()), *changes


OBJECTIVES = {"likelihood": likelihood, "brier": brier}


def loss_and_gradient(
    machine: Machine,
    example: Example,
    objective: str = "likelihood",
    evidence: Evidence | None = None,
    weights: Floats | None = None,
) -> tuple[float, Floats] | None:
    """By the machine's weights and then the evidence's. None if it cannot produce the reference."""
    added, back = evidence(weights, example) if evidence and weights is not None else (None, None)
    if (found := OBJECTIVES[objective](machine, example, added)) is None:
        return None
    loss, counts, by_evidence = found
    return loss, np.append(parameters.gradient(machine, counts), back(by_evidence) if back else [])
