"""A model that aligns and folds by turns, each in the light of the other."""

from dataclasses import dataclass
from typing import Any

from mealign.engine.band import Reach
from mealign.engine.batch import EvidenceSource
from mealign.model.machine import Floats, Machine
from mealign.model.staged import StagedModel
from mealign.structure.grammar import Grammar
from mealign.structure.network import Network

EVERY_CELL = Reach(0.0)


@dataclass(frozen=True, eq=False)
class Refolding:
    grammar: Grammar
    hints: Floats  # (2, HINTS); see `folding.fold_again`


@dataclass(frozen=True, eq=False)
class Round:
    """Perhaps fold again; then weigh each possible match, and align with those weights."""

    network: Network
    machine: Machine
    refolding: Refolding | None = None


@dataclass(frozen=True, eq=False, repr=False)
class StructureModel(StagedModel):
    """Version 1 of the file has the case of one round, every cell, and ViennaRNA's folds."""

    rounds: tuple[Round, ...]
    grammar: Grammar | None = None  # of the first folds; without one, ViennaRNA makes them
    reach: Reach = EVERY_CELL  # the cells of the first posterior that the rounds consider
    least_doubt: float = 0.0  # a pair with less goes straight to the last round's network

    def __repr__(self) -> str:
        return f"StructureModel({self.name!r})"

    @property
    def last(self) -> Machine:
        return self.rounds[-1].machine

    def evidence_source(self) -> EvidenceSource:
        from mealign.structure.rounds import PairRounds  # numba takes a while to import

        return PairRounds(self)

    def require_tools(self) -> None:
        from mealign.structure.vienna import vienna

        if self.grammar is None:
            vienna()

    def body(self) -> tuple[int, dict[str, Any]]:
        from mealign.structure.files import body_of

        return body_of(self)
