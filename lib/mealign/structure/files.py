"""A structure model's part of a model file, read and written."""

from typing import Any

import numpy as np

from mealign.alphabet import RNA
from mealign.arrays import Floats
from mealign.model.bodies import Common, read_states, states_of
from mealign.model.fields import Field
from mealign.structure.fold.bonus_features import BONUS_FEATURES
from mealign.structure.fold.grammar import SHAPES, Grammar
from mealign.structure.match.features import FEATURES, FIRST_VERSION
from mealign.structure.match.network import Network
from mealign.structure.model import Refolding, Round, StructureModel

MOST_ROUNDS = 16
MOST_LAYERS = 8
MOST_UNITS = 1024


def body_of(model: StructureModel) -> tuple[int, dict[str, Any]]:
    """The earliest version of the file that can hold the model, and the model's part of it."""
    if model.grammar is None:
        (only_round,) = model.rounds
        network = only_round.network
        linear_row = [*network.linear.tolist(), 0.0]
        unit_rows = np.column_stack([network.layers[0], network.output])
        return 1, {
            "first": states_of(model.first),
            "second": states_of(only_round.machine),
            "features": list(network.features),
            "network": [linear_row, *unit_rows.tolist()],
        }
    return 2, {
        "first": states_of(model.first),
        "grammar": _grammar_body(model.grammar),
        "cutoff": model.cutoff,
        "widest": model.widest,
        "least_doubt": model.least_uncertainty,
        "rounds": [_round_body(round_) for round_ in model.rounds],
    }


def read_one_round(top: Field, common: Common) -> StructureModel:
    """Row 0 of `network` is linear. Each other is a unit, with its weight in the output last."""
    if top["features"].value != list(FIRST_VERSION):
        raise top["features"].error(f"expected {', '.join(FIRST_VERSION)}")
    rows = _finite_rows(top["network"], len(FIRST_VERSION) + 1)
    network = Network(
        features=FIRST_VERSION, linear=rows[0, :-1], layers=(rows[1:, :-1],), output=rows[1:, -1]
    )
    only_round = Round(network, read_states(top["second"], common))
    return _model(top, common, (only_round,))


def read_rounds(top: Field, common: Common) -> StructureModel:
    rounds = top["rounds"].elements()
    if not 1 <= len(rounds) <= MOST_ROUNDS:
        raise top["rounds"].error(f"expected 1 to {MOST_ROUNDS} rounds")
    return _model(
        top,
        common,
        tuple(_round(field, common) for field in rounds),
        grammar=_grammar(top["grammar"]),
        cutoff=_within(top["cutoff"], 0, 0.5),
        widest=int(_within(top["widest"], 1, 2**31)),
        least_uncertainty=_within(top["least_doubt"], 0, 1),
    )


def _model(top: Field, common: Common, rounds: tuple[Round, ...], **more: Any) -> StructureModel:
    if common["alphabet"] != RNA or common["temperature"] != 1:
        raise top.error("a model with a network must have the alphabet rna and temperature 1")
    shared = {key: common[key] for key in ("name", "defaults", "provenance", "layout")}
    return StructureModel(first=read_states(top["first"], common), rounds=rounds, **shared, **more)


def _round_body(round_: Round) -> dict[str, Any]:
    body: dict[str, Any] = {}
    if round_.refolding:
        body["grammar"] = _grammar_body(round_.refolding.grammar)
        by_feature = round_.refolding.bonus_weights.T.tolist()
        body["hints"] = dict(zip(BONUS_FEATURES, by_feature, strict=True))
    return body | {
        "features": list(round_.network.features),
        "linear": round_.network.linear.tolist(),
        "layers": [layer.tolist() for layer in round_.network.layers],
        "output": round_.network.output.tolist(),
        "machine": states_of(round_.machine),
    }


def _round(field: Field, common: Common) -> Round:
    field.mapping(("grammar", "hints", "features", "linear", "layers", "output", "machine"))
    features = tuple(name.text(FEATURES) for name in field["features"].elements())

    layers = []
    inputs = len(features)
    for layer in field["layers"].elements():
        layers.append(_finite_rows(layer, inputs))
        inputs = len(layers[-1])
    is_too_large = len(layers) > MOST_LAYERS or any(len(layer) > MOST_UNITS for layer in layers)
    if not features or is_too_large:
        raise field.error(
            f"expected features, and up to {MOST_LAYERS} layers of {MOST_UNITS} units"
        )
    linear = _finite(field["linear"], len(features))
    output = _finite(field["output"], inputs)
    network = Network(features, linear, tuple(layers), output)

    refolding = None
    if "grammar" in field or "hints" in field:
        field["hints"].mapping(BONUS_FEATURES)
        weights = np.column_stack([_finite(field["hints"][name], 2) for name in BONUS_FEATURES])
        refolding = Refolding(_grammar(field["grammar"]), np.ascontiguousarray(weights))
    return Round(network, read_states(field["machine"], common), refolding)


def _grammar_body(grammar: Grammar) -> dict[str, Any]:
    parts = grammar.parts
    return {name: part.reshape(_shape_in_file(name)).tolist() for name, part in parts.items()}


def _grammar(field: Field) -> Grammar:
    field.mapping(SHAPES)
    parts = [_finite(field[name], *_shape_in_file(name)).ravel() for name in SHAPES]
    return Grammar(np.concatenate(parts))


def _shape_in_file(name: str) -> tuple[int, ...]:
    """In the file, `beside` is a table with a row for each kind and pair."""
    return (36, 25) if name == "beside" else SHAPES[name]


def _finite(field: Field, *shape: int) -> Floats:
    numbers = field.numbers(*shape)
    if not np.isfinite(numbers).all():
        raise field.error("these weights must be finite")
    return numbers


def _finite_rows(field: Field, width: int) -> Floats:
    """A table of as many rows as the file gives, but at least one."""
    return _finite(field, max(1, len(field.elements())), width)


def _within(field: Field, low: float, high: float) -> float:
    if not low <= field.number() <= high:
        raise field.error(f"expected a number from {low} to {high}")
    return field.number()


# As `bodies.READERS`.
READERS = {
    "network": (read_one_round, ("first", "second", "features")),
    "rounds": (read_rounds, ("first", "grammar", "cutoff", "widest", "least_doubt")),
}
