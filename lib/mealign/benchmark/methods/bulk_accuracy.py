"""Align and score in bulk, with no Python object for an alignment. `accuracy` is the plain form."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from mealign.alignment import Alignment, Move
from mealign.alphabet import Alphabet, Codes
from mealign.arrays import Bytes, Floats, Integers
from mealign.benchmark.methods.accuracy import METRICS
from mealign.decoding import Setting
from mealign.engine import run
from mealign.engine.batch import Batch, Paths
from mealign.engine.jit import entry
from mealign.loading import runnable
from mealign.model.kinds import Model

_COLUMNS_AT_ONCE = 2**23


class Truth:
    """Sequences with, for each residue, its column in the reference. Equal columns are aligned."""

    def __init__(self, batch: Batch, columns: Integers) -> None:
        self.batch = batch
        self.columns = columns

    @classmethod
    def of(cls, references: Sequence[Alignment], alphabet: Alphabet) -> "Truth":
        batch = Batch.of(alphabet, [side for a in references for side in (a.x, a.y)])
        moves = (np.frombuffer(a.moves, np.uint8) for a in references)
        columns = [np.flatnonzero(m & side) for m in moves for side in (Move.X, Move.Y)]
        return cls(batch, np.concatenate([np.empty(0, np.int64), *columns]))

    def select(self, spans: Integers) -> "Truth":
        """Other pairs of the same sequences."""
        return Truth(Batch(self.batch.codes, np.ascontiguousarray(spans)), self.columns)

    def identity(self) -> Floats:
        """Of each pair: identical aligned pairs over the shorter length."""
        return _identity(self.batch.codes, self.columns, self.batch.spans)

    def score(self, batch: Batch, paths: Paths) -> Floats:
        """(pairs, decodings, metrics)"""
        return _score(self.columns, batch.spans, paths.moves, paths.bounds)


def evaluate(
    model: Model,
    truth: Truth,
    settings: Sequence[Setting],
    threads: int = 1,
    advance: Callable[[int], object] = int,
) -> Floats:
    """(pairs, settings, metrics). A pair's posterior is computed once.

    `advance` is told of each number of pairs done.
    """
    batches = list(_pieces(truth.batch, _COLUMNS_AT_ONCE // len(settings)))
    results = run.decode(runnable(model), batches, [s.decoding for s in settings], threads=threads)
    scores = [np.empty((0, len(settings), len(METRICS)))]
    for batch, paths in zip(batches, results, strict=True):
        scores.append(truth.score(batch, paths))
        advance(len(batch))
    return np.concatenate(scores)


def _pieces(batch: Batch, columns: int) -> Iterator[Batch]:
    piece = (batch.spans[:, 1] + batch.spans[:, 3]).cumsum() // columns
    firsts = np.flatnonzero(np.diff(piece, prepend=-1)).tolist()
    for first, end in zip(firsts, [*firsts[1:], len(batch)], strict=False):
        yield Batch(batch.codes, batch.spans[first:end], first)


@entry
def _score(columns: Integers, spans: Integers, moves: Bytes, bounds: Integers) -> Floats:
    scores = np.empty((len(spans), bounds.shape[1], 4))
    for pair in range(len(spans)):
        first_x = spans[pair, 0]
        n = spans[pair, 1]
        first_y = spans[pair, 2]
        m = spans[pair, 3]
        x = columns[first_x : first_x + n]
        y = columns[first_y : first_y + m]
        taken = np.zeros(max(x[-1], y[-1]) + 1, np.uint8)  # the reference's move in each column
        for column in x:
            taken[column] = 1
        true = 0
        for column in y:
            true += taken[column]
            taken[column] += 2
        for decoding in range(bounds.shape[1]):
            i = j = found = right = gaps = 0
            for move in moves[bounds[pair, decoding, 0] : bounds[pair, decoding, 1]]:
                if move == 3:
                    found = found + 1
                    right = right + (x[i] == y[j])
                else:
                    gaps += taken[x[i] if move == 1 else y[j]] == move
                i = i + (move & 1)
                j = j + (move >> 1)
            scores[pair, decoding, 0] = right / max(1, found)
            scores[pair, decoding, 1] = right / max(1, true)
            scores[pair, decoding, 2] = 2 * right / max(1, found + true)
            scores[pair, decoding, 3] = (right + gaps) / (n + m - true)
    return scores


@entry
def _identity(codes: Codes, columns: Integers, spans: Integers) -> Floats:
    identity = np.empty(len(spans))
    for pair in range(len(spans)):
        i = spans[pair, 0]
        n = spans[pair, 1]
        j = spans[pair, 2]
        m = spans[pair, 3]
        end_x = i + n
        end_y = j + m
        same = 0
        while i < end_x and j < end_y:
            a = columns[i]
            b = columns[j]
            same += a == b and codes[i] == codes[j]
            i = i + (a <= b)
            j = j + (b <= a)
        identity[pair] = same / min(n, m)
    return identity
