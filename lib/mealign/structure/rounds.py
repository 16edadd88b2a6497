"""Fold and align by turns: the order of the steps, and each step for some pairs."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

from mealign.arrays import Floats, Integers
from mealign.engine import run
from mealign.engine.band.values import Band
from mealign.engine.batch import Batch
from mealign.engine.long.decoding import spell_lengths
from mealign.engine.memory import Budget
from mealign.structure.fold import folding
from mealign.structure.fold.bonuses import Homologues
from mealign.structure.match.evidence import (
    BYTES_PER_CELL,
    BYTES_PER_RESIDUE,
    Progress,
    evidence_for,
)
from mealign.structure.model import Refolding, Round, StructureModel

State = TypeVar("State")

_KEPT_PER_CELL = 24  # bytes: the first posterior, the last and the evidence, each with a copy
_PASS_BYTES = 2**27  # set aside for the engine's passes


def through_rounds(
    rounds: Sequence[Round],
    state: State,
    refold: Callable[[State, Refolding], State],
    realign: Callable[[State, Round], State],
) -> State:
    """Run the rounds up to the last one's network. The caller aligns with its evidence."""
    for round_ in rounds:
        if round_.refolding:
            state = refold(state, round_.refolding)
        if round_ is not rounds[-1]:
            state = realign(state, round_)
    return state


def first_posteriors(model: StructureModel, batch: Batch, budget: Budget, exact: bool) -> Band:
    band = run.banded_posteriors(model.first, batch, model.cutoff, budget, exact)
    band.values[band.values < np.float32(model.cutoff)] = 0
    return band


def homologues_in(progress: Progress) -> Homologues:
    return Homologues.of(progress.sequences, progress.folds, progress.pairs, progress.posteriors)


def refolded(progress: Progress, refolding: Refolding, budget: Budget) -> Progress:
    homologues = homologues_in(progress)
    folds = folding.refold(refolding.grammar, refolding.bonus_weights, homologues, budget)
    return progress._replace(folds=folds)


def realigned(
    progress: Progress, round_: Round, cutoff: float, budget: Budget, exact: bool = True
) -> Progress:
    evidence = evidence_for(round_.network, progress, cutoff)
    batch = Batch.among(progress.sequences, progress.pairs, evidence)
    posteriors = run.banded_posteriors(round_.machine, batch, evidence, budget, exact)
    return progress._replace(posteriors=posteriors)


@contextmanager
def reserved_for(progress: Progress, budget: Budget) -> Iterator[Budget]:
    """Reserve the memory that the rounds take, which only the first posteriors can tell. Gives the
    budget for their steps."""
    lengths = progress.sequences.lengths[progress.pairs]
    cells = np.diff(progress.posteriors.bounds)
    kept_bytes = _KEPT_PER_CELL * int(cells.sum())

    most_cells = int(cells.max())
    n, m = lengths[cells.argmax()].tolist()
    weighing_bytes = BYTES_PER_CELL * most_cells + BYTES_PER_RESIDUE * (n + m)
    task = f"weighing the {most_cells:,} possible matches of {spell_lengths(n, m)}"
    budget.require(kept_bytes + weighing_bytes, task)

    folding_bytes = folding.bytes_for(int(lengths.max()))
    step_bytes = max(weighing_bytes, _PASS_BYTES, folding_bytes)
    with budget.reserved(min(kept_bytes + step_bytes, budget.limit)):
        yield budget.less(kept_bytes)


def uncertainties(band: Band) -> Floats:
    """For each pair: the share of the aligned pairs that two draws would not have in common."""
    starts = band.bounds[:-1]
    p = band.values
    total = np.add.reduceat(p, starts, dtype=float)
    squares = np.add.reduceat(p * p, starts, dtype=float)
    return 1 - squares / np.maximum(total, 1e-9)


def select_pairs(progress: Progress, chosen: Integers) -> Progress:
    """The progress of the chosen pairs, in which no two pairs share a sequence."""
    band = progress.posteriors
    members = progress.pairs[chosen].ravel()
    posteriors = band.select(chosen)
    first_band = band._replace(values=progress.first_posteriors).select(chosen)
    return Progress(
        sequences=progress.sequences.select(members),
        pairs=np.arange(len(members)).reshape(-1, 2),
        first_folds=progress.first_folds.select(members),
        folds=progress.folds.select(members),
        first_posteriors=first_band.values,
        posteriors=posteriors,
    )
