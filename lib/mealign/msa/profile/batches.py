"""Many sequences through one profile: in batches, on some threads, and within the memory limit."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from mealign.arrays import Integers, Sequences
from mealign.engine.memory import require
from mealign.io.progress import progress
from mealign.msa.method import Method
from mealign.msa.profile.anchors import Room

_WHOLE = 40_000  # cells that take about as long to fill as one focused round's weights
_UNANCHORED = 10**7  # as many as two whole rRNAs have; longer relatives always share words
_BYTES_A_CELL = 24
_AT_ONCE = 20_000  # residues


def room_for(method: Method) -> Room:
    most = method.limit // (_BYTES_A_CELL * method.threads)
    return Room(2**62, 2**62, most) if method.exact else Room(_WHOLE, _UNANCHORED, most)


def in_batches(
    sequences: Sequences, kernel: Callable[[Integers], int], method: Method, doing: str
) -> None:
    """`kernel` takes some rows' numbers, and gives the cells of one that it had no room for."""
    count = len(sequences.spans)
    batches = np.split(
        np.arange(count), 1 + np.flatnonzero(np.diff(sequences.lengths.cumsum() // _AT_ONCE))
    )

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
