"""The engine's front: send each pair of a batch to the form that suits it, on some threads."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from mealign.alphabet import MAX_LENGTH, Codes
from mealign.engine import pairing
from mealign.engine.batch import Batch, Decoding, Detail, Paths
from mealign.engine.dense import DensePair
from mealign.engine.memory import Budget, Size, memory_limit, require
from mealign.engine.narrow import EVERY, Groups, Narrow
from mealign.engine.program import program_of
from mealign.engine.scalar import ScalarPair
from mealign.engine.single import Plan, Solver, dense_posterior
from mealign.engine.wide import WidePair
from mealign.errors import MealignError, PairError, PairTooLargeError, TooLargeError
from mealign.model.automaton import Automaton
from mealign.model.files import Model
from mealign.model.folding import fold
from mealign.model.machine import Floats, Machine

NO_PATH = "the model allows no alignment of these two sequences"


def decode(
    model: Model,
    batches: Iterable[Batch],
    decodings: Sequence[Decoding],
    detail: Detail = Detail.NONE,
    threads: int = 1,
    max_memory: Size = None,
) -> Iterator[Paths]:
    """Each batch's alignments, in order. One posterior serves all of a pair's decodings.

    The calling thread is one of the `threads`. The others run a batch ahead of it.
    """
    budget, model = Budget(memory_limit(max_memory)), _fastest(model)
    jobs = (_Job(model, batch, decodings, detail, budget) for batch in batches)
    for job in _finished(jobs, threads):
        impossible = np.flatnonzero((job.paths.scores == -np.inf).any(axis=1))
        if len(impossible):
            raise PairError(job.batch.first + int(impossible[0]), NO_PATH)
        yield job.paths


def best_scores(model: Model, batch: Batch, threads: int = 1, max_memory: Size = None) -> Floats:
    """Viterbi's score for each pair, or -inf where there is no path."""
    job = _Job(_fastest(model), batch, [None], Detail.NONE, Budget(memory_limit(max_memory)))
    (done,) = _finished([job], threads)
    return done.paths.scores[:, 0]


def posterior(model: Model, batch: Batch, max_memory: Size = None) -> Floats:
    """The (n, m) posterior of a batch's only pair."""
    budget, model = Budget(memory_limit(max_memory)), _fastest(model)
    solver = _solver(model, *batch.pair(0), budget.limit)
    size = solver.posterior_size + solver.outside + 8 * solver.n * solver.m
    require(size, budget.limit, f"the posterior of {_shape(solver)}")
    narrow = _narrow(model, [], True, budget.limit)
    if narrow and max(solver.n, solver.m) <= narrow.longest:
        dense = narrow.dense_posterior(batch, budget)
        if dense is not None:
            return dense
    return _wide_posterior(solver, budget)


def confidence_of(model: Model, batch: Batch, moves: bytes, max_memory: Size = None) -> Floats:
    """The posterior of each aligned pair of a given alignment of a batch's only pair."""
    budget = Budget(memory_limit(max_memory))
    plan = Plan(_solver(_fastest(model), *batch.pair(0), budget.limit), {}, True, budget.limit)
    require(plan.size, budget.limit, f"the confidence of {_shape(plan.solver)}")
    paths = Paths.empty(batch, 1, Detail.PAIRS)
    paths.bounds[0, 0, 0] -= len(moves)
    paths.moves_of(0, 0)[:] = np.frombuffer(moves, np.uint8)
    with budget.space(plan.size) as space:
        plan.decode(space, paths, 0, batch.spans[0])
    return paths.confidence_of(0, 0).astype(np.float64)


def log_likelihood(model: Model, batch: Batch, max_memory: Size = None) -> float:
    """The log of the sum over all paths of a batch's only pair, in float64."""
    budget = Budget(memory_limit(max_memory))
    solver = _solver(_fastest(model), *batch.pair(0), budget.limit, double=True)
    require(solver.posterior_size + solver.outside, budget.limit, _shape(solver))
    with budget.space(solver.posterior_size) as space:
        return solver.log_likelihood(space)


class _Job:
    """One batch. Any number of threads may `work` on it at once."""

    def __init__(
        self,
        model: Model,
        batch: Batch,
        decodings: Sequence[Decoding],
        detail: Detail,
        budget: Budget,
    ) -> None:
        self.model, self.batch, self.budget = model, batch, budget
        self.decodings, self.confidence = decodings, bool(detail)
        self.is_optional = Detail.OPTIONAL in detail and not any(decodings)
        narrow = _narrow(model, decodings, self.confidence, budget.limit)
        short = np.maximum(*batch.spans[:, 1::2].T) <= (narrow.longest if narrow else -1)
        # Planning refuses a pair that is too large, before any work is done.
        self.wide = deque((pair, self._plan(pair)) for pair in np.flatnonzero(~short).tolist())
        self.groups = Groups.of(batch.spans, np.flatnonzero(short))
        self.paths = Paths.empty(batch, len(decodings), detail)
        self.narrow = None
        if narrow and short.any():
            self.narrow = narrow.task(batch, self.groups, self.paths, budget)

    def work(self) -> None:
        while self.wide:
            try:
                pair, plan = self.wide.popleft()
            except IndexError:  # another thread took the last
                break
            self._decode_wide(pair, plan)
        redo: dict[int, set[int]] = {}
        for pair, place in self.narrow().tolist() if self.narrow else ():
            redo.setdefault(pair, set()).add(place)
        for pair, places in redo.items():
            self._decode_wide(pair, self._plan(pair, None if EVERY in places else places))

    def finish(self, helpers: list[Future[None]]) -> "_Job":
        self.work()
        for helper in helpers:
            if not helper.cancel():
                helper.result()
        return self

    def abandon(self) -> None:
        self.wide.clear()
        self.groups.taken[0] = len(self.batch)

    def _plan(self, pair: int, places: set[int] | None = None) -> Plan:
        try:
            solver = _solver(self.model, *self.batch.pair(pair), self.budget.limit)
            wanted = {k: d for k, d in enumerate(self.decodings) if places is None or k in places}
            plan = Plan(solver, wanted, self.confidence, self.budget.limit)
            if plan.size > self.budget.limit and self.is_optional:
                plan = Plan(solver, wanted, False, self.budget.limit)
            require(plan.size, self.budget.limit, _shape(solver))
        except TooLargeError as error:
            raise PairTooLargeError(self.batch.first + pair, str(error)) from None
        return plan

    def _decode_wide(self, pair: int, plan: Plan) -> None:
        with self.budget.space(plan.size) as space:
            plan.decode(space, self.paths, pair, self.batch.spans[pair])
        if self.confidence and not plan.confidence:
            self.paths.bounds[pair, :, 2] = -1


def _finished(jobs: Iterable[_Job], threads: int) -> Iterator[_Job]:
    if threads == 1:
        yield from (job.finish([]) for job in jobs)
        return
    waiting: deque[tuple[_Job, list[Future[None]]]] = deque()
    pool = ThreadPoolExecutor(threads - 1)
    try:
        for job in jobs:
            waiting.append((job, [pool.submit(job.work) for _ in range(threads - 1)]))
            if len(waiting) > 1:
                done = waiting[0][0].finish(waiting[0][1])
                waiting.popleft()
                yield done
        for job, helpers in waiting:
            yield job.finish(helpers)
    finally:
        for job, _ in waiting:
            job.abandon()
        pool.shutdown(wait=False)  # or Ctrl-C would wait for a helper's long pair


def _fastest(model: Model) -> Model:
    return model.as_machine or model if isinstance(model, Automaton) else model


def _narrow(
    model: Model, decodings: Sequence[Decoding], posterior: bool, limit: int
) -> Narrow | None:
    if isinstance(model, Machine) and not model.is_large:
        return Narrow(program_of(model), decodings, posterior, limit)
    return None


def _solver(model: Model, x: Codes, y: Codes, limit: int, double: bool = False) -> Solver:
    if max(len(x), len(y)) > MAX_LENGTH:
        raise TooLargeError(
            f"{len(x):,} against {len(y):,} residues would take {len(x) * len(y):.2g} cells, "
            f"and a sequence may have at most {MAX_LENGTH:,} residues"
        )
    if isinstance(model, Automaton):
        return ScalarPair(model, x, y)
    if isinstance(model, Machine) and model.is_large:
        return DensePair(model, x, y)
    if isinstance(model, Machine):
        return WidePair(program_of(model), x, y, limit, double=double)

    def evidence() -> Floats:
        found = _wide_posterior(_solver(model.first, x, y, limit), Budget(limit))
        return pairing.evidence(model.network, pairing.features(x, y, fold(x), fold(y), found))

    solver = WidePair(program_of(model.second), x, y, limit, evidence)
    solver.outside = pairing.BYTES_PER_CELL * len(x) * len(y)
    return solver


def _wide_posterior(solver: Solver, budget: Budget) -> Floats:
    with budget.space(solver.posterior_size) as space:
        if solver.log_likelihood(space) == -np.inf:
            raise MealignError(NO_PATH)
        return dense_posterior(solver)


def _shape(solver: Solver) -> str:
    return f"{solver.n:,} against {solver.m:,} residues"
