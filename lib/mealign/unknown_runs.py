"""A run of N stands for that many unknown bases, so it lies along the other rows, without gaps.

No model can place it: all ways to do so are about as likely, and so MEA takes none.
"""

import re
from collections.abc import Sequence

import numpy as np

from mealign.alignment import Alignment, Confidence, Move
from mealign.alphabet import RNA
from mealign.arrays import Integers
from mealign.engine.batch import Batch
from mealign.model.kinds import Model

SHORTEST_RUN = 5
_CHEAP_CELLS = 10**7
N = RNA.symbols.index("N")
RUN = bytes([N]) * SHORTEST_RUN  # as codes


def closes_runs(model: Model) -> bool:
    """The trained models do. The study's, and those that users define, mean what they say."""
    return "trained_on" in model.provenance and model.alphabet == RNA


def pairs_with_runs(batch: Batch) -> np.ndarray:
    """In a batch of at least `SHORTEST_RUN` codes."""
    is_n, places = batch.codes == N, len(batch.codes) - SHORTEST_RUN + 1
    starts = np.flatnonzero(np.all([is_n[k : k + places] for k in range(SHORTEST_RUN)], axis=0))
    firsts, lengths = batch.spans.reshape(-1, 2, 2).T
    stops = firsts + lengths - SHORTEST_RUN + 1
    in_x, in_y = np.searchsorted(starts, firsts) < np.searchsorted(starts, stops)
    return in_x | in_y


def close_runs(codes: Sequence[np.ndarray], columns: Sequence[Integers]) -> list[Integers]:
    """Each row's new columns. Known bases move only if they face no other known base."""
    columns = list(columns)
    for row, own in enumerate(codes):
        if RUN in own.tobytes():
            columns = _with_row_closed(codes, columns, row)
    return columns


def with_closed_runs(alignment: Alignment, confidence: Confidence) -> Alignment:
    """`confidence` takes the whole table, so in a long pair what only this aligns gets 0."""
    codes = RNA.encode(alignment.x), RNA.encode(alignment.y)
    of_x, of_y = close_runs(codes, [np.flatnonzero(side >= 0) for side in alignment.columns.T])
    moves = np.zeros(max(of_x[-1], of_y[-1]) + 1, np.uint8)
    moves[of_x] += int(Move.X)
    moves[of_y] += int(Move.Y)
    if moves.tobytes() == alignment.moves:
        return alignment
    is_cheap = alignment.has_confidence and len(of_x) * len(of_y) <= _CHEAP_CELLS
    return alignment.with_moves(moves.tobytes(), confidence if is_cheap else None)


def _with_row_closed(
    codes: Sequence[np.ndarray], columns: list[Integers], row: int
) -> list[Integers]:
    own, others = columns[row], [k for k in range(len(codes)) if k != row]
    width = max(int(placed[-1]) for placed in columns) + 1
    depth, known = np.zeros((2, width), np.int64)
    for k in others:
        depth[columns[k]] += 1
        known[columns[k]] += codes[k] != N
    held = np.flatnonzero((codes[row] != N) & (known[own] > 0))
    places = own.astype(float)  # a fraction is a new column
    for run in re.finditer(re.escape(RUN) + b"+", codes[row].tobytes()):
        after = int(np.searchsorted(held, run.start()))
        first = held[after - 1] + 1 if after else 0
        stop = held[after] if after < len(held) else len(own)
        between = np.arange(
            own[first - 1] + 1 if first else 0, own[stop] if stop < len(own) else width
        )
        # Any gap goes into the run, or at an end of the row to that end.
        seam = (
            0 if not first else stop - first if stop == len(own) else sum(run.span()) // 2 - first
        )
        if len(held):
            places[first:stop] = _spread(
                between[depth[between] > 0],
                depth + len(codes) * known,
                stop - first,
                seam,
                own[first],
            )
    every = np.concatenate([places if k == row else columns[k] for k in range(len(codes))])
    renumbered = np.unique(every, return_inverse=True)[1]
    return np.split(renumbered, np.cumsum(list(map(len, columns)))[:-1])


def _spread(free: Integers, depth: Integers, count: int, seam: int, fallback: int) -> np.ndarray:
    """Places for `count` residues, in the fullest of the `free` columns. What is spare or lacking
    falls after the first `seam` residues."""
    if len(free) >= count:
        from_seam = abs(np.arange(len(free)) - (seam + (len(free) - count - 1) / 2))
        return np.sort(free[np.lexsort((-from_seam, -depth[free]))[:count]])
    lacking = count - len(free)
    seam = int(np.clip(seam - lacking // 2, 0, len(free)))
    left = free[seam - 1] if seam else (free[0] if len(free) else fallback) - 1
    return np.insert(free.astype(float), seam, left + np.arange(1, lacking + 1) / (lacking + 1))
