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

Common = Mapping[str, Any]  # what `read_header` gives: the fields that every kind of model has

_CONSUMES = {"xy": Move.MATCH, "x": Move.X, "y": Move.Y}
_CONSUMES_BY_MOVE = {move: word for word, move in _CONSUMES.items()}
_ARC_KEYS = ("from", "to", "x", "y", "weight", "differ", "mark")


def body_of(model: Machine | Automaton) -> dict[str, Any]:
    if isinstance(model, Automaton):
        return {
            "start": model.start,
            "final": {state: float(weight) for state, weight in model.final.items()},
            "arcs": [arc_fields(arc) for arc in model.arcs],
        }
    body: dict[str, Any] = {"states": states_of(model)}
    if gaps := gap_parameters(model):
        body["gaps"] = gaps
    return body


def arc_fields(arc: Arc) -> dict[str, Any]:
    """An arc as a file has it, without the keys that are at their defaults."""
    values = (arc.source, arc.target, arc.x, arc.y, float(arc.weight), arc.differ, arc.mark)
    return {key: value for key, value in zip(_ARC_KEYS, values, strict=True) if value}


def states_of(machine: Machine) -> dict[str, Any]:
    def possible(keys: Any, weights: Any) -> dict[str, float]:
        return {key: float(w) for key, w in zip(keys, weights, strict=True) if w > -np.inf}

    states = {}
    for s, name in enumerate(machine.states):
        emission = machine.emissions[s]
        is_flat = (emission == emission.flat[0]).all()
        state = {
            "consumes": _CONSUMES_BY_MOVE[machine.moves[s]],
            **possible(("start", "end"), (machine.start[s], machine.end[s])),
            "next": possible(machine.states, machine.transitions[s]),
            "emit": emission.flat[0].tolist() if is_flat else emission.tolist(),
        }
        if terminal := float(machine.terminal_weights[s]):
            state["terminal"] = terminal
        states[name] = state
    return states


def read_states(field: Field, common: Common) -> Machine:
    states = dict(field.items())
    names = tuple(states)
    letters = len(common["alphabet"].letters)
    transitions = np.full((len(names), len(names)), -np.inf)
    moves = []
    emissions = []
    for s, state in enumerate(states.values()):
        state.mapping(allowed=("consumes", "start", "end", "next", "emit", "terminal"))
        move = _CONSUMES[state["consumes"].text(allowed=_CONSUMES)]
        moves.append(move)
        for target, weight in state.get("next", {}).items(allowed=names):
            transitions[s, names.index(target)] = weight.number()
        emit = state.get("emit", 0.0)
        shape = (letters,) * move.bit_count()
        is_table = isinstance(emit.value, list)
        emissions.append(emit.numbers(*shape) if is_table else np.full(shape, emit.number()))
        if move == Move.MATCH and "terminal" in state:
            raise state["terminal"].error("only a gap state can have a terminal weight")

    start = np.array([state.get("start", -np.inf).number() for state in states.values()])
    end = np.array([state.get("end", -np.inf).number() for state in states.values()])
    terminal = np.array([state.get("terminal", 0.0).number() for state in states.values()])

    starts = [names[s] for s in np.flatnonzero(start > -np.inf)]
    finals = [names[s] for s in np.flatnonzero(end > -np.inf)]
    edges = [(names[r], names[s]) for r, s in np.argwhere(transitions > -np.inf)]
    with _placed(field):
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
    arcs = [_read_arc(arc) for arc in field["arcs"].elements()]
    start = field["start"].text()
    final = field["final"]
    if isinstance(final.value, dict):
        weights = {state: weight.number() for state, weight in final.items()}
    elif isinstance(final.value, list):
        weights = {state.text(): 0.0 for state in final.elements()}
    else:
        weights = {final.text(): 0.0}
    return start, weights, arcs


def _read_arc(field: Field) -> Arc:
    field.mapping(allowed=_ARC_KEYS)
    differ = field.get("differ", False).value
    if not isinstance(differ, bool):
        raise field["differ"].error("expected true or false")
    x = field.get("x", "").text()
    y = field.get("y", "").text()
    mark = field.get("mark", "").text()
    weight = field.get("weight", 0.0).number()
    source = field["from"].text()
    target = field["to"].text()
    return Arc(source, target, x, y, weight, differ, mark)


def _automaton(field: Field, common: Common) -> Automaton:
    start, weights, arcs = automaton_parts(field)
    with _placed(field):
        return Automaton(start=start, final=weights, arcs=tuple(arcs), **common)


def _editor(top: Field, common: Common) -> Automaton:
    mechanisms = []
    for name, field in top["mechanisms"].items():
        field.mapping(allowed=("start", "final", "arcs"))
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
