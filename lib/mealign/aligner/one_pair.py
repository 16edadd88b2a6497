"""The quick way for one short pair, which makes no batch."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from mealign.aligner.choices import decoding_for
from mealign.aligner.chunks import SequenceLike, name_of
from mealign.aligner.deferred import ViterbiConfidence
from mealign.aligner.unknown_runs import RUN
from mealign.alignment import Alignment
from mealign.alphabet import UNKNOWN
from mealign.engine.batch import LONGEST_SHORT, Decoding
from mealign.loading import AUTO, DEFAULT_MODEL, ModelLike, load_model
from mealign.model.automaton import Automaton
from mealign.model.machine import Machine
from mealign.model.paths import Route as BestPath

if TYPE_CHECKING:
    from mealign.engine.short.one_pair import OnePair


def align_one_pair(
    x: SequenceLike,
    y: SequenceLike,
    requested: ModelLike,
    decoder: str | None,
    scheme: str | None,
    gamma: float | None,
) -> Alignment | None:
    """What `align` gives, with little overhead, for the usual short pair; None for any other."""
    is_auto = requested == AUTO
    model = load_model(DEFAULT_MODEL if is_auto else requested)
    machine = model.as_machine if isinstance(model, Automaton) else model
    if not isinstance(machine, Machine):
        return None

    names = "x", "y"
    if not (type(x) is type(y) is str):
        if isinstance(x, bytes) or isinstance(y, bytes):
            return None
        if not (hasattr(x, "upper") and hasattr(y, "upper")):
            return None
        names = name_of(x, "x"), name_of(y, "y")
        x = str(getattr(x, "seq", x))
        y = str(getattr(y, "seq", y))

    table = machine.alphabet.table
    x_codes = x.encode("ascii", "replace").translate(table)
    y_codes = y.encode("ascii", "replace").translate(table)
    if UNKNOWN in x_codes or UNKNOWN in y_codes or max(len(x_codes), len(y_codes)) > LONGEST_SHORT:
        return None
    if RUN in x_codes or RUN in y_codes:
        return None

    one_pair_for, decoded = _compiled()
    if is_auto:
        chosen = _auto().machine_for_one(x_codes, y_codes)
        if chosen is None:
            return None
        model = machine = chosen
    decoding = decoding_for(model.defaults, decoder, scheme, gamma)
    result = one_pair_for(machine, decoding).align(x_codes, y_codes)
    if result is None:
        return None

    moves, score, confidence = result
    if confidence is None:
        return decoded(x, y, moves, score, ViterbiConfidence(model, None), names, BestPath(model))
    slides = is_auto and scheme is None and gamma is None and _auto().has_rates(machine)
    if slides and len(moves) > min(len(x_codes), len(y_codes)):
        moves, confidence = _auto().slid(x_codes, y_codes, moves, confidence)
    return decoded(x, y, moves, score, confidence, names)


@cache
def _auto() -> ModuleType:
    """Imported late and only once, for the same reasons as in `_compiled`."""
    return import_module("mealign.auto.pairs")


@cache
def _compiled() -> "tuple[Callable[[Machine, Decoding], OnePair], type[Alignment]]":
    """numba takes a while to import, and an import statement takes a microsecond even then."""
    from mealign.engine.compiled_alignment import Decoded
    from mealign.engine.short.one_pair import one_pair_for

    return one_pair_for, Decoded
