"""A machine with a fault, as a file. No other command takes one, but the editor opens it again."""

from typing import Any

from mealign.io.documents import parse_yaml, yaml_text
from mealign.loading import FORMAT, VERSION
from mealign.model import header
from mealign.model.automaton import Arc, Automaton
from mealign.model.bodies import arc_fields, automaton_parts
from mealign.model.fields import Field
from mealign.visual_editor.drawing import Drawing

_NO_STATE = ""


def draft_text(drawing: Drawing, original: str) -> str:
    """`original` is the text of the model that the drawing began as, if any."""
    document: dict[str, Any] = parse_yaml(original, "the model") or {"format": FORMAT}
    document.pop("mechanisms", None)
    document |= {
        "version": VERSION,
        "temperature": drawing.temperature,
        "start": drawing.starts[0] if drawing.starts else _NO_STATE,
        "final": drawing.final,
        "arcs": [arc_fields(arc) for arc in drawing.arcs],
        "layout": drawing.layout,
    }
    return yaml_text(document)


def read_draft(text: str, source: str) -> tuple[Drawing, Automaton] | None:
    """A draft's drawing, and a stand-in machine that carries all of the file that is not drawn.
    None if it is no file of arcs."""
    document = parse_yaml(text, source)
    if not (isinstance(document, dict) and document.get("format") == FORMAT and "arcs" in document):
        return None
    top = Field(document, source)
    if top["version"].value not in range(1, VERSION + 1):
        return None

    top.mapping(allowed=(*header.KEYS, "start", "final", "arcs"))
    common = header.read_header(top, has_arcs=True)
    layout = common["layout"]
    start, final, arcs = automaton_parts(top)
    starts = [start] if start != _NO_STATE else []
    arc_ends = (state for arc in arcs for state in (arc.source, arc.target))
    named = [*starts, *arc_ends, *final, *layout.get("states", ())]
    states = tuple(dict.fromkeys(named))
    drawing = Drawing.laid_out(states, starts, final, arcs, layout, common["temperature"])

    only_arc = Arc(_NO_STATE, _NO_STATE, x=".")
    stand_in = Automaton(start=_NO_STATE, final={_NO_STATE: 0.0}, arcs=(only_arc,), **common)
    return drawing, stand_in
