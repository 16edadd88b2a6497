"""A batch as work that threads share: each pair goes to the form that suits it."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

import numpy as np

from mealign.alphabet import MAX_LENGTH
from mealign.engine.band import Integers
from mealign.engine.banding import Collector, collect_block
from mealign.engine.batch import Batch, Decoding, Detail, EvidenceSource, Paths
from mealign.engine.dense import DensePair
from mealign.engine.lane_loop import EVERY
from mealign.engine.memory import Budget, require
from mealign.engine.narrow import Groups, Narrow
from mealign.engine.program import program_of
from mealign.engine.scalar import ScalarPair
from mealign.engine.single import Plan, Solver
from mealign.engine.vector.values import LANES
from mealign.engine.wide import WidePair, layout_of
from mealign.errors import PairError, PairTooLargeError, TooLargeError
from mealign.model.automaton import Automaton
from mealign.model.machine import Machine

NO_PATH = "the model allows no alignment of these two sequences"
_CELLS_A_PART = 10**6  # of a staged job; enough that its Python takes little of the time
_PASSES = 2**27  # bytes set aside for the passes behind a long pair's evidence

Plain = Machine | Automaton


@dataclass(frozen=True)
class Asked:
    decodings: Sequence[Decoding]
    detail: Detail
    budget: Budget


class Work(Protocol):
    def work(self) -> None:
        """Do what is left. Any number of threads may call this at once."""

    def abandon(self) -> None: ...


T = TypeVar("T")
W = TypeVar("W", bound=Work)


def finished(jobs: Iterable[W], threads: int) -> Iterator[W]:
    """In order. The calling thread is one of the `threads`; the others run a job ahead of it."""

    def finish(job: W, helpers: list[Future[None]]) -> W:
        job.work()
        for helper in helpers:
            if not helper.cancel():
                helper.result()
        return job

    if threads == 1:
        yield from (finish(job, []) for job in jobs)
        return
    waiting: deque[tuple[W, list[Future[None]]]] = deque()
    pool = ThreadPoolExecutor(threads - 1)
    try:
        for job in jobs:
            waiting.append((job, [pool.submit(job.work) for _ in range(threads - 1)]))
            if len(waiting) > 1:
                done = finish(*waiting[0])
                waiting.popleft()
                yield done
        for job, helpers in waiting:
            yield finish(job, helpers)
    finally:
        for job, _ in waiting:
            job.abandon()
        pool.shutdown(wait=False)  # or Ctrl-C would wait for a helper's long pair


class Job:
    """One batch under a machine or an automaton. `band` gets its posteriors, if it is given."""

    def __init__(
        self,
        model: Plain,
        batch: Batch,
        asked: Asked,
        paths: Paths | None = None,
        band: Collector | None = None,
    ) -> None:
        self.model, self.batch, self.asked, self.band = model, batch, asked, band
        self.posterior = bool(asked.detail) or band is not None
        narrow = narrow_for(model, batch, asked.decodings, self.posterior, asked.budget.limit)
        short = np.maximum(*batch.spans[:, 1::2].T) <= (narrow.longest if narrow else -1)
        # Planning refuses a pair that is too large, before any work is done.
        self.wide = deque((pair, self._plan(pair)) for pair in np.flatnonzero(~short).tolist())
        self.groups = Groups.of(batch.spans, np.flatnonzero(short))
        self.paths = paths or Paths.empty(batch, len(asked.decodings), asked.detail)
        self.narrow = None
        if narrow and short.any():
            self.narrow = narrow.task(batch, self.groups, self.paths, asked.budget, band)

    def work(self) -> None:
        for pair, plan in _taken(self.wide):
            self._decode_wide(pair, plan)
        redo: dict[int, set[int]] = {}
        for pair, place in self.narrow().tolist() if self.narrow else ():
            redo.setdefault(pair, set()).add(place)
        for pair, places in redo.items():
            self._decode_wide(pair, self._plan(pair, None if EVERY in places else places))

    def abandon(self) -> None:
        self.wide.clear()
        self.groups.taken[0] = len(self.batch)

    def _plan(self, pair: int, places: set[int] | None = None) -> Plan:
        decodings, limit = self.asked.decodings, self.asked.budget.limit
        wanted = {k: d for k, d in enumerate(decodings) if places is None or k in places}
        try:
            solver = solver_for(self.model, self.batch, pair, limit)
            plan = Plan(solver, wanted, self.posterior, limit)
            if plan.size > limit and Detail.OPTIONAL in self.asked.detail and not any(decodings):
                plan = Plan(solver, wanted, False, limit)
            require(plan.size, limit, shape_of(solver))
        except TooLargeError as error:
            raise PairTooLargeError(self.batch.first + pair, str(error)) from None
        return plan

    def _decode_wide(self, pair: int, plan: Plan) -> None:
        with self.asked.budget.space(plan.size) as space:
            if self.band is None:
                plan.decode(space, self.paths, pair, self.batch.spans[pair])
            elif plan.solver.log_likelihood(space) == -np.inf:
                raise PairError(self.batch.first + pair, NO_PATH)
            else:
                for first, count, posterior in plan.solver.posterior_blocks():
                    rows = layout_of(plan.solver.m, first), (first + count) * LANES - 1
                    collect_block(posterior, *rows, plan.solver.m, pair, self.band)
        if self.posterior and not plan.confidence:
            self.paths.bounds[pair, :, 2] = -1


class InParts:
    """A batch cut into parts of pairs of like size, each of which one thread sees through."""

    def __init__(self, batch: Batch, run: Callable[[Integers], None]) -> None:
        self.batch, self._run = batch, run
        order = Groups.of(batch.spans, np.arange(len(batch))).order
        cells = batch.spans[order, 1] * batch.spans[order, 3]
        self._parts: deque[Integers] = deque()
        start = 0
        while start < len(order):
            is_long = cells[start] > _CELLS_A_PART // 2
            groups = max(1, _CELLS_A_PART // (LANES * int(cells[start : start + LANES].max())))
            count = 1 if is_long else LANES * min(groups, 16)
            self._parts.append(order[start : start + count])
            start += count

    def work(self) -> None:
        for pairs in _taken(self._parts):
            try:
                self._run(pairs)
            except PairError as error:
                pair = int(pairs[error.index - self.batch.first])
                raise type(error)(self.batch.first + pair, error.cause) from None

    def abandon(self) -> None:
        self._parts.clear()


def in_parts(batch: Batch, run: Callable[[Integers], T], threads: int) -> list[tuple[Integers, T]]:
    """Each part's pairs and result, in an order that does not depend on the threads."""
    found: list[tuple[Integers, T]] = []
    list(finished([InParts(batch, lambda pairs: found.append((pairs, run(pairs))))], threads))
    return sorted(found, key=lambda part: part[0][0])


class StagedJob(InParts):
    """One batch under a machine whose evidence is still to be found."""

    def __init__(
        self, machine: Machine, source: EvidenceSource, batch: Batch, asked: Asked
    ) -> None:
        super().__init__(batch, self._decode)
        self.machine, self.source, self.asked = machine, source, asked
        self.paths = Paths.empty(batch, len(asked.decodings), asked.detail)
        for pair in np.flatnonzero(batch.spans[:, 1::2].max(axis=1) > 100).tolist():
            try:
                require_room(source, batch, pair, asked.budget.limit)
            except TooLargeError as error:
                raise PairTooLargeError(batch.first + pair, str(error)) from None

    def _decode(self, pairs: Integers) -> None:
        part, paths, budget = self.batch.some(pairs), self.paths, self.asked.budget
        own = paths._replace(scores=paths.scores[pairs], bounds=paths.bounds[pairs])
        size = sum(self.source.size(n, m) for n, m in part.spans[:, 1::2].tolist())
        with budget.reserved(size + min(_PASSES, budget.limit // 4)):
            part = replace(part, evidence=self.source(part, budget.limit))
            Job(self.machine, part, replace(self.asked, budget=Budget(budget.limit)), own).work()
        paths.scores[pairs], paths.bounds[pairs] = own.scores, own.bounds


def require_room(source: EvidenceSource, batch: Batch, pair: int, limit: int) -> None:
    _, n, _, m = batch.spans[pair].tolist()
    _check_lengths(n, m)
    passes = min(_PASSES, 60 * n * m) + n * m // 4  # MEA's traceback takes two bits a cell
    require(source.size(n, m) + passes, limit, f"{n:,} against {m:,} residues")


def narrow_for(
    model: Plain, batch: Batch, decodings: Sequence[Decoding], posterior: bool, limit: int
) -> Narrow | None:
    with_evidence = batch.evidence is not None
    if isinstance(model, Machine) and (with_evidence or not model.is_large):
        return Narrow(program_of(model), decodings, posterior, limit, with_evidence)
    return None


def solver_for(model: Plain, batch: Batch, pair: int, limit: int, double: bool = False) -> Solver:
    x, y = batch.pair(pair)
    _check_lengths(len(x), len(y))
    if isinstance(model, Automaton):
        return ScalarPair(model, x, y)
    if model.is_large and batch.evidence is None:
        return DensePair(model, x, y)
    evidence = None if batch.evidence is None else batch.evidence.pair(pair)
    return WidePair(program_of(model), x, y, limit, evidence, double)


def shape_of(solver: Solver) -> str:
    return f"{solver.n:,} against {solver.m:,} residues"


def _check_lengths(n: int, m: int) -> None:
    if max(n, m) > MAX_LENGTH:
        raise TooLargeError(
            f"{n:,} against {m:,} residues would take {n * m:.2g} cells, "
            f"and a sequence may have at most {MAX_LENGTH:,} residues"
        )


def _taken(queue: deque[T]) -> Iterator[T]:
    """Items until none is left, while other threads take them too."""
    while True:
        try:
            yield queue.popleft()
        except IndexError:
            return
