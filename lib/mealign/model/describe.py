"""A model as recurrences, and as a state diagram."""

import shutil
import subprocess
from collections import defaultdict
from collections.abc import Iterator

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


def recurrences(model: Model) -> str:
    """Viterbi's recurrences. With log-sum-exp for max, they are the forward algorithm."""
    lines = (
        _of_automaton(model) if isinstance(model, Automaton) else _of_machine(_machine_of(model))
    )
    return "\n".join([f"{model.name}: {_kind(model)}", "", *lines]) + "\n"


def dot(model: Model) -> str:
    """The state diagram in Graphviz's language."""
    edges: dict[tuple[str, str], list[str]] = defaultdict(list)
    if isinstance(model, Automaton):
        names = model.states
        fills = ["#f0f0f0"] * len(model.states)
        edges["begin", f"s{names.index(model.start)}"].append("")
        for arc in model.arcs:
            edges[f"s{names.index(arc.source)}", f"s{names.index(arc.target)}"].append(_label(arc))
        for state, weight in model.final.items():
            edges[f"s{names.index(state)}", "end"].append(_number(weight) * bool(weight))
    else:
        machine = _machine_of(model)
        names = machine.states
        fills = [_FILLS[move] for move in machine.moves]
        nodes = [f"s{k}" for k in range(len(names))]
        weights = np.block([[machine.start, -np.inf], [machine.transitions, machine.end[:, None]]])
        for r, s in np.argwhere(weights > -np.inf):
            edges[["begin", *nodes][r], [*nodes, "end"][s]].append(_number(weights[r, s]))
    crowded = len(edges) > 40  # labels would bury the states; the recurrences have the weights
    lines = [
        "digraph machine {",
        "layout=circo;" if crowded else "rankdir=LR;",
        "edge [fontname=Helvetica, fontsize=10, arrowsize=0.7];",
        "node [fontname=Helvetica, shape=plaintext]; begin; end;",
        "node [shape=ellipse, style=filled];",
        *(f's{k} [label={_quoted(n)}, fillcolor="{fills[k]}"];' for k, n in enumerate(names)),
    ]
    for (source, target), labels in edges.items():
        style = 'color="#999999"' if crowded else f"label={_quoted(*labels)}"
        lines.append(f"{source} -> {target} [{style}];")
    return "\n".join([*lines, "}\n"])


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
    return f"{len(model.states)} state{'s' * (len(model.states) > 1)}, on the {kernels} kernels"


def _of_machine(machine: Machine) -> Iterator[str]:
    for s, (name, move) in enumerate(zip(machine.states, machine.moves, strict=True)):
        emission = machine.emissions[s]
        steps = (int(move != Move.Y), int(move != Move.X))
        terms = [
            f"{r}{_cell(steps)}{_plus(w)}" for r, w in _possible(machine, machine.transitions[:, s])
        ]
        if machine.start[s] > -np.inf:
            terms.append(f"{_number(machine.start[s])}  if (i, j) = {steps}")
        is_flat = (emission == emission.flat[0]).all()
        emitted = _number(emission.flat[0]) if is_flat else f"e_{name}({_READS[move]})"
        if machine.terminal_weights[s]:
            emitted += f" + ({_number(machine.terminal_weights[s])} in a terminal gap)"
        yield from _maximum(f"{name}[i, j] = {f'{emitted} + ' * (emitted != '0')}", terms)
    yield from _maximum(
        "score = ", [f"{s}[n, m]{_plus(w)}" for s, w in _possible(machine, machine.end)]
    )


def _of_automaton(automaton: Automaton) -> Iterator[str]:
    for state in automaton.states:
        terms = ["0  if (i, j) = (0, 0)"] * (state == automaton.start)
        for arc in (arc for arc in automaton.arcs if arc.target == state):
            tests = [
                f"{s} reads {p}" for s, p in zip("xy", (arc.x, arc.y), strict=True) if p.strip(".")
            ]
            tests += ["the residues differ"] * arc.differ
            condition = f"  if {' and '.join(tests)}" * bool(tests)
            terms.append(f"{arc.source}{_cell(arc.steps)}{_plus(arc.weight)}{condition}")
        yield from _maximum(f"{state}[i, j] = ", terms)
    yield from _maximum("score = ", [f"{s}[n, m]{_plus(w)}" for s, w in automaton.final.items()])


def _possible(machine: Machine, weights: Floats) -> list[tuple[str, float]]:
    return [(s, w) for s, w in zip(machine.states, weights, strict=True) if w > -np.inf]


def _maximum(head: str, terms: list[str]) -> list[str]:
    return [head + terms[0]] if len(terms) == 1 else [f"{head}max of", *(f"    {t}" for t in terms)]


def _cell(steps: tuple[int, int]) -> str:
    return "[{}, {}]".format(*(f"{n}-{k}" if k else n for n, k in zip("ij", steps, strict=True)))


def _number(weight: float) -> str:
    return f"{weight + 0.0:.3g}"


def _plus(weight: float) -> str:
    return f" {'-' if weight < 0 else '+'} {_number(abs(weight))}" if weight else ""


def _label(arc: Arc) -> str:
    reads = "ε" if arc.is_silent else f"{arc.x or '-'} {'≠' if arc.differ else ':'} {arc.y or '-'}"
    return f"{reads}  ({_number(arc.weight)})" if arc.weight else reads


def _quoted(*lines: str) -> str:
    return '"' + "\\n".join(line.replace("\\", "\\\\").replace('"', '\\"') for line in lines) + '"'
