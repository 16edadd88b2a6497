"""A pair's model and its decoding, from what the caller asked for."""

from functools import lru_cache
from typing import Any

from mealign.aligner.chunks import SequenceLike, chunk_of
from mealign.decoding import Setting
from mealign.engine.batch import Batch, Decoding
from mealign.errors import PairError
from mealign.loading import AUTO, DEFAULT_MODEL, ModelLike, load_model
from mealign.model.kinds import Model
from mealign.model.machine import Defaults


def model_for(x: SequenceLike, y: SequenceLike, model: ModelLike = AUTO) -> Model:
    """The model that aligns this pair."""
    if model != AUTO:
        return load_model(model)
    from mealign.auto.pairs import choice_for

    batch = batch_of_one(x, y, load_model(DEFAULT_MODEL))
    return choice_for(batch).machines[0]


def batch_of_one(x: SequenceLike, y: SequenceLike, model: Model) -> Batch:
    try:
        return chunk_of([(x, y)], model.alphabet, first=0).batch
    except PairError as error:
        raise error.without_number() from None


def decoding_for(
    defaults: Defaults, decoder: str | None, scheme: str | None, gamma: float | None
) -> Decoding:
    try:
        return _cached_decoding(defaults, decoder, scheme, gamma)
    except TypeError:  # an option that cannot be hashed gets the usual message
        return Setting.choose(defaults, decoder, scheme, gamma).decoding


@lru_cache(256, typed=True)
def _cached_decoding(defaults: Defaults, *options: Any) -> Decoding:
    return Setting.choose(defaults, *options).decoding
