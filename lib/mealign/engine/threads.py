"""Share work among threads, so that the results do not depend on their number."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Protocol, TypeVar

import numpy as np

from mealign.arrays import Integers
from mealign.engine.batch import Batch
from mealign.engine.short.batch import Groups
from mealign.engine.vector.values import LANES
from mealign.errors import PairError

_CELLS_A_PART = 10**6  # enough that a part's Python takes little of its time
_MOST_GROUPS_A_PART = 16


class Work(Protocol):
    def work(self) -> None:
        """Do what is left. Any number of threads may call this at once."""

    def abandon(self) -> None: ...


T = TypeVar("T")
W = TypeVar("W", bound=Work)


def finished(jobs: Iterable[W], threads: int) -> Iterator[W]:
    """Each job once it is done, in order.

    The calling thread is one of the `threads`; the others run a job ahead of it.
    """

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
            helpers = [pool.submit(job.work) for _ in range(threads - 1)]
            waiting.append((job, helpers))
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


class InParts:
    """A batch cut into parts of pairs of like size, each of which one thread sees through."""

    def __init__(self, batch: Batch, run: Callable[[Integers], None]) -> None:
        self.batch = batch
        self._run = run
        order = Groups.of(batch.spans, np.arange(len(batch))).order
        cells = batch.lengths[order].prod(axis=1)
        self._parts: deque[Integers] = deque()
        start = 0
        while start < len(order):
            if cells[start] > _CELLS_A_PART // 2:
                count = 1
            else:
                cells_a_group = LANES * int(cells[start : start + LANES].max())
                groups = max(1, _CELLS_A_PART // cells_a_group)
                count = LANES * min(groups, _MOST_GROUPS_A_PART)
            self._parts.append(order[start : start + count])
            start += count

    def work(self) -> None:
        for pairs in taken_from(self._parts):
            with renumbered(self.batch, pairs):
                self._run(pairs)

    def abandon(self) -> None:
        self._parts.clear()


@contextmanager
def renumbered(batch: Batch, pairs: Integers) -> Iterator[None]:
    """An error in `batch.select(pairs)` gets its pair's number in the whole batch."""
    try:
        yield
    except PairError as error:
        pair = int(pairs[error.index - batch.first])
        raise type(error)(batch.first + pair, error.cause) from None


def in_parts(batch: Batch, run: Callable[[Integers], T], threads: int) -> list[tuple[Integers, T]]:
    """Each part's pairs and result, in an order that does not depend on the threads."""
    results: list[tuple[Integers, T]] = []

    def run_part(pairs: Integers) -> None:
        results.append((pairs, run(pairs)))

    list(finished([InParts(batch, run_part)], threads))
    return sorted(results, key=lambda part: part[0][0])


def taken_from(queue: deque[T]) -> Iterator[T]:
    """Items until none is left, while other threads take them too."""
    while True:
        try:
            yield queue.popleft()
        except IndexError:
            return
