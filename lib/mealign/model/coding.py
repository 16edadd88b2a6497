"""The machine for sequences that code for protein. Its weights are odds against chance.

Within a gene it matches whole codons, conserved or diverged, and a gap takes whole codons too. A
gene on the other strand has the same states, with a codon's places in the opposite order. Outside
genes it is a plain pair-HMM, which is also the way through a frameshift. It knows only that a
codon's third base changes most, and nothing of stops, so any genetic code will do.
"""

from typing import NamedTuple

import numpy as np

from mealign.alignment import Move
from mealign.arrays import Floats
from mealign.model.machine import Defaults, Machine
from mealign.model.rates import CODING, RAGGED, match_odds

KINDS = ("conserved", "diverged")
GAP = len(KINDS)  # a gap's index in `Codons.steps`, after the kinds of codon
_STRANDS = {"plus": 0.8, "minus": 0.2}  # most genes are given on their own strand
_GENE_ENDS = 1e-3  # the chance at each codon; a gene begins as often at each base between genes


class BetweenGenes(NamedTuple):
    identity: float
    transitions: float  # the share of the substitutions that are A-G or C-U
    opening: float  # of a gap, in either sequence
    extension: float


class Codons(NamedTuple):
    """All are probabilities."""

    identity: Floats  # (kinds, 3): at each place of a codon
    transitions: Floats  # (kinds, 3): the share of the substitutions that are A-G or C-U
    steps: Floats  # (3, 3): from a codon of either kind or a gap, to the next
    between_genes: BetweenGenes

    def machine(self) -> Machine:
        plain = self.between_genes
        emissions = {"M": match_odds(plain.identity, plain.transitions)}
        moves = {"M": Move.MATCH}
        edges = {("M", "M"): 1 - plain.opening - _GENE_ENDS}

        # X and Y are the gaps between genes. X1 to X3, and Y1 to Y3, take a codon within one.
        for side in (Move.X, Move.Y):
            gap = side.name
            moves |= dict.fromkeys((gap, f"{gap}1", f"{gap}2", f"{gap}3"), side)
            edges["M", gap] = plain.opening / 2
            edges[gap, gap] = plain.extension
            edges[gap, "M"] = 1 - plain.extension
            edges[f"{gap}1", f"{gap}2"] = 1.0
            edges[f"{gap}2", f"{gap}3"] = 1.0
            edges[f"{gap}3", f"{gap}1"] = self.steps[GAP, GAP]

        for strand, share in _STRANDS.items():
            places = (0, 1, 2) if strand == "plus" else (2, 1, 0)
            codons = [[f"{strand}_{kind}{place + 1}" for place in places] for kind in KINDS]
            for kind, codon in enumerate(codons):
                for name, place in zip(codon, places, strict=True):
                    identity = self.identity[kind, place]
                    transitions = self.transitions[kind, place]
                    moves[name] = Move.MATCH
                    emissions[name] = match_odds(identity, transitions)

                first, second, last = codon
                edges[first, second] = 1.0
                edges[second, last] = 1.0
                for next_kind, next_codon in enumerate(codons):
                    edges[last, next_codon[0]] = self.steps[kind, next_kind]
                edges[last, "M"] = _GENE_ENDS
                edges["M", first] = _GENE_ENDS * share / len(KINDS)
                for gap in "XY":
                    edges[last, f"{gap}1"] = self.steps[kind, GAP] / 2
                    edges[f"{gap}3", first] = self.steps[GAP, kind]

        # A ragged end must cost less than any inner gap, or a fragment would be drawn apart.
        ragged = self.steps[GAP, GAP] ** (1 / 4)
        return _machine(moves, emissions, edges, ragged)


def _machine(
    moves: dict[str, Move],
    emissions: dict[str, Floats],
    edges: dict[tuple[str, str], float],
    ragged: float,
) -> Machine:
    """A pair may begin and end anywhere in a codon, and either sequence may go on beyond the other,
    with the weight `ragged` for each base."""
    names = list(moves)
    transitions = np.zeros((len(names), len(names)))
    for (source, target), weight in edges.items():
        transitions[names.index(source), names.index(target)] = weight

    start = np.ones(len(names))
    end = np.ones(len(names))
    terminal = np.ones(len(names))
    for state, name in enumerate(names):
        if name in ("X", "Y"):
            terminal[state] = ragged / edges[name, name]
            start[state] = RAGGED / edges[name, "M"] / terminal[state]
            end[state] = RAGGED / edges["M", name] / terminal[state]
        elif moves[name] != Move.MATCH:
            start[state] = 0
            end[state] = 0
        else:
            strand = name.partition("_")[0]
            start[state] = _STRANDS.get(strand, 1.0) / 6

    with np.errstate(divide="ignore"):
        return Machine(
            name=CODING,
            states=tuple(names),
            moves=tuple(moves.values()),
            start=np.log(start),
            transitions=np.log(transitions),
            end=np.log(end),
            emissions=tuple(emissions.get(name, np.zeros(4)) for name in names),
            terminal=np.log(terminal),
            defaults=Defaults("mea", "power", 0.95),
        )


def is_coding_model(model: object) -> bool:
    """Whether a model is this machine, with whatever weights."""
    return isinstance(model, Machine) and f"plus_{KINDS[0]}1" in model.states
