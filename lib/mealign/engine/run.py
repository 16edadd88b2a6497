"""The engine's front: alignments, posteriors and likelihoods, for any model."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from mealign.arrays import Floats
from mealign.engine.band.values import Band
from mealign.engine.batch import (
    MOVES_START,
    Batch,
    Decoding,
    Detail,
    Part,
    Paths,
    Plain,
    Runnable,
    Staged,
)
from mealign.engine.jobs import (
    NO_PATH,
    Job,
    MixedJob,
    Request,
    StagedJob,
    require_memory,
    short_form,
    solver_for,
)
from mealign.engine.long.decoding import Plan, dense_posterior, spell_lengths
from mealign.engine.memory import Budget, Size, memory_limit
from mealign.engine.program import program_of
from mealign.engine.short.rescaling import short_weights
from mealign.engine.threads import finished
from mealign.errors import MealignError, PairError
from mealign.model.automaton import Automaton
from mealign.model.machine import Machine


def decode(
    model: Runnable,
    batches: Iterable[Batch],
    decodings: Sequence[Decoding],
    detail: Detail = Detail.NONE,
    threads: int = 1,
    max_memory: Size | Budget = None,
    exact: bool = True,
) -> Iterator[Paths]:
    """Each batch's alignments, in order. One posterior serves all of a pair's decodings."""
    budget = max_memory if isinstance(max_memory, Budget) else Budget(memory_limit(max_memory))
    request = Request(decodings, detail, budget, exact=exact)
    done: Iterable[Job] | Iterable[StagedJob]
    if isinstance(model, Staged):
        done = finished((StagedJob(model, batch, request) for batch in batches), threads)
    else:
        done = finished((Job(_fastest(model), batch, request) for batch in batches), threads)
    return map(_paths_of, done)


def decode_in_parts(
    batches: Iterable[tuple[Batch, Sequence[Part]]],
    detail: Detail,
    threads: int,
    limit: int,
    exact: bool,
) -> Iterator[Paths]:
    """As `decode`, where each part of a batch has its own machine."""
    request = Request([], detail, Budget(limit), exact=exact)
    jobs = (MixedJob(parts, batch, request) for batch, parts in batches)
    return map(_paths_of, finished(jobs, threads))


def _paths_of(job: Job | StagedJob | MixedJob) -> Paths:
    paths = job.paths
    impossible = np.flatnonzero((paths.scores == -np.inf).any(axis=1))
    if len(impossible):
        raise PairError(job.batch.first + int(impossible[0]), NO_PATH)
    return paths


def best_scores(model: Plain, batch: Batch, threads: int = 1, max_memory: Size = None) -> Floats:
    """Viterbi's score for each pair, or -inf where there is no path."""
    request = Request([None], Detail.NONE, Budget(memory_limit(max_memory)))
    (done,) = finished([Job(_fastest(model), batch, request)], threads)
    return done.paths.scores[:, 0]


def banded_posteriors(
    model: Plain, batch: Batch, cells: Band | float, budget: Budget, exact: bool = True
) -> Band:
    """Each pair's posterior at the cells of a band, or where it is above a cutoff."""
    request = Request([], Detail.NONE, budget, cells, exact)
    job = Job(_fastest(model), batch, request)
    job.work()
    return job.band()


def posterior(model: Runnable, batch: Batch, max_memory: Size = None) -> Floats:
    """The (n, m) posterior of a batch's only pair."""
    budget = Budget(memory_limit(max_memory))
    plain, batch = _last_stage(model, batch, budget)
    solver = solver_for(plain, batch, 0, budget.limit)
    size = solver.posterior_size + solver.outside + 8 * solver.n * solver.m
    budget.require(size, f"the posterior of {spell_lengths(solver.n, solver.m)}")

    form = short_form(plain, batch, decodings=[], posterior=True, limit=budget.limit)
    if form and max(solver.n, solver.m) <= form.longest:
        dense = form.dense_posterior(batch, budget)
        if dense is not None:
            return dense

    with budget.space(solver.posterior_size) as space:
        if solver.log_likelihood(space) == -np.inf:
            raise MealignError(NO_PATH)
        return dense_posterior(solver)


def confidence_of(model: Runnable, batch: Batch, moves: bytes, max_memory: Size = None) -> Floats:
    """The posterior of each aligned pair of a given alignment of a batch's only pair."""
    budget = Budget(memory_limit(max_memory))
    plain, batch = _last_stage(model, batch, budget)
    solver = solver_for(plain, batch, 0, budget.limit)
    plan = Plan(solver, decodings={}, confidence=True, limit=budget.limit)
    budget.require(plan.size, f"the confidence of {spell_lengths(solver.n, solver.m)}")

    paths = Paths.empty(batch, 1, Detail.PAIRS)
    paths.bounds[0, 0, MOVES_START] -= len(moves)
    paths.moves_of(0, 0)[:] = np.frombuffer(moves, np.uint8)
    with budget.space(plan.size) as space:
        plan.decode(space, paths, 0, batch.spans[0])
    return paths.confidence_of(0, 0).astype(np.float64)


def log_likelihood(model: Runnable, batch: Batch, max_memory: Size = None) -> float:
    """The log of the sum over all paths of a batch's only pair, in float64."""
    budget = Budget(memory_limit(max_memory))
    plain, batch = _last_stage(model, batch, budget)
    solver = solver_for(plain, batch, 0, budget.limit, double=True)
    budget.require(solver.posterior_size + solver.outside, spell_lengths(solver.n, solver.m))
    with budget.space(solver.posterior_size) as space:
        return solver.log_likelihood(space)


def log_likelihoods(model: Machine, batch: Batch, budget: Budget) -> Floats:
    """`log_likelihood` for each pair, in the short form's precision where that serves."""
    no_cells = Band.empty(batch.lengths[:, 0])
    job = Job(model, batch, Request([], Detail.NONE, budget, no_cells))
    job.work()

    log_factors = short_weights(program_of(model)).log_factors
    log_totals = job.paths.log_totals - batch.lengths @ log_factors
    for pair in np.flatnonzero(np.isnan(log_totals)):
        log_totals[pair] = log_likelihood(model, batch.select(np.array([pair])), budget.limit)
    return log_totals


def _last_stage(model: Runnable, batch: Batch, budget: Budget) -> tuple[Plain, Batch]:
    """What aligns a batch's only pair in the end, and the pair with any evidence."""
    if not isinstance(model, Staged):
        return _fastest(model), batch
    require_memory(model, batch, 0, budget)
    try:
        return model.machine, replace(batch, evidence=model.source(batch, budget))
    except PairError as error:
        raise error.without_number() from None


def _fastest(model: Plain) -> Plain:
    if isinstance(model, Automaton):
        return model.as_machine or model
    return model
