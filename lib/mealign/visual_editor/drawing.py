"""A machine as the page holds it, to and from a model."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mealign.alignment import Move
from mealign.errors import MealignError, TooLargeError
from mealign.model.automaton import Arc, Automaton
from mealign.model.fields import Field
from mealign.model.kinds import Model
from mealign.model.machine import Machine
from mealign.model.staged import StagedModel

GRID = 20
MOST_STATES = 64
MOST_ARCS = 1000
LONGEST_TEXT = 60
Point = list[float]


class Drawing(NamedTuple):
    """A drawing may have faults, which an `Automaton` cannot."""

    places: dict[str, Point]  # every state's
    starts: list[str]
    final: dict[str, float]
    arcs: list[Arc]
    bends: list[list[Point]]  # each arc's
    temperature: float

    @classmethod
    def of(cls, model: Model | None) -> "Drawing":
        """A pair-HMM is drawn with an arc for each transition, which reads as its target does."""
        if model is None:
            return cls(places={}, starts=[], final={}, arcs=[], bends=[], temperature=1.0)
        if isinstance(model, Automaton):
            states = model.states
            starts = [model.start]
            final = dict(model.final)
            arcs = list(model.arcs)
        else:
            machine = model.last if isinstance(model, StagedModel) else model
            states, starts, final, arcs = _as_arcs(machine)
        return cls.laid_out(states, starts, final, arcs, model.layout, model.temperature)

    @classmethod
    def laid_out(
        cls,
        states: tuple[str, ...],
        starts: list[str],
        final: dict[str, float],
        arcs: list[Arc],
        layout: Mapping[str, Any],
        temperature: float,
    ) -> "Drawing":
        """A state that has no place in the `layout` gets an automatic one."""
        check_size(len(states), len(arcs))
        places = automatic_places(states, starts, arcs)
        saved_places = layout.get("states", {})
        places |= {state: point for state, point in saved_places.items() if state in places}
        saved_bends = layout.get("bends", {})
        bends = [saved_bends.get(number, []) for number in range(1, len(arcs) + 1)]
        return cls(places, starts, final, arcs, bends, temperature)

    @classmethod
    def from_page(cls, sent: Any) -> "Drawing":
        top = Field(sent, "the drawing")
        states = top["states"].elements()
        arcs = top["arcs"].elements()
        check_size(len(states), len(arcs))

        places = {_text(state["name"]): _point(state["at"]) for state in states}
        if len(places) < len(states) or "" in places:
            raise MealignError("each state needs a name of its own")
        temperature = top["temperature"].number()
        if not temperature > 0:
            raise MealignError("the temperature must be above 0")

        starts = [_text(state["name"]) for state in states if state["start"].value]
        final = {
            _text(state["name"]): state["final"].number()
            for state in states
            if state["final"].value is not None
        }
        return cls(
            places=places,
            starts=starts,
            final=final,
            arcs=[_arc(arc, places) for arc in arcs],
            bends=[list(map(_point, arc["bends"].elements())) for arc in arcs],
            temperature=temperature,
        )

    def for_page(self) -> dict[str, Any]:
        states = [
            {
                "name": name,
                "at": point,
                "start": name in self.starts,
                "final": _json(self.final.get(name)),
            }
            for name, point in self.places.items()
        ]
        arcs = [
            {
                "from": arc.source,
                "to": arc.target,
                "x": arc.x,
                "y": arc.y,
                "differ": arc.differ,
                "weight": _json(arc.weight),
                "mark": arc.mark,
                "bends": bends,
            }
            for arc, bends in zip(self.arcs, self.bends, strict=True)
        ]
        return {"states": states, "arcs": arcs, "temperature": self.temperature}

    @property
    def layout(self) -> dict[str, Any]:
        """The layout as the model file has it, where arcs count from 1."""
        layout: dict[str, Any] = {"states": self.places}
        bends = {number: points for number, points in enumerate(self.bends, 1) if points}
        if bends:
            layout["bends"] = bends
        return layout

    def model(self, base: Model | None, name: str) -> Model:
        """`base` gives all that is not drawn. Of a pair-HMM, only the layout can change."""
        if base is not None and not isinstance(base, Automaton):
            return replace(base, layout=self.layout)
        drawn: dict[str, Any] = {
            "start": self.starts[0],
            "final": self.final,
            "arcs": tuple(self.arcs),
            "temperature": self.temperature,
            "layout": self.layout,
        }
        return Automaton(name, **drawn) if base is None else replace(base, **drawn)


def check_size(states: int, arcs: int) -> None:
    if states > MOST_STATES or arcs > MOST_ARCS:
        raise TooLargeError(
            f"the editor takes {MOST_STATES} states and {MOST_ARCS:,} arcs, and this machine has "
            f"{states:,} and {arcs:,}"
        )


def automatic_places(
    states: tuple[str, ...], starts: list[str], arcs: list[Arc]
) -> dict[str, Point]:
    """In columns by the distance from the start; or on a ring, where the states are well joined."""
    links = {(arc.source, arc.target) for arc in arcs if arc.source != arc.target}
    if len(links) > 2 * len(states):
        return _on_ring(states)

    columns = _by_distance(states, starts, links)
    longest_label = max((len(arc.x + arc.y) for arc in arcs), default=0)
    width = 200 + 8 * (max(map(len, states), default=0) + longest_label)
    return {
        state: _snapped(width * depth, 140 * (row - (len(column) - 1) / 2))
        for depth, column in enumerate(columns)
        for row, state in enumerate(column)
    }


def _on_ring(states: tuple[str, ...]) -> dict[str, Point]:
    angles = math.pi + np.arange(len(states)) * 2 * math.pi / len(states)
    radius = 35 * len(states) + 20
    return {
        state: _snapped(2.2 * radius * math.cos(angle), radius * math.sin(angle))
        for state, angle in zip(states, angles, strict=True)
    }


def _by_distance(
    states: tuple[str, ...], starts: list[str], links: set[tuple[str, str]]
) -> list[list[str]]:
    """The states at each distance from a start. Last come a draft's that nothing leads to."""
    columns = [starts]
    seen = set(starts)
    while True:
        unseen = [state for state in states if state not in seen]
        column = [state for state in unseen if any((source, state) in links for source in seen)]
        if not column:
            return [*columns, unseen]
        columns.append(column)
        seen.update(column)


def _as_arcs(machine: Machine) -> tuple[tuple[str, ...], list[str], dict[str, float], list[Arc]]:
    names = machine.states
    arcs = []
    for r, s in np.argwhere(np.isfinite(machine.transitions)).tolist():
        x = "." if machine.moves[s] & Move.X else ""
        y = "." if machine.moves[s] & Move.Y else ""
        arcs.append(Arc(names[r], names[s], x, y, float(machine.transitions[r, s])))
    starts = [name for name, weight in zip(names, machine.start, strict=True) if weight > -np.inf]
    final = {name: float(w) for name, w in zip(names, machine.end, strict=True) if w > -np.inf}
    return names, starts, final, arcs


def _arc(sent: Field, states: dict[str, Point]) -> Arc:
    return Arc(
        source=sent["from"].text(allowed=states),
        target=sent["to"].text(allowed=states),
        x=_text(sent["x"]),
        y=_text(sent["y"]),
        differ=bool(sent["differ"].value),
        weight=sent["weight"].number(),
        mark=_text(sent["mark"]),
    )


def _text(sent: Field) -> str:
    text = sent.text()
    if len(text) > LONGEST_TEXT or not text.isprintable():
        raise sent.error(f"expected up to {LONGEST_TEXT} printable characters")
    return text


def _point(sent: Field) -> Point:
    return [round(value) for value in sent.numbers(2).clip(-1e5, 1e5)]


def _snapped(x: float, y: float) -> Point:
    return [round(x / GRID) * GRID, round(y / GRID) * GRID]


def _json(weight: float | None) -> float | str | None:
    return "-inf" if weight == -math.inf else weight
