"""Model files: versioned YAML. `docs/machines.md` describes the format."""

import os
import re
from collections.abc import Mapping
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from mealign.alphabet import NUCLEOTIDES, RNA, Alphabet
from mealign.errors import MealignError
from mealign.io.documents import parse_yaml, read_document, yaml_text
from mealign.io.output import write_text
from mealign.io.text import PathLike
from mealign.model import bodies
from mealign.model.automaton import Automaton
from mealign.model.fields import Field
from mealign.model.machine import Defaults, Machine, check_size
from mealign.model.staged import StagedModel

FORMAT = "mealign-model"
VERSION = 2  # the newest; a file is written in the oldest that can hold it
DEFAULT_MODEL = "rna"
BUILT_IN = Path(__file__).with_name("builtin")

Model = Machine | Automaton | StagedModel
ModelLike = Model | PathLike

_ALPHABETS = {"rna": RNA, "nucleotides": NUCLEOTIDES}
_STATE = re.compile(r"""\bconsumes["']?\s*:""")
_COMMON = (
    "format",
    "version",
    "name",
    "alphabet",
    "temperature",
    "defaults",
    "provenance",
    "layout",
)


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


def require_tools(model: Model) -> None:
    """Say now, rather than in mid-run, if a model needs something that is not installed."""
    if isinstance(model, StagedModel):
        model.require_tools()


def save_model(model: Model, path: PathLike) -> None:
    """Write a file that `load_model` reads back exactly."""
    write_text(path, model_text(model))


def model_text(model: Model) -> str:
    alphabets = {alphabet: name for name, alphabet in _ALPHABETS.items()}
    version, body = model.body() if isinstance(model, StagedModel) else (1, bodies.body_of(model))
    has_marks = isinstance(model, Automaton) and any(arc.mark for arc in model.arcs)
    document = {
        "format": FORMAT,
        "version": 2 if has_marks or model.layout else version,
        "name": model.name,
        "alphabet": alphabets.get(model.alphabet, model.alphabet.letters),
        "temperature": float(model.temperature),
        "defaults": asdict(model.defaults),
        **body,
        "provenance": dict(model.provenance),
    }
    if model.layout:
        document["layout"] = dict(model.layout)
    return "# A mealign model. Weights are natural logarithms, or scores.\n" + yaml_text(document)


@cache
def _built_in(name: str) -> Model | None:
    return _read(BUILT_IN / f"{name}.yaml") if name in built_in_names() else None


def _read(path: PathLike) -> Model:
    text = read_document(path)
    check_size(len(_STATE.findall(text)), os.fspath(path))  # parsing a huge file would take long
    top = Field(parse_yaml(text, path), os.fspath(path))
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
    if version.value not in range(1, VERSION + 1):
        raise version.error(f"there is no version {version.value}")
    kind = next((key for key in bodies.READERS if key in top), None)
    if kind is None:
        raise top.error(f"a model needs one of the keys {', '.join(bodies.READERS)}")
    if kind == "rounds" and version.value < 2:
        raise version.error("a model with rounds needs version 2")
    read, keys = bodies.READERS[kind]
    top.mapping((*_COMMON, kind, *keys))
    return read(top, _common(top, has_arcs=kind in ("arcs", "mechanisms")))


def _common(top: Field, has_arcs: bool) -> Mapping[str, Any]:
    temperature = top.get("temperature", 1.0)
    if temperature.number() <= 0:
        raise temperature.error("the temperature must be above 0")
    defaults = top.get("defaults", {})
    defaults.mapping(("decoder", "scheme", "gamma"))
    alphabet = _alphabet(top.get("alphabet", "rna"))
    return {
        "name": top.get("name", Path(top.source).stem).text(),
        # An arc's pattern either fits or does not, so there an ambiguity code is just a letter.
        "alphabet": NUCLEOTIDES if has_arcs and alphabet == RNA else alphabet,
        "temperature": temperature.number(),
        "defaults": Defaults(
            defaults.get("decoder", "viterbi" if has_arcs else "mea").text(("mea", "viterbi")),
            defaults.get("scheme", Defaults.scheme).text(),
            defaults.get("gamma", Defaults.gamma).number(),
        ),
        "provenance": top.get("provenance", {}).mapping(),
        "layout": _layout(top.get("layout", {})),
    }


def _layout(field: Field) -> dict[str, Any]:
    """Each state's place; and by an arc's number from 1, the points that it bends at."""

    def point(own: Field) -> list[int]:
        return [round(value) for value in own.numbers(2).clip(-1e5, 1e5)]

    layout: dict[str, Any] = {}
    if "states" in field.mapping(("states", "bends")):
        layout["states"] = {name: point(own) for name, own in field["states"].items()}
    if "bends" in field:
        bends = field["bends"]
        layout["bends"] = {k: [*map(point, bends[k].elements())] for k in bends.mapping()}
    return layout


def _alphabet(field: Field) -> Alphabet:
    letters = field.text()
    word = letters.lower().replace("dna", "rna")  # T is U
    if word in _ALPHABETS:
        return _ALPHABETS[word]
    if word in ("protein", "amino"):
        raise field.error("list the letters, in the order of the tables: ACDEFGHIKLMNPQRSTVWY")
    if not re.fullmatch(r"[A-Z*]+", letters) or len(set(letters)) < len(letters):
        raise field.error("expected rna, nucleotides, or capital letters with none repeated")
    return Alphabet(letters)
