"""Many sequences through one profile: in batches, on some threads, and within the memory limit."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from mealign.arrays import Integers, Sequences
from mealign.engine.memory import require
from mealign.io.progress import progress
from mealign.msa.method import Method
from mealign.msa.profile.anchors import CellLimits

_WHOLE_TABLE = 40_000  # cells that take about as long to fill as a profile's weights to find
_WITHOUT_ANCHORS = 10**7  # as many as two whole rRNAs have; longer relatives always share words
_NO_LIMIT = 2**62
_BYTES_A_CELL = 24
_AT_ONCE = 20_000  # residues


def limits_for(method: Method) -> CellLimits:
    most = method.limit // (_BYTES_A_CELL * method.threads)
    if method.exact:
        return CellLimits(whole_table=_NO_LIMIT, without_anchors=_NO_LIMIT, most=most)
    return CellLimits(whole_table=_WHOLE_TABLE, without_anchors=_WITHOUT_ANCHORS, most=most)


def in_batches(
    sequences: Sequences, kernel: Callable[[Integers], int], method: Method, doing: str
) -> None:
    """`kernel` takes some rows' numbers. It gives 0, or the cells of a row that needs too many."""
    count = len(sequences.spans)
    batch_of_row = sequences.lengths.cumsum() // _AT_ONCE
    batches = np.split(np.arange(count), 1 + np.flatnonzero(np.diff(batch_of_row)))

    def run(rows: Integers) -> None:
        size = kernel(rows) * _BYTES_A_CELL * method.threads
        require(size, method.limit, f"{doing} a sequence in a profile of the family")

    if len(batches) == 1:
        return run(batches[0])
    pool = ThreadPoolExecutor(method.threads)
    try:
        with progress(doing, "sequences", count, not method.show_progress) as advance:
            for rows, _ in zip(batches, pool.map(run, batches), strict=True):
                advance(len(rows))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
