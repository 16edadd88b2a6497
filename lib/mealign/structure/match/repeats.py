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
WINDOW = 32
LEAST_SAME = 24  # round two counterparts, so many residues are the same in a repeat
LEAST_RESIDUES = 8  # of a run with rivals must show that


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
        top = first.rows[pair]
        # Residue r is x[r], or y[r - n].
        likeliest = np.zeros(size, np.int64)
        rival = np.zeros(size, np.int64)
        of_likeliest = np.zeros(size, np.float32)
        of_rival = np.zeros(size, np.float32)
        for counterpart, best, least_distance in (
            (likeliest, of_likeliest, 0),
            (rival, of_rival, FAR),
        ):
            for i in range(n):
                start = first.cells.start[top + i]
                for cell in range(start, first.cells.start[top + i + 1]):
                    j = first.cells.low[top + i] + cell - start
                    p = first.values[np.uint64(cell)]
                    if p > best[i] and abs(j - likeliest[i]) >= least_distance:
                        counterpart[i] = j
                        best[i] = p
                    if p > best[np.uint64(n + j)] and abs(i - likeliest[n + j]) >= least_distance:
                        counterpart[n + j] = i
                        best[n + j] = p
        in_repeat = np.zeros(size, np.bool_)
        count = _mark(y, likeliest[:n], rival[:n], of_rival[:n], in_repeat[:n])
        count += _mark(x, likeliest[n:], rival[n:], of_rival[n:], in_repeat[n:])
        if not count:
            continue
        strongest = np.zeros(size, np.float32)
        level = 0.0
        for r in range(size):
            strongest[r] = -EVIDENCE_LIMIT
        for i in range(n):
            start = first.cells.start[top + i]
            for cell in range(start, first.cells.start[top + i + 1]):
                for r in (i, n + first.cells.low[top + i] + cell - start):
                    strongest[r] = max(strongest[r], evidence[cell])
        for r in range(size):
            level += strongest[r] * in_repeat[r] / count
        for i in range(n):
            start = first.cells.start[top + i]
            for cell in range(start, first.cells.start[top + i + 1]):
                j = first.cells.low[top + i] + cell - start
                if first.values[cell] > 0 and (in_repeat[i] or in_repeat[n + j]):
                    evidence[cell] = level


@inner
def _mark(
    other: Codes,
    likeliest: Integers,
    rival: Integers,
    of_rival: Singles,
    in_repeat: NDArray[np.bool_],
) -> int:
    """Mark each run of residues whose two counterparts lie in copies. Gives how many."""
    start = alike = count = 0
    for r in range(len(rival) + 1):
        if r < len(rival) and of_rival[r] > 0:
            first = min(likeliest[r], rival[r])
            second = max(likeliest[r], rival[r])
            same = 0
            for k in range(-min(first, WINDOW // 2), min(len(other) - second, WINDOW // 2)):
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
