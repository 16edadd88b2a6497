"""A model as recurrences, and as a state diagram."""

import shutil
import subprocess
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from mealign.alignment import Move
from mealign.arrays import Floats
from mealign.errors import MealignError
from mealign.model.automaton import Arc, Automaton
from mealign.model.kinds import Model
from mealign.model.machine import Machine
from mealign.model.staged import StagedModel

_READS = {Move.MATCH: "x[i], y[j]", Move.X: "x[i]", Move.Y: "y[j]"}
_FILLS = {Move.MATCH: "#cfe6f5", Move.X: "#fbe3b8", Move.Y: "#c9eadf"}

_Edges = dict[tuple[str, str], list[str]]  # the lines of the label between two nodes of a diagram


def recurrences(model: Model) -> str:
    """Viterbi's recurrences. With log-sum-exp for max, they are the forward algorithm."""
    if isinstance(model, Automaton):
        lines = _of_automaton(model)
    else:
        lines = _of_machine(_machine_of(model))
    return "\n".join([f"{model.name}: {_kind(model)}", "", *lines]) + "\n"


def dot(model: Model) -> str:
    """The state diagram in Graphviz's language."""
    if isinstance(model, Automaton):
        names = model.states
        fills = ["#f0f0f0"] * len(model.states)
        edges = _automaton_edges(model)
    else:
        machine = _machine_of(model)
        names = machine.states
        fills = [_FILLS[move] for move in machine.moves]
        edges = _machine_edges(machine)

    is_crowded = len(edges) > 40  # labels would bury the states; the recurrences have the weights
    lines = [
        "digraph machine {",
        "layout=circo;" if is_crowded else "rankdir=LR;",
        "edge [fontname=Helvetica, fontsize=10, arrowsize=0.7];",
        "node [fontname=Helvetica, shape=plaintext]; begin; end;",
        "node [shape=ellipse, style=filled];",
    ]
    for k, name in enumerate(names):
        lines.append(f's{k} [label={_quoted(name)}, fillcolor="{fills[k]}"];')
    for (source, target), labels in edges.items():
        style = 'color="#999999"' if is_crowded else f"label={_quoted(*labels)}"
        lines.append(f"{source} -> {target} [{style}];")
    return "\n".join([*lines, "}\n"])


def _automaton_edges(automaton: Automaton) -> _Edges:
    nodes = {state: f"s{k}" for k, state in enumerate(automaton.states)}
    edges: _Edges = defaultdict(list)
    edges["begin", nodes[automaton.start]].append("")
    for arc in automaton.arcs:
        edges[nodes[arc.source], nodes[arc.target]].append(_label(arc))
    for state, weight in automaton.final.items():
        edges[nodes[state], "end"].append(_number(weight) if weight else "")
    return edges


def _machine_edges(machine: Machine) -> _Edges:
    nodes = [f"s{k}" for k in range(len(machine.states))]
    sources = ["begin", *nodes]
    targets = [*nodes, "end"]
    weights = np.block([[machine.start, -np.inf], [machine.transitions, machine.end[:, None]]])
    return {
        (sources[r], targets[s]): [_number(weights[r, s])]
        for r, s in np.argwhere(weights > -np.inf)
    }


def can_draw() -> bool:
    return shutil.which("dot") is not None


def diagram(model: Model, form: str) -> bytes:
    """The state diagram as svg, png or pdf."""
    if not can_draw():
        raise MealignError(
            "drawing needs Graphviz's program dot; install graphviz, or ask for .dot"
        )
    done = subprocess.run(["dot", f"-T{form}"], input=dot(model).encode(), capture_output=True)
    if done.returncode:
        raise MealignError(f"Graphviz failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


def _machine_of(model: Machine | StagedModel) -> Machine:
    return model.last if isinstance(model, StagedModel) else model


def _kind(model: Model) -> str:
    if isinstance(model, StagedModel):
        return "its last round, in which each match also gets base-pairing evidence"
    machine = model.as_machine if isinstance(model, Automaton) else model
    kernels = "vector" if machine and not machine.is_large else "compiled, scalar"
    noun = "states" if len(model.states) > 1 else "state"
    return f"{len(model.states)} {noun}, on the {kernels} kernels"


def _of_machine(machine: Machine) -> Iterator[str]:
    for s, (name, move) in enumerate(zip(machine.states, machine.moves, strict=True)):
        steps = (int(move != Move.Y), int(move != Move.X))
        sources = _possible(machine, machine.transitions[:, s])
        terms = [f"{source}{_cell(steps)}{_plus(weight)}" for source, weight in sources]
        if machine.start[s] > -np.inf:
            terms.append(f"{_number(machine.start[s])}  if (i, j) = {steps}")

        emission = machine.emissions[s]
        is_flat = (emission == emission.flat[0]).all()
        emitted = _number(emission.flat[0]) if is_flat else f"e_{name}({_READS[move]})"
        if machine.terminal_weights[s]:
            emitted += f" + ({_number(machine.terminal_weights[s])} in a terminal gap)"

        head = f"{name}[i, j] = "
        if emitted != "0":
            head += f"{emitted} + "
        yield from _maximum(head, terms)
    yield from _score(_possible(machine, machine.end))


def _of_automaton(automaton: Automaton) -> Iterator[str]:
    for state in automaton.states:
        terms = []
        if state == automaton.start:
            terms.append("0  if (i, j) = (0, 0)")
        for arc in automaton.arcs:
            if arc.target == state:
                terms.append(f"{arc.source}{_cell(arc.steps)}{_plus(arc.weight)}{_condition(arc)}")
        yield from _maximum(f"{state}[i, j] = ", terms)
    yield from _score(automaton.final.items())


def _condition(arc: Arc) -> str:
    tests = []
    if arc.x.strip("."):
        tests.append(f"x reads {arc.x}")
    if arc.y.strip("."):
        tests.append(f"y reads {arc.y}")
    if arc.differ:
        tests.append("the residues differ")
    return f"  if {' and '.join(tests)}" if tests else ""


def _score(finals: Iterable[tuple[str, float]]) -> list[str]:
    return _maximum("score = ", [f"{state}[n, m]{_plus(weight)}" for state, weight in finals])


def _possible(machine: Machine, weights: Floats) -> list[tuple[str, float]]:
    return [(s, w) for s, w in zip(machine.states, weights, strict=True) if w > -np.inf]


def _maximum(head: str, terms: list[str]) -> list[str]:
    if len(terms) == 1:
        return [head + terms[0]]
    return [f"{head}max of", *(f"    {term}" for term in terms)]


def _cell(steps: tuple[int, int]) -> str:
    of_x, of_y = steps
    i = f"i-{of_x}" if of_x else "i"
    j = f"j-{of_y}" if of_y else "j"
    return f"[{i}, {j}]"


def _number(weight: float) -> str:
    return f"{weight + 0.0:.3g}"  # adding 0.0 turns -0.0 into 0.0


def _plus(weight: float) -> str:
    if not weight:
        return ""
    sign = "-" if weight < 0 else "+"
    return f" {sign} {_number(abs(weight))}"


def _label(arc: Arc) -> str:
    relation = "≠" if arc.differ else ":"
    reads = "ε" if arc.is_silent else f"{arc.x or '-'} {relation} {arc.y or '-'}"
    return f"{reads}  ({_number(arc.weight)})" if arc.weight else reads


def _quoted(*lines: str) -> str:
    escaped = (line.replace("\\", "\\\\").replace('"', '\\"') for line in lines)
    return '"' + "\\n".join(escaped) + '"'
