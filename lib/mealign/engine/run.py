"""The engine's front: alignments, posteriors and likelihoods, for any model."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from mealign.engine.band import Band, Reach
from mealign.engine.banding import Collector
from mealign.engine.batch import Batch, Decoding, Detail, Paths
from mealign.engine.jobs import (
    NO_PATH,
    Asked,
    Job,
    Plain,
    StagedJob,
    finished,
    narrow_for,
    require_room,
    shape_of,
    solver_for,
)
from mealign.engine.memory import Budget, Size, memory_limit, require
from mealign.engine.single import Plan, dense_posterior
from mealign.errors import MealignError, PairError
from mealign.model.automaton import Automaton
from mealign.model.files import Model
from mealign.model.machine import Floats
from mealign.model.staged import StagedModel


def decode(
    model: Model,
    batches: Iterable[Batch],
    decodings: Sequence[Decoding],
    detail: Detail = Detail.NONE,
    threads: int = 1,
    max_memory: Size = None,
) -> Iterator[Paths]:
    """Each batch's alignments, in order. One posterior serves all of a pair's decodings."""
    asked = Asked(decodings, detail, Budget(memory_limit(max_memory)))
    done: Iterable[Job] | Iterable[StagedJob]
    if isinstance(model, StagedModel):
        source = model.evidence_source()
        done = finished((StagedJob(model.last, source, own, asked) for own in batches), threads)
    else:
        done = finished((Job(_fastest(model), own, asked) for own in batches), threads)
    for job in done:
        impossible = np.flatnonzero((job.paths.scores == -np.inf).any(axis=1))
        if len(impossible):
            raise PairError(job.batch.first + int(impossible[0]), NO_PATH)
        yield job.paths


def best_scores(model: Plain, batch: Batch, threads: int = 1, max_memory: Size = None) -> Floats:
    """Viterbi's score for each pair, or -inf where there is no path."""
    asked = Asked([None], Detail.NONE, Budget(memory_limit(max_memory)))
    (done,) = finished([Job(_fastest(model), batch, asked)], threads)
    return done.paths.scores[:, 0]


def banded_posteriors(model: Plain, batch: Batch, cells: Reach | Band, limit: int) -> Band:
    """Each pair's posterior at the cells of a band, or where it reaches some height."""
    band = Collector.at(cells) if isinstance(cells, Band) else Collector.finding(batch.spans, cells)
    Job(_fastest(model), batch, Asked([], Detail.NONE, Budget(limit)), band=band).work()
    return band.band()


def posterior(model: Model, batch: Batch, max_memory: Size = None) -> Floats:
    """The (n, m) posterior of a batch's only pair."""
    budget = Budget(memory_limit(max_memory))
    plain, batch = _last_stage(model, batch, budget.limit)
    solver = solver_for(plain, batch, 0, budget.limit)
    size = solver.posterior_size + solver.outside + 8 * solver.n * solver.m
    require(size, budget.limit, f"the posterior of {shape_of(solver)}")
    narrow = narrow_for(plain, batch, [], True, budget.limit)
    if narrow and max(solver.n, solver.m) <= narrow.longest:
        dense = narrow.dense_posterior(batch, budget)
        if dense is not None:
            return dense
    with budget.space(solver.posterior_size) as space:
        if solver.log_likelihood(space) == -np.inf:
            raise MealignError(NO_PATH)
        return dense_posterior(solver)


def confidence_of(model: Model, batch: Batch, moves: bytes, max_memory: Size = None) -> Floats:
    """The posterior of each aligned pair of a given alignment of a batch's only pair."""
    budget = Budget(memory_limit(max_memory))
    plain, batch = _last_stage(model, batch, budget.limit)
    plan = Plan(solver_for(plain, batch, 0, budget.limit), {}, True, budget.limit)
    require(plan.size, budget.limit, f"the confidence of {shape_of(plan.solver)}")
    paths = Paths.empty(batch, 1, Detail.PAIRS)
    paths.bounds[0, 0, 0] -= len(moves)
    paths.moves_of(0, 0)[:] = np.frombuffer(moves, np.uint8)
    with budget.space(plan.size) as space:
        plan.decode(space, paths, 0, batch.spans[0])
    return paths.confidence_of(0, 0).astype(np.float64)


def log_likelihood(model: Model, batch: Batch, max_memory: Size = None) -> float:
    """The log of the sum over all paths of a batch's only pair, in float64."""
    budget = Budget(memory_limit(max_memory))
    plain, batch = _last_stage(model, batch, budget.limit)
    solver = solver_for(plain, batch, 0, budget.limit, double=True)
    require(solver.posterior_size + solver.outside, budget.limit, shape_of(solver))
    with budget.space(solver.posterior_size) as space:
        return solver.log_likelihood(space)


def _last_stage(model: Model, batch: Batch, limit: int) -> tuple[Plain, Batch]:
    """What aligns a batch's only pair in the end, and the pair with any evidence."""
    if not isinstance(model, StagedModel):
        return _fastest(model), batch
    source = model.evidence_source()
    require_room(source, batch, 0, limit)
    return model.last, replace(batch, evidence=source(batch, limit))


def _fastest(model: Plain) -> Plain:
    return model.as_machine or model if isinstance(model, Automaton) else model
