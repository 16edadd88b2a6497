"""A batch as work that threads share: each pair goes to the form that suits it."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mealign.alphabet import MAX_LENGTH
from mealign.arrays import Integers, Singles
from mealign.engine.band.copying import Collector
from mealign.engine.band.values import Band
from mealign.engine.batch import (
    CONFIDENCE_START,
    LONGEST_SHORT,
    Batch,
    Decoding,
    Detail,
    Part,
    Paths,
    Plain,
    Staged,
)
from mealign.engine.long.corridor import corridor_of_evidence
from mealign.engine.long.decoding import Plan, Solver, banded_posterior, spell_lengths
from mealign.engine.long.gap_costs import gap_costs
from mealign.engine.long.opening import AnchoredCorridor
from mealign.engine.long.passes import LongPair
from mealign.engine.memory import Budget
from mealign.engine.program import program_of
from mealign.engine.scalar.automata import AutomatonPair
from mealign.engine.scalar.large_machines import LargeMachinePair
from mealign.engine.short.batch import Groups, ShortBatch
from mealign.engine.short.batch_loop import EVERY
from mealign.engine.threads import InParts, renumbered, taken_from
from mealign.errors import PairError, PairTooLargeError, TooLargeError
from mealign.model.automaton import Automaton
from mealign.model.machine import Machine

NO_PATH = "the model allows no alignment of these two sequences"


@dataclass(frozen=True)
class Request:
    decodings: Sequence[Decoding]
    detail: Detail
    budget: Budget
    cells: Band | float | None = None  # where to keep the posterior: in a band, or above a cutoff
    exact: bool = True  # or else a long pair's sums keep to a corridor


class Job:
    """One batch under a machine or an automaton."""

    def __init__(
        self, model: Plain, batch: Batch, request: Request, paths: Paths | None = None
    ) -> None:
        self.model = model
        self.batch = batch
        self.request = request
        self.posterior = bool(request.detail) or request.cells is not None

        form = short_form(model, batch, request.decodings, self.posterior, request.budget.limit)
        longest_short = form.longest if form else -1
        n, m = batch.lengths.T
        is_short = np.maximum(n, m) <= longest_short
        # Planning refuses a pair that is too large, before any work is done.
        self.long = deque[tuple[int, Plan | None]]()
        for pair in np.flatnonzero(~is_short).tolist():
            plan = None if self._takes_corridor(pair) else self._plan(pair)
            self.long.append((pair, plan))
        self.groups = Groups.of(batch.spans, np.flatnonzero(is_short))

        self.paths = paths or Paths.empty(batch, len(request.decodings), request.detail)
        self._long_values: dict[int, Singles] = {}
        self._without_path: set[int] = set()
        self._collector = None
        if isinstance(request.cells, Band):
            self._collector = Collector.at(request.cells)
        elif request.cells is not None:
            short_cells = np.where(is_short, n * m, 0)
            self._collector = Collector.above(request.cells, row_counts=n, most_cells=short_cells)

        self._run_short = None
        if form and is_short.any():
            self._run_short = form.task(
                batch, self.groups, self.paths, request.budget, self._collector
            )

    def work(self) -> None:
        for pair, plan in taken_from(self.long):
            if plan:
                self._run_long(pair, plan)
            else:
                self._run_in_corridor(pair)
        if not self._run_short:
            return

        redo: dict[int, set[int]] = {}
        for pair, place in self._run_short().tolist():
            redo.setdefault(pair, set()).add(place)
        for pair, places in redo.items():
            plan = self._plan(pair, None if EVERY in places else places)
            self._run_long(pair, plan)

    def abandon(self) -> None:
        self.long.clear()
        self.groups.taken[0] = len(self.batch)

    def band(self) -> Band:
        """The posteriors at the cells that were asked for, once the work is done."""
        assert self._collector
        if self._without_path:
            raise PairError(self.batch.first + min(self._without_path), NO_PATH)
        return self._collector.band(self._long_values)

    def _takes_corridor(self, pair: int) -> bool:
        is_long = LONGEST_SHORT < self.batch.lengths[pair].max() <= MAX_LENGTH
        has_kernels = isinstance(self.model, Machine) and not self.model.is_large
        return (
            is_long
            and has_kernels
            and not self.request.exact
            and None not in self.request.decodings
        )

    def _run_in_corridor(self, pair: int) -> None:
        assert isinstance(self.model, Machine)
        x, y = self.batch.pair(pair)
        limit = self.request.budget.limit
        new_solver = partial(LongPair, program_of(self.model), x, y, limit)
        if self.batch.evidence is not None:
            evidence = self.batch.evidence.pair(pair)
            solver = new_solver(evidence, corridor=corridor_of_evidence(evidence, len(y)))
            self._run_long(pair, self._plan(pair, solver=solver))
            return

        anchored = AnchoredCorridor(x, y, gap_costs(self.model))
        while True:
            solver = new_solver(corridor=anchored.corridor, watch=anchored.watch)
            has_path = self._run_long(pair, self._plan(pair, solver=solver))
            if not anchored.open(wholly=not has_path):
                return

    def _plan(
        self, pair: int, places: set[int] | None = None, solver: Solver | None = None
    ) -> Plan:
        decodings = self.request.decodings
        budget = self.request.budget
        wanted = {
            place: decoding
            for place, decoding in enumerate(decodings)
            if places is None or place in places
        }
        with _numbered(self.batch, pair):
            solver = solver or solver_for(self.model, self.batch, pair, budget.limit)
            plan = Plan(solver, wanted, confidence=self.posterior, limit=budget.limit)
            is_optional = Detail.OPTIONAL in self.request.detail and not any(decodings)
            if plan.size > budget.limit and is_optional:
                plan = Plan(solver, wanted, confidence=False, limit=budget.limit)
            budget.require(plan.size, spell_lengths(solver.n, solver.m))
        return plan

    def _run_long(self, pair: int, plan: Plan) -> bool:
        """Carry out a plan, and return whether the pair has a path."""
        budget = self.request.budget
        with _numbered(self.batch, pair), budget.space(plan.size) as space:
            if self._collector is None:
                plan.decode(space, self.paths, pair, self.batch.spans[pair])
                if self.posterior and not plan.confidence:
                    self.paths.bounds[pair, :, CONFIDENCE_START] = -1
                return bool((self.paths.scores[pair] > -np.inf).all())

            if not plan.solver.find_posterior(space):
                self._without_path.add(pair)
                return False
            self._without_path.discard(pair)
            self._long_values[pair] = banded_posterior(plan.solver, pair, self._collector, budget)
            return True


class StagedJob(InParts):
    """One batch under a machine whose evidence is still to be found."""

    def __init__(self, model: Staged, batch: Batch, request: Request) -> None:
        super().__init__(batch, self._decode)
        self.model = model
        self.request = request
        self.paths = Paths.empty(batch, len(request.decodings), request.detail)
        for pair in np.flatnonzero(batch.lengths.max(axis=1) > 100).tolist():
            with _numbered(batch, pair):
                require_memory(model, batch, pair, request.budget, request.exact)

    def _decode(self, pairs: Integers) -> None:
        part = self.batch.select(pairs)
        paths = self.paths
        part_paths = paths._replace(scores=paths.scores[pairs], bounds=paths.bounds[pairs])
        with _numbered(part, 0):  # a part's first pair is its largest
            part = replace(part, evidence=self.model.source(part, self.request.budget))
        Job(self.model.machine, part, self.request, part_paths).work()
        paths.scores[pairs] = part_paths.scores
        paths.bounds[pairs] = part_paths.bounds


class MixedJob:
    """One batch whose pairs have different machines, each with its own decodings."""

    def __init__(self, parts: Sequence[Part], batch: Batch, request: Request) -> None:
        self.batch = batch
        self._paths = Paths.empty(batch, len(parts[0].decodings), request.detail)
        self._jobs: list[tuple[Integers, Job]] = []
        for machine, decodings, pairs in parts:
            part_paths = self._paths._replace(
                scores=self._paths.scores[pairs],
                bounds=self._paths.bounds[pairs],
                log_totals=self._paths.log_totals[pairs],
            )
            part_request = replace(request, decodings=decodings)
            with renumbered(batch, pairs):
                job = Job(machine, batch.select(pairs), part_request, part_paths)
            self._jobs.append((pairs, job))

    def work(self) -> None:
        for pairs, job in self._jobs:
            with renumbered(self.batch, pairs):
                job.work()

    def abandon(self) -> None:
        for _, job in self._jobs:
            job.abandon()

    @property
    def paths(self) -> Paths:
        """The paths of all parts, once the work is done."""
        for pairs, job in self._jobs:
            self._paths.scores[pairs] = job.paths.scores
            self._paths.bounds[pairs] = job.paths.bounds
        return self._paths


def require_memory(
    model: Staged, batch: Batch, pair: int, budget: Budget, exact: bool = True
) -> None:
    """Refuse at once what could be refused only after folding."""
    n, m = batch.lengths[pair].tolist()
    _check_lengths(n, m)
    traceback = n * m // 4 if exact else 0  # MEA's takes two bits a cell
    least_size = max(model.source.least_size(n, m), traceback)
    budget.require(least_size, spell_lengths(n, m))


def short_form(
    model: Plain, batch: Batch, decodings: Sequence[Decoding], posterior: bool, limit: int
) -> ShortBatch | None:
    with_evidence = batch.evidence is not None
    if isinstance(model, Machine) and (with_evidence or not model.is_large):
        return ShortBatch(program_of(model), decodings, posterior, limit, with_evidence)
    return None


def solver_for(model: Plain, batch: Batch, pair: int, limit: int, double: bool = False) -> Solver:
    x, y = batch.pair(pair)
    _check_lengths(len(x), len(y))
    if isinstance(model, Automaton):
        return AutomatonPair(model, x, y)
    if model.is_large and batch.evidence is None:
        return LargeMachinePair(model, x, y)
    evidence = None if batch.evidence is None else batch.evidence.pair(pair)
    return LongPair(program_of(model), x, y, limit, evidence, double)


def _check_lengths(n: int, m: int) -> None:
    if max(n, m) > MAX_LENGTH:
        raise TooLargeError(
            f"{spell_lengths(n, m)} would take {n * m:.2g} cells, "
            f"and a sequence may have at most {MAX_LENGTH:,} residues"
        )


@contextmanager
def _numbered(batch: Batch, pair: int) -> Iterator[None]:
    """Say which pair is too large."""
    try:
        yield
    except PairTooLargeError:
        raise
    except TooLargeError as error:
        raise PairTooLargeError(batch.first + pair, str(error)) from None
