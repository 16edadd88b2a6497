"""Model files: versioned YAML. `docs/models.md` describes the format."""

import os
from collections.abc import Mapping
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from mealign.alignment import Move
from mealign.alphabet import RNA, Alphabet
from mealign.errors import MealignError
from mealign.io.documents import read_yaml, write_yaml
from mealign.io.text import PathLike
from mealign.model.counting import gap_parameters
from mealign.model.fields import Field
from mealign.model.machine import Defaults, Machine

FORMAT = "mealign-model"
VERSION = 1
DEFAULT_MODEL = "study"
BUILT_IN = Path(__file__).with_name("builtin")

Model = Machine
ModelLike = Model | PathLike

_CONSUMES = {"xy": Move.MATCH, "x": Move.X, "y": Move.Y}
_COMMON = ("format", "version", "name", "alphabet", "temperature", "defaults", "provenance")


def built_in_names() -> list[str]:
    return sorted(path.stem for path in BUILT_IN.glob("*.yaml"))


def load_model(name_or_path: ModelLike = DEFAULT_MODEL) -> Model:
    """A built-in model by its name, or a model file by its path.

    >>> load_model("study").states
    ('M', 'X', 'Y')
    """
    if isinstance(name_or_path, Model):
        return name_or_path
    if not isinstance(name_or_path, str | os.PathLike):
        raise TypeError(f"a model is a name, a path or a model object, not {name_or_path!r}")
    if isinstance(name_or_path, str) and (model := _built_in(name_or_path)):
        return model
    if not os.path.exists(name_or_path):
        raise MealignError(
            f"{name_or_path}: no such file, and no built-in model of that name; "
            f"those are {', '.join(built_in_names())}"
        )
    return _read(name_or_path)


def save_model(model: Model, path: PathLike) -> None:
    """Write a file that `load_model` reads back exactly."""
    document = {
        "format": FORMAT,
        "version": VERSION,
        "name": model.name,
        "alphabet": "rna" if model.alphabet == RNA else model.alphabet.letters,
        "temperature": float(model.temperature),
        "defaults": asdict(model.defaults),
        **_body(model),
        "provenance": dict(model.provenance),
    }
    write_yaml(path, document, "# A mealign model. Weights are natural logarithms.\n")


def _body(machine: Machine) -> dict[str, Any]:
    states: dict[str, Any] = {}
    for s, name in enumerate(machine.states):
        state: dict[str, Any] = {"consumes": {m: c for c, m in _CONSUMES.items()}[machine.moves[s]]}
        state |= _possible({"start": machine.start[s], "end": machine.end[s]})
        state["next"] = _possible(dict(zip(machine.states, machine.transitions[s], strict=True)))
        state["emit"] = machine.emissions[s].tolist()
        if machine.terminal_weights[s]:
            state["terminal"] = float(machine.terminal_weights[s])
        states[name] = state
    gaps = gap_parameters(machine)
    return {"states": states} | ({"gaps": gaps} if gaps else {})


def _possible(weights: Mapping[str, float]) -> dict[str, float]:
    return {key: float(weight) for key, weight in weights.items() if weight > -np.inf}


@cache
def _built_in(name: str) -> Model | None:
    return _read(BUILT_IN / f"{name}.yaml") if name in built_in_names() else None


def _read(path: PathLike) -> Model:
    top = Field(read_yaml(path), os.fspath(path))
    if top.value is None:
        raise top.error("the file is empty")
    if not isinstance(top.value, dict) or top.value.get("format") != FORMAT:
        raise top.error(f"not a model file; one starts with 'format: {FORMAT}'")
    version = top["version"]
    if version.number() > VERSION:
        raise version.error(
            f"the file has version {version.value}, which is newer than this mealign reads "
            f"({VERSION}); upgrade mealign"
        )
    if version.value != VERSION:
        raise version.error(f"there is no version {version.value}")
    common = {
        "name": top.get("name", Path(path).stem).text(),
        "alphabet": _alphabet(top.get("alphabet", "rna")),
        "temperature": _temperature(top.get("temperature", 1.0)),
        "defaults": _defaults(top.get("defaults", {})),
        "provenance": top.get("provenance", {}).mapping(),
    }
    top.mapping((*_COMMON, "states", "gaps"))
    return _machine(top["states"], common)


def _alphabet(field: Field) -> Alphabet:
    letters = field.text()
    if letters == "rna":
        return RNA
    if not letters.isascii() or not letters.isupper() or len(set(letters)) < len(letters):
        raise field.error("expected 'rna', or capital letters with none repeated")
    return Alphabet(letters)


def _temperature(field: Field) -> float:
    if field.number() <= 0:
        raise field.error("the temperature must be above 0")
    return field.number()


def _defaults(field: Field) -> Defaults:
    field.mapping(("decoder", "scheme", "gamma"))
    return Defaults(
        field.get("decoder", Defaults.decoder).text(("mea", "viterbi")),
        field.get("scheme", Defaults.scheme).text(),
        field.get("gamma", Defaults.gamma).number(),
    )


def _machine(field: Field, common: dict[str, Any]) -> Machine:
    states = dict(field.items())
    names, letters = list(states), len(common["alphabet"].letters)
    if not states:
        raise field.error("a machine needs a state")
    transitions = np.full((len(names), len(names)), -np.inf)
    moves, emissions = [], []
    for s, state in enumerate(states.values()):
        state.mapping(("consumes", "start", "end", "next", "emit", "terminal"))
        moves.append(_CONSUMES[state["consumes"].text(_CONSUMES)])
        for target, weight in state.get("next", {}).items(names):
            transitions[s, names.index(target)] = weight.number()
        emit, shape = state.get("emit", 0.0), (letters,) * moves[-1].bit_count()
        is_table = isinstance(emit.value, list)
        emissions.append(emit.numbers(*shape) if is_table else np.full(shape, emit.number()))
        if moves[-1] == Move.MATCH and "terminal" in state:
            raise state["terminal"].error("only a gap state can have a terminal weight")

    def each(key: str, default: float) -> Any:
        return np.array([state.get(key, default).number() for state in states.values()])

    return Machine(
        states=tuple(names),
        moves=tuple(moves),
        start=each("start", -np.inf),
        transitions=transitions,
        end=each("end", -np.inf),
        emissions=tuple(emissions),
        terminal=each("terminal", 0.0),
        **common,
    )
