"""Everything that keeps a drawing from being a model, each with the states and arcs to mark."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Alphabet
from mealign.model.automaton import fault_in, reached
from mealign.visual_editor.drawing import Drawing


class Fault(NamedTuple):
    text: str
    states: Sequence[str] = ()
    arcs: Sequence[int] = ()


def faults_in(drawing: Drawing, alphabet: Alphabet) -> Iterator[Fault]:
    if not drawing.places:
        yield Fault("There are no states yet.")
        return
    for place, arc in enumerate(drawing.arcs):
        if cause := fault_in(arc, alphabet):
            yield Fault(f"The arc from {arc.source} to {arc.target}: {cause}.", arcs=[place])
    if all(arc.is_silent for arc in drawing.arcs):
        yield Fault("No arc consumes a residue.")
    yield from _silent_cycles(drawing)

    links = [(arc.source, arc.target) for arc in drawing.arcs if arc.weight > -np.inf]
    back_links = [(target, source) for source, target in links]
    finals = [state for state, weight in drawing.final.items() if weight > -np.inf]
    if len(drawing.starts) != 1:
        yield Fault("One state must be the start.", drawing.starts)
    elif lost := _others(drawing, reached(drawing.starts, links)):
        yield Fault(f"Unreachable: nothing leads from the start to {', '.join(lost)}.", lost)
    if not finals:
        yield Fault("No state is final.")
    elif stuck := _others(drawing, reached(finals, back_links)):
        yield Fault(f"There is no way to finish from {', '.join(stuck)}.", stuck)


def _silent_cycles(drawing: Drawing) -> Iterator[Fault]:
    silent = {k: (arc.source, arc.target) for k, arc in enumerate(drawing.arcs) if arc.is_silent}
    links = list(silent.values())
    onward = {state: reached([state], links) for state in drawing.places}
    cyclic = [k for k, (source, target) in silent.items() if source in onward[target]]
    if cyclic:
        states = list(dict.fromkeys(drawing.arcs[k].source for k in cyclic))
        text = f"A silent cycle through {', '.join(states)} consumes no residue."
        yield Fault(text, states, arcs=cyclic)


def _others(drawing: Drawing, states: set[str]) -> list[str]:
    return [state for state in drawing.places if state not in states]
