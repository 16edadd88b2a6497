"""Find a model of any kind by its name or path, and save it. `docs/machines.md` has the format."""

import os
import re
from functools import cache
from pathlib import Path

from mealign.engine.batch import Runnable, Staged
from mealign.errors import MealignError
from mealign.io.documents import parse_yaml, read_document, yaml_text
from mealign.io.output import write_text
from mealign.io.text import PathLike
from mealign.model import bodies, header
from mealign.model.automaton import Automaton
from mealign.model.fields import Field
from mealign.model.kinds import Model
from mealign.model.machine import check_size
from mealign.model.staged import StagedModel
from mealign.structure import files as structure_files
from mealign.structure.fold.vienna import vienna
from mealign.structure.model import StructureModel

FORMAT = "mealign-model"
VERSION = 2  # the newest; a file is written in the oldest that can hold it
DEFAULT_MODEL = "rna"
AUTO = "auto"  # no one model: the sequences choose
BUILT_IN = Path(__file__).parent / "model" / "builtin"

ModelLike = Model | PathLike

_STATE = re.compile(r"""\bconsumes["']?\s*:""")
_READERS = bodies.READERS | structure_files.READERS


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
    if name_or_path == AUTO and not os.path.exists(name_or_path):
        raise MealignError(
            f"{AUTO} chooses a model for each input of align, msa, add and merge, and is none "
            f"itself; name one of {', '.join(built_in_names())}, or a file"
        )
    if not os.path.exists(name_or_path):
        raise MealignError(
            f"{name_or_path}: no such file, and no built-in model of that name; "
            f"those are {', '.join(built_in_names())}"
        )
    return _read(name_or_path)


def require_tools(model: Model) -> None:
    """Say now, rather than in mid-run, if a model needs something that is not installed."""
    if isinstance(model, StructureModel) and model.grammar is None:
        vienna()


def runnable(model: Model, exact: bool = True) -> Runnable:
    """A model as the engine takes it. Folds are kept between pairs for as long as this is."""
    if not isinstance(model, StagedModel):
        return model
    from mealign.structure.pair_rounds import PairRounds  # numba takes a while to import

    assert isinstance(model, StructureModel)
    return Staged(model.last, PairRounds(model, exact))


def save_model(model: Model, path: PathLike) -> None:
    """Write a file that `load_model` reads back exactly."""
    write_text(path, model_text(model))


def model_text(model: Model) -> str:
    if isinstance(model, StructureModel):
        version, body = structure_files.body_of(model)
    else:
        assert not isinstance(model, StagedModel)
        version = 1
        body = bodies.body_of(model)
    has_marks = isinstance(model, Automaton) and any(arc.mark for arc in model.arcs)
    if has_marks or model.layout:
        version = 2

    document = {
        "format": FORMAT,
        "version": version,
        **header.header_of(model),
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

    kind = next((key for key in _READERS if key in top), None)
    if kind is None:
        raise top.error(f"a model needs one of the keys {', '.join(_READERS)}")
    if kind == "rounds" and version.value < 2:
        raise version.error("a model with rounds needs version 2")

    read_body, other_keys = _READERS[kind]
    top.mapping(allowed=(*header.KEYS, kind, *other_keys))
    common = header.read_header(top, has_arcs=kind in ("arcs", "mechanisms"))
    return read_body(top, common)
