"""The rows that one scoring job writes."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from mealign.aligner.batches import align_settings
from mealign.alignment import Alignment
from mealign.arrays import Floats
from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.methods.accuracy import METRICS, column_identity
from mealign.benchmark.methods.bulk_accuracy import Truth, evaluate
from mealign.benchmark.methods.frame_breaks import frame_breaks
from mealign.decoding import VITERBI, Setting, grid
from mealign.errors import MealignError, PairError
from mealign.io.progress import progress
from mealign.io.tables import write_rows
from mealign.io.text import PathLike
from mealign.model.kinds import Model

SETTING = ("model", "decoder", "scheme", "gamma")


def settings_of(scheme: str, gammas: Sequence[float]) -> list[Setting]:
    return [VITERBI] if scheme == "viterbi" else grid({scheme: gammas})


def score_pairs(
    model: Model, pairs: Sequence[Pair], settings: Sequence[Setting], threads: int = 1
) -> Floats:
    """The scores, as (pairs, settings, metrics). An error names its pair."""
    for pair in pairs:
        try:
            model.alphabet.encode(pair.reference.x)
            model.alphabet.encode(pair.reference.y)
        except MealignError as error:
            raise MealignError(f"model {model.name}, pair {pair.name}: {error}") from None
    try:
        truth = Truth.of([pair.reference for pair in pairs], model.alphabet)
        with progress("scoring", "pairs", len(pairs)) as advance:
            return evaluate(model, truth, settings, threads, advance)
    except PairError as error:
        where = f"model {model.name}, pair {pairs[error.index].name}"
        raise MealignError(f"{where}: {error.cause}") from None


def write_scores(
    path: PathLike,
    work: Mapping[str, Iterable[tuple[Model, Sequence[Pair]]]],
    settings: Sequence[Setting],
    with_column_identity: bool,
    with_frame_breaks: bool,
) -> None:
    """`work` has, for each model's name, each of its fits with the pairs that it is to score."""
    further: dict[str, Callable[[Alignment, Alignment], float]] = {}
    if with_column_identity:
        further["column_identity"] = column_identity
    if with_frame_breaks:
        further["frame_breaks"] = lambda predicted, _: frame_breaks(predicted.moves)

    def rows(name: str, model: Model, pairs: Sequence[Pair]) -> Iterator[tuple[Any, ...]]:
        scores = score_pairs(model, pairs, settings)
        for measure in further.values():
            sequences = ((pair.reference.x, pair.reference.y) for pair in pairs)
            alignments = align_settings(sequences, model, settings)
            extra = [measure(next(alignments), pair.reference) for pair in pairs for _ in settings]
            scores = np.dstack([scores, np.reshape(extra, scores.shape[:2])])
        for pair, pair_scores in zip(pairs, scores, strict=True):
            for setting, metrics in zip(settings, pair_scores.tolist(), strict=True):
                yield pair.name, name, setting.decoder, setting.scheme, setting.gamma, *metrics

    columns = ["pair", *SETTING, *METRICS, *further]
    parts = (rows(name, model, pairs) for name, fits in work.items() for model, pairs in fits)
    write_rows(path, columns, chain.from_iterable(parts))
