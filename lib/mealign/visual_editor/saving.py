"""The text that Save writes, and the proof that it reads back as the machine that was drawn."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from mealign.errors import MealignError
from mealign.io.documents import comments_in, parse_yaml, yaml_text
from mealign.io.output import write_text
from mealign.loading import BUILT_IN, built_in_names, load_model, model_text
from mealign.model.automaton import Automaton
from mealign.model.kinds import Model

_DRAWN_KEYS = ("start", "final", "arcs")


def saved_text(model: Model, base: Model | None, original: str) -> str:
    """`original` is the text of `base`, the model from which the drawing began."""
    text = model_text(model) if base is None else _revised(model, base, original)
    _check_reads_back(text, model)
    return text


def _revised(model: Model, base: Model, original: str) -> str:
    """The original document with what was drawn. Other keys stay, and its comments go on top.
    But a built-in machine's name and comments are not true of a changed one."""
    document = parse_yaml(original, "the model")
    drawn = parse_yaml(model_text(model), "the drawing")
    comments = list(comments_in(original))
    if _arcs_differ(model, base):
        if document.get("name") in built_in_names():
            del document["name"]
        comments = [comment for comment in comments if comment not in _built_in_comments()]
        if mechanisms := document.pop("mechanisms", None):  # the arcs no longer follow from them
            document["provenance"] = {**model.provenance, "drawn_from_mechanisms": mechanisms}
        document |= {key: drawn[key] for key in _DRAWN_KEYS}
    if model.temperature != base.temperature:
        document["temperature"] = model.temperature
    document |= {"version": drawn["version"], "layout": drawn["layout"]}
    return "".join(f"{comment}\n" for comment in comments) + yaml_text(document)


@cache
def _built_in_comments() -> set[str]:
    drawable = [name for name in built_in_names() if isinstance(load_model(name), Automaton)]
    texts = [(BUILT_IN / f"{name}.yaml").read_text() for name in drawable]
    return {comment for text in texts for comment in comments_in(text)}


def _check_reads_back(text: str, model: Model) -> None:
    with TemporaryDirectory() as folder:
        copy = Path(folder, "copy.yaml")
        write_text(copy, text)
        try:
            loaded = load_model(copy)
        except MealignError as error:
            cause = str(error).replace(str(copy), "the new text")
            raise MealignError(f"The file could not be read again: {cause}") from None
    settings_differ = loaded.temperature != model.temperature or loaded.layout != model.layout
    if settings_differ or _arcs_differ(loaded, model):
        raise MealignError("The file would be read as another machine than this one.")


def _arcs_differ(model: Model, other: Model) -> bool:
    """A pair-HMM has no arcs that the editor can change."""
    if not isinstance(model, Automaton) or not isinstance(other, Automaton):
        return False
    return (
        model.start != other.start
        or model.final != other.final
        or model.arcs != other.arcs
        or [arc.mark for arc in model.arcs] != [arc.mark for arc in other.arcs]
    )
