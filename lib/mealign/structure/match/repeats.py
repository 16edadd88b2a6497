"""Which matches a repeat makes rivals of.

The network weighs matches that compete within a few residues. Summed over a whole copy of a repeat,
its small preferences would make one copy certain. So those matches all get the same evidence, and
the copies' residues decide.
"""

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import Codes
from mealign.arrays import Integers, Sequences, Singles
from mealign.engine.band.values import EVIDENCE_LIMIT, Band
from mealign.engine.jit import entry, inner
from mealign.structure.fold.by_residue import codes_of

FAR = 30  # positions between a residue's likeliest counterpart and a rival one
WINDOW = 32  # residues round each of those two that are compared
LEAST_SAME = 24  # in a repeat, so many residues of the two windows are the same
LEAST_RESIDUES = 8  # a run of residues with rivals is in a repeat if so many have such windows


@entry
def level_repeats(sequences: Sequences, pairs: Integers, first: Band, evidence: Singles) -> None:
    """Give the rows and columns of a repeat the mean of their best evidence.

    `first` is the first posterior.
    """
    for pair in range(len(pairs)):
        x = codes_of(sequences, pairs[pair, 0])
        y = codes_of(sequences, pairs[pair, 1])
        n = len(x)
        size = len(x) + len(y)
        first_row = first.rows[pair]

        # Residue r is x[r], or y[r - n].
        likeliest = np.zeros(size, np.int64)
        rival = np.zeros(size, np.int64)
        likeliest_p = np.zeros(size, np.float32)
        rival_p = np.zeros(size, np.float32)
        searches = (likeliest, likeliest_p, 0), (rival, rival_p, FAR)
        for counterpart, best_p, least_distance in searches:
            for i in range(n):
                start = first.cells.start[first_row + i]
                for cell in range(start, first.cells.start[first_row + i + 1]):
                    j = first.cells.low[first_row + i] + cell - start
                    p = first.values[np.uint64(cell)]
                    if p > best_p[i] and abs(j - likeliest[i]) >= least_distance:
                        counterpart[i] = j
                        best_p[i] = p
                    if p > best_p[np.uint64(n + j)] and abs(i - likeliest[n + j]) >= least_distance:
                        counterpart[n + j] = i
                        best_p[n + j] = p

        in_repeat = np.zeros(size, np.bool_)
        count = _mark(y, likeliest[:n], rival[:n], rival_p[:n], in_repeat[:n])
        count += _mark(x, likeliest[n:], rival[n:], rival_p[n:], in_repeat[n:])
        if not count:
            continue

        strongest = np.zeros(size, np.float32)
        for r in range(size):
            strongest[r] = -EVIDENCE_LIMIT
        for i in range(n):
            start = first.cells.start[first_row + i]
            for cell in range(start, first.cells.start[first_row + i + 1]):
                j = first.cells.low[first_row + i] + cell - start
                for r in (i, n + j):
                    strongest[r] = max(strongest[r], evidence[cell])

        level = 0.0
        for r in range(size):
            level += strongest[r] * in_repeat[r] / count
        for i in range(n):
            start = first.cells.start[first_row + i]
            for cell in range(start, first.cells.start[first_row + i + 1]):
                j = first.cells.low[first_row + i] + cell - start
                if first.values[cell] > 0 and (in_repeat[i] or in_repeat[n + j]):
                    evidence[cell] = level


@inner
def _mark(
    other: Codes,
    likeliest: Integers,
    rival: Integers,
    rival_p: Singles,
    in_repeat: NDArray[np.bool_],
) -> int:
    """Mark each run of residues whose two counterparts lie in copies. Gives how many."""
    start = 0
    alike = 0
    count = 0
    for r in range(len(rival) + 1):
        if r < len(rival) and rival_p[r] > 0:
            first = min(likeliest[r], rival[r])
            second = max(likeliest[r], rival[r])
            same = 0
            behind = min(first, WINDOW // 2)
            ahead = min(len(other) - second, WINDOW // 2)
            for k in range(-behind, ahead):
                same += other[np.uint64(first + k)] == other[np.uint64(second + k)]
            alike += same >= LEAST_SAME
            continue

        if alike >= LEAST_RESIDUES:
            count += r - start
            for marked in range(start, r):
                in_repeat[marked] = True
        start = r + 1
        alike = 0
    return count
