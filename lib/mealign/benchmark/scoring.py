"""The rows that one scoring job writes."""

from collections.abc import Iterator, Sequence
from typing import Any

from mealign.aligner import align_settings
from mealign.benchmark.evaluation import Truth, evaluate
from mealign.benchmark.metrics import METRICS, column_identity
from mealign.benchmark.pairs import Pair
from mealign.decoding import VITERBI, Setting, grid
from mealign.errors import MealignError, PairError
from mealign.io.tables import write_rows
from mealign.io.text import PathLike
from mealign.model.files import Model

SETTING = ("model", "decoder", "scheme", "gamma")


def settings_of(scheme: str, gammas: Sequence[float]) -> list[Setting]:
    return [VITERBI] if scheme == "viterbi" else grid({scheme: gammas})


def write_scores(
    path: PathLike,
    name: str,
    model: Model,
    pairs: Sequence[Pair],
    settings: Sequence[Setting],
    with_column_identity: bool = False,
) -> None:
    columns = ("pair", *SETTING, *METRICS, *["column_identity"] * with_column_identity)
    try:
        write_rows(path, columns, _rows(name, model, pairs, settings, with_column_identity))
    except PairError as error:
        raise MealignError(f"model {name}, pair {pairs[error.index].name}: {error.cause}") from None


def _rows(
    name: str, model: Model, pairs: Sequence[Pair], settings: Sequence[Setting], positional: bool
) -> Iterator[tuple[Any, ...]]:
    references = [pair.reference for pair in pairs]
    scores = evaluate(model, Truth.of(references, model.alphabet), settings)
    alignments = align_settings(((a.x, a.y) for a in references), model, settings)  # lazy
    for pair, own in zip(pairs, scores, strict=True):
        for s, metrics in zip(settings, own.tolist(), strict=True):
            extra = [column_identity(next(alignments), pair.reference)] if positional else []
            yield pair.name, name, s.decoder, s.scheme, s.gamma, *metrics, *extra
