"""The part of a model file that depends on the kind of model, read and written."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from mealign.alignment import Move
from mealign.errors import MealignError
from mealign.model.automaton import Arc, Automaton, check_connected
from mealign.model.counting import gap_parameters
from mealign.model.fields import Field
from mealign.model.machine import Machine
from mealign.model.mechanisms import editor, mutator

Common = Mapping[str, Any]

_CONSUMES = {"xy": Move.MATCH, "x": Move.X, "y": Move.Y}
_ARC_KEYS = ("from", "to", "x", "y", "weight", "differ", "mark")


def body_of(model: Machine | Automaton) -> dict[str, Any]:
    if isinstance(model, Automaton):
        return {
            "start": model.start,
            "final": {state: float(weight) for state, weight in model.final.items()},
            "arcs": [arc_fields(arc) for arc in model.arcs],
        }
    gaps = gap_parameters(model)
    return {"states": states_of(model)} | ({"gaps": gaps} if gaps else {})


def arc_fields(arc: Arc) -> dict[str, Any]:
    values = *arc._replace(weight=float(arc.weight)), arc.mark
    return {key: value for key, value in zip(_ARC_KEYS, values, strict=True) if value}


def states_of(machine: Machine) -> dict[str, Any]:
    def possible(keys: Any, weights: Any) -> dict[str, float]:
        return {key: float(w) for key, w in zip(keys, weights, strict=True) if w > -np.inf}

    states = {}
    for s, name in enumerate(machine.states):
        emission = machine.emissions[s]
        terminal = float(machine.terminal_weights[s])
        states[name] = {
            "consumes": {move: word for word, move in _CONSUMES.items()}[machine.moves[s]],
            **possible(("start", "end"), (machine.start[s], machine.end[s])),
            "next": possible(machine.states, machine.transitions[s]),
            "emit": (
                emission.flat[0] if (emission == emission.flat[0]).all() else emission
            ).tolist(),
            **({"terminal": terminal} if terminal else {}),
        }
    return states


def read_states(field: Field, common: Common) -> Machine:
    states = dict(field.items())
    names = tuple(states)
    letters = len(common["alphabet"].letters)
    transitions = np.full((len(names), len(names)), -np.inf)
    moves = []
    emissions = []
    for s, state in enumerate(states.values()):
        state.mapping(("consumes", "start", "end", "next", "emit", "terminal"))
        moves.append(_CONSUMES[state["consumes"].text(_CONSUMES)])
        for target, weight in state.get("next", {}).items(names):
            transitions[s, names.index(target)] = weight.number()
        emit = state.get("emit", 0.0)
        shape = (letters,) * moves[-1].bit_count()
        is_table = isinstance(emit.value, list)
        emissions.append(emit.numbers(*shape) if is_table else np.full(shape, emit.number()))
        if moves[-1] == Move.MATCH and "terminal" in state:
            raise state["terminal"].error("only a gap state can have a terminal weight")
    start, end, terminal = (
        np.array([state.get(key, default).number() for state in states.values()])
        for key, default in (("start", -np.inf), ("end", -np.inf), ("terminal", 0.0))
    )
    with _placed(field):
        starts, finals = ([names[s] for s in np.flatnonzero(w > -np.inf)] for w in (start, end))
        edges = [(names[r], names[s]) for r, s in np.argwhere(transitions > -np.inf)]
        check_connected(names, starts, finals, edges)
    return Machine(
        states=names,
        moves=tuple(moves),
        start=start,
        transitions=transitions,
        end=end,
        emissions=tuple(emissions),
        terminal=terminal,
        **common,
    )


def automaton_parts(field: Field) -> tuple[str, dict[str, float], list[Arc]]:
    """The start, the final states and the arcs, whether or not they make a machine."""
    arcs = []
    for arc in field["arcs"].elements():
        arc.mapping(_ARC_KEYS)
        if not isinstance(differ := arc.get("differ", False).value, bool):
            raise arc["differ"].error("expected true or false")
        x, y, mark = (arc.get(key, "").text() for key in ("x", "y", "mark"))
        weight = arc.get("weight", 0.0).number()
        arcs.append(Arc(arc["from"].text(), arc["to"].text(), x, y, weight, differ, mark))
    start = field["start"].text()
    final = field["final"]
    if isinstance(final.value, dict):
        weights = {state: weight.number() for state, weight in final.items()}
    else:
        weights = {
            s.text(): 0.0 for s in (final.elements() if isinstance(final.value, list) else [final])
        }
    return start, weights, arcs


def _automaton(field: Field, common: Common) -> Automaton:
    start, weights, arcs = automaton_parts(field)
    with _placed(field):
        return Automaton(start=start, final=weights, arcs=tuple(arcs), **common)


def _editor(top: Field, common: Common) -> Automaton:
    mechanisms = []
    for name, field in top["mechanisms"].items():
        field.mapping(("start", "final", "arcs"))
        mechanisms.append(_automaton(field, {**common, "name": name}))
    with _placed(top["mechanisms"]):
        return replace(editor(mutator(mechanisms)), **common)


@contextmanager
def _placed(field: Field) -> Iterator[None]:
    """Add the place in the file to a model's own complaint."""
    try:
        yield
    except MealignError as error:
        raise field.error(str(error)) from None


# By the key that marks each kind: its reader, and its other keys.
READERS: dict[str, tuple[Callable[[Field, Common], Any], tuple[str, ...]]] = {
    "states": (lambda top, common: read_states(top["states"], common), ("gaps",)),
    "arcs": (_automaton, ("start", "final")),
    "mechanisms": (_editor, ()),
}
