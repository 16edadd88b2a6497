"""One sitting at the editor: the model that it started from, and the one file that it may write."""

import os
import re
import threading
from pathlib import Path
from typing import Any

import yaml

from mealign.alphabet import NUCLEOTIDES
from mealign.errors import MealignError
from mealign.io.documents import parse_yaml, read_document, yaml_text
from mealign.io.output import write_text
from mealign.io.text import unpacked_name
from mealign.loading import BUILT_IN, built_in_names, load_model, model_text
from mealign.model.automaton import Automaton
from mealign.model.describe import recurrences
from mealign.model.fields import Field
from mealign.model.kinds import Model
from mealign.visual_editor.drawing import Drawing
from mealign.visual_editor.faults import Fault, faults_in
from mealign.visual_editor.trial import trial

Reply = dict[str, Any]

_DRAWN_KEYS = ("start", "final", "arcs")


class Workbench:
    """Each method named in `ACTIONS` takes what the page sent, and gives the reply.

    A request says what its drawing `began` as: "file", "saved", a built-in name, or nothing.
    """

    ACTIONS = ("open", "check", "run", "save", "status")

    def __init__(self, source: str | None, target: Path | None) -> None:
        self.target, self._stamp = target, _stamp(target)
        self.name = Path(unpacked_name(target)).stem if target else "machine"
        self._began = source if source is None or source in built_in_names() else "file"
        self._origins: dict[str | None, tuple[Model | None, str]] = {None: (None, "")}
        self._opened_target = bool(source) and Path(source or "") == target
        if source and self._began == "file":
            self._origins["file"] = load_model(source), read_document(source)
        Drawing.of(self._origin(self._began)[0])  # so that one too large is refused at once
        self._running, self._saving = threading.Lock(), threading.Lock()

    def open(self, sent: Field) -> Reply:
        began = sent["began"].value if "began" in sent else self._began
        model, _ = self._origin(began)
        return {
            "began": began,
            "drawing": Drawing.of(model).for_page(),
            "editable": model is None or isinstance(model, Automaton),
            "file": self.target and str(self.target),
            "exists": self._stamp is not None,
            "isFile": began == "saved" or (began == "file" and self._opened_target),
            "name": self.name,
            "choices": built_in_names(),
        }

    def check(self, sent: Field) -> Reply:
        if faults := self._faults(sent):
            return {"faults": [fault._asdict() for fault in faults], "recurrences": ""}
        return {"faults": [], "recurrences": recurrences(self._model(sent))}

    def run(self, sent: Field) -> Reply:
        model, drawing = self._model(sent), Drawing.from_page(sent["drawing"].value)
        if not self._running.acquire(blocking=False):
            raise MealignError("the last run has not finished")
        try:
            return trial(model, drawing, sent["x"].text(), sent["y"].text())
        finally:
            self._running.release()

    def save(self, sent: Field) -> Reply:
        """With no file to write, the page offers the text as a download."""
        text = saved_text(self._model(sent), *self._origin(sent["began"].value))
        if self.target is None:
            return {"text": text}
        with self._saving:
            if _stamp(self.target) != self._stamp and not sent.get("overwrite", False).value:
                return {"conflict": f"{self.target} has changed since it was opened."}
            write_text(self.target, text)
            self._stamp = _stamp(self.target)
            self._began, self._origins["saved"] = "saved", (load_model(self.target), text)
        return {"saved": str(self.target)}

    def status(self, sent: Field) -> Reply:
        from mealign.engine.jit import is_compiling

        return {"compiling": is_compiling()}

    def _origin(self, began: Any) -> tuple[Model | None, str]:
        """A model and the text of its file."""
        if began in built_in_names():
            return load_model(began), read_document(BUILT_IN / f"{began}.yaml")
        if not isinstance(began, str | None) or began not in self._origins:
            raise MealignError("there is no such model to start from")
        return self._origins[began]

    def _faults(self, sent: Field) -> list[Fault]:
        base, drawing = (
            self._origin(sent["began"].value)[0],
            Drawing.from_page(sent["drawing"].value),
        )
        if base is not None and not isinstance(base, Automaton):
            return []
        return list(faults_in(drawing, base.alphabet if base else NUCLEOTIDES))

    def _model(self, sent: Field) -> Model:
        if faults := self._faults(sent):
            raise MealignError(f"The machine has a fault. {faults[0].text}")
        base = self._origin(sent["began"].value)[0]
        return Drawing.from_page(sent["drawing"].value).model(base, self.name)


def saved_text(model: Model, base: Model | None, original: str) -> str:
    """The original document with what was drawn. Other keys stay, and its comments go on top."""
    fresh = model_text(model)
    if base is None:
        return fresh
    document, drawn = parse_yaml(original, "the model"), parse_yaml(fresh, "the drawing")
    if isinstance(model, Automaton) and isinstance(base, Automaton) and not _same_arcs(model, base):
        if mechanisms := document.pop("mechanisms", None):  # the arcs no longer follow from them
            document["provenance"] = {**model.provenance, "drawn_from_mechanisms": mechanisms}
        document |= {key: drawn[key] for key in _DRAWN_KEYS}
    if model.temperature != base.temperature:
        document["temperature"] = model.temperature
    document |= {"version": drawn["version"], "layout": drawn["layout"]}
    return "".join(f"{comment}\n" for comment in _comments(original)) + yaml_text(document)


def _same_arcs(one: Automaton, other: Automaton) -> bool:
    def parts(own: Automaton) -> tuple[Any, ...]:
        return own.start, dict(own.final), own.arcs, [arc.mark for arc in own.arcs]

    return parts(one) == parts(other)


def _comments(text: str) -> list[str]:
    """What follows a '#' that is within no value."""
    outside = list(text)
    for token in yaml.scan(text):
        if isinstance(token, yaml.ScalarToken):
            start, end = token.start_mark.index, token.end_mark.index
            outside[start:end] = "\n" * (end - start)
    return re.findall(r"#.*", "".join(outside))


def _stamp(path: Path | None) -> tuple[int, int] | None:
    if path is None or not os.path.exists(path):
        return None
    return path.stat().st_mtime_ns, path.stat().st_size
