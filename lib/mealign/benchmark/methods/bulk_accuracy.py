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
        columns = [np.empty(0, np.int64)]
        for reference in references:
            moves = np.frombuffer(reference.moves, np.uint8)
            columns.append(np.flatnonzero(moves & Move.X))
            columns.append(np.flatnonzero(moves & Move.Y))
        return cls(batch, np.concatenate(columns))

    def select(self, spans: Integers) -> "Truth":
        """Other pairs of the same sequences."""
        return Truth(Batch(self.batch.codes, np.ascontiguousarray(spans)), self.columns)

    def identity(self) -> Floats:
        """The identity of each pair: identical aligned pairs over the shorter length."""
        return _identity(self.batch.codes, self.columns, self.batch.spans)

    def score(self, batch: Batch, paths: Paths) -> Floats:
        """The scores of the paths, as (pairs, decodings, metrics)."""
        return _score(self.columns, batch.spans, paths.moves, paths.bounds)


def evaluate(
    model: Model,
    truth: Truth,
    settings: Sequence[Setting],
    threads: int = 1,
    advance: Callable[[int], object] = int,
) -> Floats:
    """The scores, as (pairs, settings, metrics). A pair's posterior is computed once.

    `advance` is told of each number of pairs done.
    """
    batches = list(_pieces(truth.batch, _COLUMNS_AT_ONCE // len(settings)))
    decodings = [setting.decoding for setting in settings]
    results = run.decode(runnable(model), batches, decodings, threads=threads)
    scores = [np.empty((0, len(settings), len(METRICS)))]
    for batch, paths in zip(batches, results, strict=True):
        scores.append(truth.score(batch, paths))
        advance(len(batch))
    return np.concatenate(scores)


def _pieces(batch: Batch, columns: int) -> Iterator[Batch]:
    """The batch in pieces whose alignments have at most about so many columns together."""
    residues = batch.spans[:, 1] + batch.spans[:, 3]
    piece = residues.cumsum() // columns
    firsts = np.flatnonzero(np.diff(piece, prepend=-1)).tolist()
    for first, end in zip(firsts, [*firsts[1:], len(batch)], strict=False):
        yield Batch(batch.codes, batch.spans[first:end], first)


@entry
def _score(columns: Integers, spans: Integers, moves: Bytes, bounds: Integers) -> Floats:
    """A move is the value of a `Move`: 1 takes a residue of x, 2 one of y, and 3 both."""
    scores = np.empty((len(spans), bounds.shape[1], 4))
    for pair in range(len(spans)):
        first_x = spans[pair, 0]
        n = spans[pair, 1]
        first_y = spans[pair, 2]
        m = spans[pair, 3]
        x = columns[first_x : first_x + n]
        y = columns[first_y : first_y + m]

        true_moves = np.zeros(max(x[-1], y[-1]) + 1, np.uint8)  # for each column of the reference
        for column in x:
            true_moves[column] = 1
        true = 0
        for column in y:
            true += true_moves[column]
            true_moves[column] += 2

        for decoding in range(bounds.shape[1]):
            i = j = 0
            predicted = right = right_gaps = 0
            for move in moves[bounds[pair, decoding, 0] : bounds[pair, decoding, 1]]:
                if move == 3:
                    predicted = predicted + 1
                    right = right + (x[i] == y[j])
                else:
                    true_column = x[i] if move == 1 else y[j]
                    right_gaps += true_moves[true_column] == move
                i = i + (move & 1)
                j = j + (move >> 1)
            scores[pair, decoding, 0] = right / max(1, predicted)
            scores[pair, decoding, 1] = right / max(1, true)
            scores[pair, decoding, 2] = 2 * right / max(1, predicted + true)
            scores[pair, decoding, 3] = (right + right_gaps) / (n + m - true)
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
            column_x = columns[i]
            column_y = columns[j]
            same += column_x == column_y and codes[i] == codes[j]
            i = i + (column_x <= column_y)
            j = j + (column_y <= column_x)
        identity[pair] = same / min(n, m)
    return identity
