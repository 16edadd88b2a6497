"""A pair-HMM from a few rates. Its weights are odds against chance.

Slow and fast stretches alternate, and the rates of substitution and of gaps rise and fall together.
Each sequence has three kinds of gap. Short and middling ones cost by their length. A long one costs
the same at any length, and may follow one in the other sequence, which is how unrelated stretches
pass each other. In a gene a middling gap takes whole codons, and a short one is a frameshift.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from mealign.alignment import Move
from mealign.arrays import Floats
from mealign.model.machine import Defaults, Machine

OWN_RATES = "own rates"  # the name of a machine for sequences outside genes
CODING = "coding"  # the name of a machine for genes
RAGGED = 0.01  # the weight of an end at which one sequence goes on, however far
LONG_GAP = 1e-7  # about one in 10 kb, with any of a thousand lengths
BOTH_SIDES = 1e-3  # a factor for a ragged end or a long gap, where both sequences go on
MIDDLING_EXTENSION = 0.92  # for each base
# The weights of a gap's beginning, and of its end, at a codon's edge and at each place within. So a
# gap is nine times as likely between codons: less than a substitution costs in close sequences.
AT_CODON_EDGE = 0.6
WITHIN_CODON = 0.2
_ON_BOTH_STRANDS = 0.43, WITHIN_CODON, 0.37  # genes are more often on the given one
_FORGETTING = 0.022  # the chance at each base that the kind of stretch is drawn anew
_OTHER_FRAME = 1e-4  # at each base, since a genome has many genes
_LONG_OPENING = 1e-4  # how `LONG_GAP` is shared between two transitions; it changes no path

_Edges = dict[tuple[str, str], float]


class Rates(NamedTuple):
    """All lie between 0 and 1."""

    identity: float
    transitions: float = 0.47  # the share of the substitutions that are A-G or C-U
    indels: float = 0.083  # gaps for each substitution
    extension: float = 0.55  # of a short gap; in a gene, of a gap by one more codon
    middling: float = 0.23  # the share of the gaps that are middling
    contrast: float = 0.31  # slow stretches have 1 - this of the mean rate
    fast: float = 0.5  # the share of the bases that are in fast ones
    wobble: float = 0.0  # the share of a gene's substitutions at third places; 0 outside genes
    strands: str = "+"  # that genes are on: "+", "-", or "+-"

    @property
    def name(self) -> str:
        return CODING if self.wobble else OWN_RATES

    @property
    def distance(self) -> float:
        """Substitutions for each site, by Jukes and Cantor's formula."""
        return float(-0.75 * np.log((self.identity - 0.25) / 0.75))

    @property
    def opening(self) -> float:
        """The chance of a gap at a base, in either sequence."""
        return min(self.indels * self.distance, 0.2)

    @property
    def by_place(self) -> tuple[float, float, float]:
        """A gene's relative rates at the places of a codon, from its left end."""
        slow = 1.5 * (1 - self.wobble)
        fast = 3 * self.wobble
        return (fast, slow, slow) if self.strands == "-" else (slow, slow, fast)

    def in_gene(self, strands: str) -> "Rates":
        """With the usual rates of a gene's gaps and third places."""
        gaps = self._replace(indels=self.indels / 2.5, extension=0.7, middling=0.95)
        return gaps._replace(wobble=0.6, strands=strands)

    def machine(self) -> Machine:
        excess = self.contrast * (1 - self.fast) / self.fast
        speeds = {"slow": 1 - self.contrast, "fast": 1 + excess}
        emissions, edges = self._in_codons(speeds) if self.wobble else self._in_bases(speeds)
        return _machine(self.name, emissions, edges)

    def _share(self, kind: str) -> float:
        return self.fast if kind == "fast" else 1 - self.fast

    def _step(self, kind: str, after: str, bases: int) -> float:
        """The chance of a kind of stretch, so many bases after one."""
        forgotten = bases * _FORGETTING
        kept = 1 - forgotten if after == kind else 0.0
        return kept + forgotten * self._share(after)

    def _opening(self, speed: float) -> float:
        return min(self.opening * speed, 0.2)

    def _odds(self, speed: float) -> Floats:
        identity = 0.25 + 0.75 * np.exp(-self.distance * speed / 0.75)
        # Transitions saturate first, until they are a third of the differences as by chance.
        transitions = 1 / 3 + (self.transitions - 1 / 3) * min(1.0, (identity - 0.25) / 0.4)
        return match_odds(identity, transitions)

    def _in_bases(self, speeds: dict[str, float]) -> tuple[dict[str, Floats], _Edges]:
        emissions = {kind: self._odds(speed) for kind, speed in speeds.items()}
        gaps = {
            "short": (1 - self.middling, self.extension),
            "middling": (self.middling, MIDDLING_EXTENSION),
        }
        edges = _Edges()
        for kind, speed in speeds.items():
            opening = self._opening(speed)
            for after in speeds:
                edges[kind, after] = (1 - opening) * self._step(kind, after, bases=1)
            for side in "xy":
                for length, (share, extension) in gaps.items():
                    gap = f"{length}_{side}"
                    edges[kind, gap] = opening / 2 * share
                    edges[gap, gap] = extension
                    edges[gap, kind] = (1 - extension) * speed * self._share(kind)
                edges[kind, f"long_{side}"] = _LONG_OPENING
                edges[f"long_{side}", kind] = LONG_GAP / _LONG_OPENING / 2
        return emissions, edges

    def _in_codons(self, speeds: dict[str, float]) -> tuple[dict[str, Floats], _Edges]:
        """A gap's three states are a codon's places. It forgets where in a codon it began."""
        frameshift = (1 - self.middling) / 2  # for each of its two lengths
        emissions = dict[str, Floats]()
        edges = _Edges()
        before = [AT_CODON_EDGE, WITHIN_CODON, WITHIN_CODON]  # for a gap before each place
        if self.strands == "+-":  # a codon's edge may be on either side of the base that varies
            before = list(_ON_BOTH_STRANDS)

        for kind, place in product(speeds, range(3)):
            state = f"{kind}{place + 1}"
            speed = speeds[kind]
            emissions[state] = self._odds(speed * self.by_place[place])
            opening = self._opening(speed) * 3 * before[(place + 1) % 3]
            closing = speed * self._share(kind) * before[place]

            if place < 2:
                edges[state, f"{kind}{place + 2}"] = 1 - opening
            else:
                for after in speeds:
                    edges[state, f"{after}1"] = (1 - opening) * self._step(kind, after, bases=3)
            for skipped in (0, 2):
                edges[state, f"{kind}{(place + skipped) % 3 + 1}"] = _OTHER_FRAME

            for side in "xy":
                edges[state, f"first_{side}"] = opening / 2
                edges[state, f"last_{side}"] = opening / 2 * frameshift
                edges[f"last_{side}", state] = (1 - self.extension) * closing
                edges[state, f"long_{side}"] = _LONG_OPENING
                edges[f"long_{side}", state] = LONG_GAP / _LONG_OPENING / 6

        for side in "xy":
            edges[f"first_{side}", f"second_{side}"] = self.middling
            edges[f"first_{side}", f"last_{side}"] = frameshift
            edges[f"second_{side}", f"last_{side}"] = 1.0
            edges[f"last_{side}", f"first_{side}"] = self.extension
        return emissions, edges


def _machine(name: str, emissions: dict[str, Floats], edges: _Edges) -> Machine:
    """States with emissions match. The others' names end in the sequence that they take."""
    edges = edges | {("long_x", "long_x"): 1.0, ("long_y", "long_y"): 1.0}
    edges["long_x", "long_y"] = BOTH_SIDES
    gaps = sorted({state for state, _ in edges} - set(emissions), key=lambda gap: (gap[-1], gap))
    states = [*emissions, *gaps]
    transitions = np.zeros((len(states), len(states)))
    for (source, target), weight in edges.items():
        transitions[states.index(source), states.index(target)] = weight

    is_match = np.array([state in emissions for state in states])
    is_long = np.array([state.startswith("long") for state in states])
    start = is_match / len(emissions) + is_long * RAGGED * _LONG_OPENING / LONG_GAP
    end = is_match + is_long * RAGGED / _LONG_OPENING
    moves = [Move.MATCH] * len(emissions) + [Move[gap[-1].upper()] for gap in gaps]
    with np.errstate(divide="ignore"):
        return Machine(
            name=name,
            states=tuple(states),
            moves=tuple(moves),
            start=np.log(start),
            transitions=np.log(transitions),
            end=np.log(end),
            emissions=tuple(emissions.get(state, np.zeros(4)) for state in states),
            defaults=Defaults("mea", "probcons", 5.0),
        )


def match_odds(identity: float, transitions: float) -> Floats:
    """(4, 4) log odds. In the order A, C, G, U, a transition is two places on."""
    transversion = (1 - identity) * (1 - transitions) / 2
    transition = (1 - identity) * transitions
    by_step = np.array([identity, transversion, transition, transversion])
    steps = np.subtract.outer(range(4), range(4)) % 4
    return np.log(4 * by_step[steps])
