"""Build an aligner from mutation mechanisms, after Searls and Murphy (1995).

A mechanism is an automaton for one kind of mutation: it reads the old residues from x and the
new ones from y. Weights are scores, so a cost is negative.

>>> substitution = Automaton("substitution", "s", {"f": 0}, (Arc("s", "f", ".", ".", -1, True),))
>>> deletion = Automaton("deletion", "s", {"f": 0}, (Arc("s", "f", x=".", weight=-1),))
>>> import mealign
>>> mealign.align("GAUUACA", "GCUACA", editor(mutator([substitution, deletion]))).score
-2.0
"""

from collections.abc import Sequence
from dataclasses import replace

from mealign.errors import MealignError
from mealign.model.automaton import Arc, Automaton

BEFORE = "scan"
AFTER = "mutated"


def mutator(mechanisms: Sequence[Automaton]) -> Automaton:
    """Copy residues, apply exactly one mechanism, and copy the rest."""
    names = [mechanism.name for mechanism in mechanisms]
    if not names or len(set(names)) < len(names):
        raise MealignError(f"a mutator needs mechanisms with different names, not {names}")
    arcs = [Arc(state, state, "a", "a") for state in (BEFORE, AFTER)]
    for mechanism in mechanisms:
        renamed = {state: f"{mechanism.name}.{state}" for state in mechanism.states}
        arcs.append(Arc(BEFORE, renamed[mechanism.start]))
        for arc in mechanism.arcs:
            arcs.append(arc._replace(source=renamed[arc.source], target=renamed[arc.target]))
        for state, weight in mechanism.final.items():
            arcs.append(Arc(renamed[state], AFTER, weight=weight))
    return Automaton(
        name="mutator",
        start=BEFORE,
        final={AFTER: 0.0},
        arcs=tuple(arcs),
        alphabet=mechanisms[0].alphabet,
    )


def editor(mutator: Automaton) -> Automaton:
    """Apply any number of mutations, by merging a mutator's last state into its first.

    A silent arc back would do too, but then each copied residue could be read by either state,
    and sums would count an alignment many times.
    """
    arcs = (
        arc._replace(target=BEFORE) if arc.target == AFTER else arc
        for arc in mutator.arcs
        if arc.source != AFTER
    )
    return replace(mutator, name="editor", final={BEFORE: 0.0}, arcs=tuple(arcs))
