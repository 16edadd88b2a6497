"""A run of N stands for that many unknown bases, so it lies along the other rows, without gaps.

No model can place it: all ways to do so are about as likely, and so MEA takes none. In a family,
its residues neither gain nor cost. In a pair, they are laid along the other row afterwards.
"""

import re

import numpy as np

from mealign.alignment import Alignment, Confidence, Move
from mealign.alphabet import RNA, Alphabet, Codes, N
from mealign.arrays import Truths
from mealign.engine.batch import Batch

SHORTEST_RUN = 5
_CHEAP_CELLS = 10**7
RUN = bytes([N]) * SHORTEST_RUN  # as codes


def is_in_run(codes: Codes, alphabet: Alphabet) -> Truths:
    """For each residue, whether it is in a run of at least `SHORTEST_RUN` N.

    >>> is_in_run(RNA.encode("ACGUACGUACGUNNNNNAC"), RNA).sum().item()
    5
    """
    in_run = np.zeros(len(codes), bool)
    text = codes.tobytes()
    if RUN in text and alphabet == RNA:
        for run in re.finditer(RUN + b"+", text):
            in_run[run.start() : run.end()] = True
    return in_run


def pairs_with_runs(batch: Batch) -> Truths:
    """For each pair, whether x or y has a run. The batch must have `SHORTEST_RUN` codes or more."""
    is_n = batch.codes == N
    places = len(batch.codes) - SHORTEST_RUN + 1
    starts = np.flatnonzero(np.all([is_n[k : k + places] for k in range(SHORTEST_RUN)], axis=0))

    firsts, lengths = batch.spans.reshape(-1, 2, 2).T
    stops = firsts + lengths - SHORTEST_RUN + 1
    in_x, in_y = np.searchsorted(starts, firsts) < np.searchsorted(starts, stops)
    return in_x | in_y


def with_closed_runs(alignment: Alignment, confidence: Confidence) -> Alignment:
    """Between the two aligned pairs of known bases on either side of a run, there is at most one
    gap. `confidence` takes the whole table, so in a long pair what only this aligns gets 0."""
    x = RNA.encode(alignment.x)
    y = RNA.encode(alignment.y)
    i, j = alignment.columns.T
    x_is_unknown = (i >= 0) & is_in_run(x, RNA)[i]
    y_is_unknown = (j >= 0) & is_in_run(y, RNA)[j]
    is_unknown = x_is_unknown | y_is_unknown
    known_pairs = np.flatnonzero((i >= 0) & (j >= 0) & ~is_unknown)
    if not len(known_pairs):
        return alignment

    bounds = [-1, *known_pairs.tolist(), len(i)]
    stretches = np.unique(np.searchsorted(known_pairs, np.flatnonzero(is_unknown)))
    moves = alignment.moves
    for stretch in stretches[::-1].tolist():  # from the end, so that earlier columns stay put
        first = bounds[stretch] + 1
        stop = bounds[stretch + 1]
        x_residues = int((i[first:stop] >= 0).sum())
        y_residues = int((j[first:stop] >= 0).sum())
        matches = min(x_residues, y_residues)
        gap_move = Move.X if x_residues > y_residues else Move.Y
        gap = bytes([gap_move]) * abs(x_residues - y_residues)

        # The gap goes into the run, or at an end of the pair to that end.
        if first == 0:
            before = 0
        elif stop == len(i):
            before = matches
        else:
            before = matches // 2
        match = bytes([Move.MATCH])
        closed = match * before + gap + match * (matches - before)
        moves = moves[:first] + closed + moves[stop:]

    if moves == alignment.moves:
        return alignment
    is_cheap = alignment.has_confidence and len(x) * len(y) <= _CHEAP_CELLS
    return alignment.with_moves(moves, confidence if is_cheap else None)
