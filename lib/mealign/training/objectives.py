"""How far a machine is from one reference alignment, and the gradient of that."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from mealign.alignment import Alignment
from mealign.alphabet import Alphabet, Codes
from mealign.arrays import Floats, Integers
from mealign.engine.cells import Cells
from mealign.engine.scalar.expected_counts import Expected, expected_counts
from mealign.model.machine import Machine
from mealign.training import parameters

Slopes = tuple[float, Floats, Floats]  # a loss; its gradient by symbol counts, and by evidence
_MARGIN = 0.5  # nats for each pair
_NUDGE = 1e-4


@dataclass(frozen=True)
class Example:
    x: Codes
    y: Codes
    partners: Integers  # for each residue of x, its place in y or -1
    weight: float = 1.0
    features: Any = None  # what an `Evidence` reads
    cells: Cells | None = None  # the only matches allowed, if the evidence is for those alone

    @classmethod
    def of(cls, reference: Alignment, alphabet: Alphabet, weight: float = 1.0) -> "Example":
        partners = np.full(len(reference.x), -1)
        pairs = reference.pairs
        partners[pairs[:, 0]] = pairs[:, 1]
        return cls(alphabet.encode(reference.x), alphabet.encode(reference.y), partners, weight)


class Evidence(Protocol):
    """A log weight on each possible match, with parameters of its own."""

    def __call__(
        self, weights: Floats, example: Example
    ) -> tuple[Floats, Callable[[Floats], Floats]]:
        """The log weights, (n, m) or by `cells`, and a function from their gradient to that
        of `weights`."""


def likelihood(machine: Machine, example: Example, evidence: Floats | None) -> Slopes | None:
    """-log P(the reference's aligned pairs | x, y).

    The gradient is the expected counts with nothing fixed, less those with the reference fixed.
    """
    fixed = _counts(machine, example, evidence, is_fixed=True)
    free = _counts(machine, example, evidence)
    if min(fixed.log_total, free.log_total) == -np.inf:
        return None
    loss = free.log_total - fixed.log_total
    return loss, free.counts - fixed.counts, free.posterior - fixed.posterior


def margin(machine: Machine, example: Example, evidence: Floats | None) -> Slopes | None:
    """`likelihood`, with a head start for wrong pairs, which the reference must then overcome."""
    head_start = _MARGIN * (0.5 - _reference(example))
    if evidence is None:
        return likelihood(machine, example, head_start)
    return likelihood(machine, example, evidence + head_start)


def brier(machine: Machine, example: Example, evidence: Floats | None) -> Slopes | None:
    """The squared error of the posterior, which is all that MEA sees of a model.

    It is least at the true probabilities, as the likelihood is, but a hopeless pair cannot
    dominate it.
    """

    def loss(posterior: Floats) -> tuple[float, Floats]:
        error = posterior - _reference(example)
        return float((error**2).sum()), 2 * error

    return _of_posterior(loss, machine, example, evidence)


def expected_f1(machine: Machine, example: Example, evidence: Floats | None) -> Slopes | None:
    """1 - F1, from the expected numbers of pairs. It is multiplied by the length, since the other
    losses grow with that too."""
    true = _reference(example)
    length = (len(example.x) + len(example.y)) / 2

    def loss(posterior: Floats) -> tuple[float, Floats]:
        total = max(1.0, posterior.sum() + true.sum())
        f1 = 2 * (posterior * true).sum() / total
        return float(length * (1 - f1)), length * (f1 - 2 * true) / total

    return _of_posterior(loss, machine, example, evidence)


def _of_posterior(
    loss: Callable[[Floats], tuple[float, Floats]],
    machine: Machine,
    example: Example,
    evidence: Floats | None,
) -> Slopes | None:
    """The slopes of a `loss` that gives its value and its gradient by the posterior.

    The posterior and the counts are both derivatives of log Z. So the gradient by the weights is
    how the counts change when the evidence is nudged along the gradient by the posterior.
    """
    base = np.zeros((len(example.x), len(example.y))) if evidence is None else evidence
    free = _counts(machine, example, base)
    value, slope = loss(free.posterior)
    moved = _counts(machine, example, base + _NUDGE * slope)
    if min(moved.log_total, free.log_total) == -np.inf:
        return None
    by_counts = (moved.counts - free.counts) / _NUDGE
    by_evidence = (moved.posterior - free.posterior) / _NUDGE
    return value, by_counts, by_evidence


def _reference(example: Example) -> Floats:
    """1 at the reference's aligned pairs, in the shape of the evidence."""
    aligned = np.flatnonzero(example.partners >= 0)
    partners = example.partners[aligned]
    cells = example.cells
    if cells is None:
        table = np.zeros((len(example.x), len(example.y)))
        table[aligned, partners] = 1
        return table

    true = np.zeros(cells.size)
    places = cells.start[aligned] + partners - cells.low[aligned]
    is_in_band = (cells.start[aligned] <= places) & (places < cells.start[aligned + 1])
    true[places[is_in_band]] = 1
    return true


def _counts(
    machine: Machine, example: Example, evidence: Floats | None, is_fixed: bool = False
) -> Expected:
    partners = example.partners if is_fixed else None
    return expected_counts(machine, example.x, example.y, partners, evidence, example.cells)


OBJECTIVES = {
    "likelihood": likelihood,
    "margin": margin,
    "brier": brier,
    "expected_f1": expected_f1,
}


def loss_and_gradient(
    machine: Machine,
    example: Example,
    objective: str = "likelihood",
    evidence: Evidence | None = None,
    weights: Floats | None = None,
) -> tuple[float, Floats] | None:
    """The gradient is by the machine's weights and then the evidence's. Gives None if the machine
    cannot produce the reference."""
    log_weights = None
    backpropagate = None
    if evidence and weights is not None:
        log_weights, backpropagate = evidence(weights, example)

    slopes = OBJECTIVES[objective](machine, example, log_weights)
    if slopes is None:
        return None
    loss, by_counts, by_evidence = slopes
    by_machine_weights = parameters.gradient(machine, by_counts)
    by_evidence_weights = backpropagate(by_evidence) if backpropagate else np.empty(0)
    return loss, np.append(by_machine_weights, by_evidence_weights)
