"""The machine that says whether two RNAs share a stretch: its weights are odds against chance.

Within the stretch it is a pair-HMM with a conserved and a diverged match state, and short and long
gaps. Outside it, a residue weighs 1. Either end of the stretch may be at the end of both
sequences, of one, or of neither.
"""

from typing import NamedTuple

import numpy as np

from mealign.alignment import Move
from mealign.model.machine import Machine
from mealign.model.rates import match_odds

_STATES = {
    "before_x": Move.X,
    "before_y": Move.Y,
    "conserved": Move.MATCH,
    "diverged": Move.MATCH,
    "short_x": Move.X,
    "short_y": Move.Y,
    "long_x": Move.X,
    "long_y": Move.Y,
    "after_x": Move.X,
    "after_y": Move.Y,
}


class Homology(NamedTuple):
    """All are probabilities. `tools/choose_homology.py` chose these on training families."""

    conserved_identity: float = 0.7746
    diverged_identity: float = 0.3418
    conserved_transitions: float = 0.4257  # the share of its changes that are A-G or C-U
    diverged_transitions: float = 0.3892
    to_diverged: float = 0.1479
    to_conserved: float = 0.1104
    short_open: float = 0.0485  # from the diverged state, for each sequence
    short_extend: float = 0.5622
    long_open: float = 0.0012
    long_extend: float = 0.95
    overhang: float = 0.02  # the weight of an end at which one sequence goes on
    flanks: float = 0.0004  # the weight of an end at which both go on

    def machine(self) -> Machine:
        opened = 2 * (self.short_open + self.long_open)
        edges = {
            ("conserved", "conserved"): 1 - self.to_diverged,
            ("conserved", "diverged"): self.to_diverged,
            ("diverged", "conserved"): self.to_conserved,
            ("diverged", "diverged"): max(1 - self.to_conserved - opened, 1e-3),
            ("before_x", "before_y"): self.flanks / self.overhang,
            ("after_x", "after_y"): self.flanks / self.overhang,
        }
        gaps = {
            "short": (self.short_open, self.short_extend),
            "long": (self.long_open, self.long_extend),
        }
        for side in "xy":
            for kind, (opening, extension) in gaps.items():
                gap = f"{kind}_{side}"
                edges["diverged", gap] = opening
                edges[gap, gap] = extension
                edges[gap, "diverged"] = 1 - extension
            before = f"before_{side}"
            after = f"after_{side}"
            edges[before, before] = 1.0
            edges[before, "diverged"] = self.overhang
            edges["diverged", after] = self.overhang
            edges[after, after] = 1.0

        names = list(_STATES)
        transitions = np.full((len(names), len(names)), -np.inf)
        for (source, target), weight in edges.items():
            transitions[names.index(source), names.index(target)] = np.log(weight)
        odds = {
            "conserved": match_odds(self.conserved_identity, self.conserved_transitions),
            "diverged": match_odds(self.diverged_identity, self.diverged_transitions),
        }
        cannot_start = [name.startswith(("after", "long")) for name in names]
        cannot_end = [name.startswith(("before", "long")) for name in names]
        return Machine(
            name="homology",
            states=tuple(names),
            moves=tuple(_STATES.values()),
            start=np.where(cannot_start, -np.inf, 0.0),
            transitions=transitions,
            end=np.where(cannot_end, -np.inf, 0.0),
            emissions=tuple(odds.get(name, np.zeros(4)) for name in names),
        )
