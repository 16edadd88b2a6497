"""One sitting at the editor: the model that it started from, and the one file that it may write."""

import hashlib
import os
import threading
from pathlib import Path
from typing import Any

from mealign.alphabet import NUCLEOTIDES
from mealign.errors import MealignError
from mealign.io.documents import read_document
from mealign.io.output import write_text
from mealign.io.text import unpacked_name
from mealign.loading import BUILT_IN, built_in_names, load_model
from mealign.model.automaton import Automaton
from mealign.model.describe import recurrences
from mealign.model.fields import Field
from mealign.model.kinds import Model
from mealign.visual_editor.drafts import draft_text, read_draft
from mealign.visual_editor.drawing import Drawing
from mealign.visual_editor.faults import Fault, faults_in
from mealign.visual_editor.saving import saved_text
from mealign.visual_editor.trial import trial

Reply = dict[str, Any]


class Workbench:
    """Each method named in `ACTIONS` takes what the page sent, and gives the reply.

    Several tabs may be open, so each keeps two values and sends them back. `began` stands for the
    model that its drawing began as, if any. `seen` is the digest of the target as that tab last
    read or wrote it, or agreed to replace it; no other content is overwritten.
    """

    ACTIONS = ("open", "check", "run", "save", "draft", "status")

    def __init__(self, source: str | None, target: Path | None) -> None:
        self.target = target
        self.name = Path(unpacked_name(target)).stem if target else "machine"
        # The key of both is a `began`. An origin is a model and the text of its file.
        self._origins: dict[str | None, tuple[Model | None, str]] = {None: (None, "")}
        self._drawings: dict[str | None, Drawing] = {None: Drawing.of(None)}
        self._running = threading.Lock()
        self._saving = threading.Lock()
        self._read(source)  # so that a bad one is refused at once
        self._source = source
        self._choices = built_in_names()
        if source and source not in self._choices:
            if target and target.exists() and target.samefile(source):
                self._source = None
            else:
                self._choices.insert(0, source)

    def open(self, sent: Field) -> Reply:
        """The chosen model; or else the target as it is now; or else the source."""
        if "choice" in sent:
            choice = sent["choice"]
            if choice.value is None:
                return self._opened(None)
            return self._opened(choice.text(allowed=self._choices))

        seen = _digest(self.target)  # before reading, so that a change in between is asked about
        if seen is None:
            return self._opened(self._source)
        try:
            reply = self._opened(self.target) | {"seen": seen}
        except MealignError as error:
            return self._opened(self._source) | {"problem": f"The file is not shown. {error}"}
        if self._source:
            reply["note"] = f"The file exists, so it is shown instead of {self._source}."
        return reply

    def check(self, sent: Field) -> Reply:
        if faults := self._faults(sent):
            return {"faults": [fault._asdict() for fault in faults], "recurrences": ""}
        return {"faults": [], "recurrences": recurrences(self._model(sent))}

    def run(self, sent: Field) -> Reply:
        model = self._model(sent)
        drawing = Drawing.from_page(sent["drawing"].value)
        if not self._running.acquire(blocking=False):
            raise MealignError("the last run has not finished")
        try:
            return trial(model, drawing, sent["x"].text(), sent["y"].text())
        finally:
            self._running.release()

    def save(self, sent: Field) -> Reply:
        """With no file to write, the page offers the text as a download."""
        model = self._model(sent)
        base, original = self._origin(sent["began"].value)
        text = saved_text(model, base, original)
        if self.target is None:
            return {"text": text}

        with self._saving:
            seen = sent["seen"].value
            on_disk = _digest(self.target)
            if on_disk in (None, seen):
                write_text(self.target, text)
                return {"saved": str(self.target), "seen": _digest(self.target)}

        if seen is None:
            question = f"{self.target} exists. Replace it with this machine?"
        else:
            question = (
                f"{self.target} has changed since this page opened or saved it. "
                "Replace it with this machine, and lose those changes?"
            )
        return {"question": question, "found": on_disk}

    def draft(self, sent: Field) -> Reply:
        """A machine with a fault is only downloaded, so that it replaces no file that works."""
        _, original = self._origin(sent["began"].value)
        drawing = Drawing.from_page(sent["drawing"].value)
        return {"text": draft_text(drawing, original)}

    def status(self, sent: Field) -> Reply:
        from mealign.engine.jit import is_compiling

        return {"compiling": is_compiling()}

    def _opened(self, source: str | Path | None) -> Reply:
        began = self._read(source)
        model, _ = self._origins[began]
        return {
            "began": began,
            "seen": None,
            "drawing": self._drawings[began].for_page(),
            "editable": model is None or isinstance(model, Automaton),
            "file": str(self.target) if self.target else None,
            "name": self.name,
            "choices": self._choices,
        }

    def _read(self, source: str | Path | None) -> str | None:
        """Keep a model as it is now, and give the `began` that stands for it."""
        if source is None:
            return None
        path = BUILT_IN / f"{source}.yaml" if source in built_in_names() else source
        try:
            model = load_model(source)
            drawing = Drawing.of(model)
        except MealignError:
            draft = read_draft(read_document(path), str(path)) if os.path.isfile(path) else None
            if draft is None:
                raise
            drawing, model = draft

        text = read_document(path)
        began = hashlib.sha256(text.encode()).hexdigest()
        self._origins[began] = model, text
        self._drawings[began] = drawing
        return began

    def _origin(self, began: Any) -> tuple[Model | None, str]:
        """A model and the text of its file."""
        if not isinstance(began, str | None) or began not in self._origins:
            raise MealignError("there is no such model to start from")
        return self._origins[began]

    def _faults(self, sent: Field) -> list[Fault]:
        base, _ = self._origin(sent["began"].value)
        drawing = Drawing.from_page(sent["drawing"].value)
        if base is not None and not isinstance(base, Automaton):
            return []
        return list(faults_in(drawing, base.alphabet if base else NUCLEOTIDES))

    def _model(self, sent: Field) -> Model:
        if faults := self._faults(sent):
            raise MealignError(f"The machine has a fault. {faults[0].text}")
        base, _ = self._origin(sent["began"].value)
        return Drawing.from_page(sent["drawing"].value).model(base, self.name)


def _digest(path: Path | None) -> str | None:
    """A digest of the content, since a file can change and keep its date and size."""
    if path is None or not os.path.isfile(path):
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
