"""A model that aligns and folds by turns, each with the help of the other."""

from dataclasses import dataclass, replace
from functools import cached_property

from mealign.alphabet import MAX_LENGTH
from mealign.arrays import Floats
from mealign.model.machine import Machine
from mealign.model.staged import StagedModel
from mealign.structure.fold.grammar import NARROW_SPAN, Grammar
from mealign.structure.match.network import Network

LONGEST_GENE = 5_500  # residues, past the longest rRNAs; a longer sequence is taken for a genome


@dataclass(frozen=True, eq=False)
class Refolding:
    grammar: Grammar
    bonus_weights: Floats  # (2, BONUS_FEATURES): each one's weight, and its change with closeness


@dataclass(frozen=True, eq=False)
class Round:
    """Perhaps fold again; then weigh each possible match, and align with those weights."""

    network: Network
    machine: Machine
    refolding: Refolding | None = None


@dataclass(frozen=True, eq=False, repr=False)
class StructureModel(StagedModel):
    """A file of version 1 gives a model with one round, no cutoff, and ViennaRNA's folds."""

    rounds: tuple[Round, ...]
    grammar: Grammar | None = None  # of the first folds; without one, ViennaRNA makes them
    cutoff: float = 0.0  # the rounds consider only the matches that first have this posterior
    least_uncertainty: float = 0.0  # a pair with less goes straight to the last round's network
    widest: int = MAX_LENGTH  # only kept for the file, whose first readers cut each row to this

    def __repr__(self) -> str:
        return f"StructureModel({self.name!r})"

    @property
    def last(self) -> Machine:
        return self.rounds[-1].machine

    @cached_property
    def in_windows(self) -> "StructureModel":
        """The same model, except that in a long sequence it pairs only bases that are close."""

        def narrowed(grammar: Grammar) -> Grammar:
            return replace(grammar, long_span=NARROW_SPAN)

        def narrowed_round(round_: Round) -> Round:
            refolding = round_.refolding
            if refolding:
                refolding = replace(refolding, grammar=narrowed(refolding.grammar))
            return replace(round_, refolding=refolding)

        rounds = tuple(map(narrowed_round, self.rounds))
        grammar = narrowed(self.grammar) if self.grammar else None
        return replace(self, rounds=rounds, grammar=grammar)
