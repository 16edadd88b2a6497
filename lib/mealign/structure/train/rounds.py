"""Train a structure model one round after another, each on what the earlier ones give."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from mealign.arrays import Floats, Integers, Sequences
from mealign.engine.band.values import EVIDENCE_LIMIT
from mealign.engine.batch import Batch
from mealign.engine.memory import Budget, memory_limit
from mealign.engine.threads import in_parts
from mealign.model.machine import Machine
from mealign.structure import rounds
from mealign.structure.fold.bonus_features import BONUS_FEATURES
from mealign.structure.fold.bonuses import Homologues
from mealign.structure.fold.grammar import Grammar, allowed
from mealign.structure.match.evidence import Progress, evidence_and_features
from mealign.structure.match.features import FEATURES
from mealign.structure.match.network import Network
from mealign.structure.model import Refolding, Round, StructureModel
from mealign.structure.pair_rounds import PairRounds
from mealign.structure.train.folding import Folded, starting_grammar, train_folding
from mealign.training import parameters
from mealign.training.descent import Schedule, descend
from mealign.training.objectives import Example

_NOTABLE = 1e-3  # a cell with a smaller gradient is left out of the network's
_DIGITS = 4  # kept of each weight, so that the file stays small


class Known(NamedTuple):
    """An example with the consensus structure laid on each sequence, if it has one."""

    example: Example
    structures: tuple[Integers, Integers] | None
    fold_weight: float


@dataclass(frozen=True)
class Recipe:
    units: tuple[int, ...] = (32, 16)
    cutoff: float = 1e-4
    least_doubt: float = 0.07
    least_paired: float = 0.3  # the share of its residues, for a sequence to teach the first fold
    fold_examples: int = 20_000  # at most, for the first fold; half as many for each later one
    passes: tuple[int, ...] = (2, 1, 2)  # for each round
    rate: float = 0.008
    prior: float = 3.0


def train_structure(
    first: Machine, known: Sequence[Known], seed: int, threads: int = 1, recipe: Recipe = Recipe()
) -> StructureModel:
    trainer = Trainer(first, known, seed, threads, recipe)
    trainer.begin(trainer.first_grammar())
    for number, passes in enumerate(recipe.passes, 1):
        trainer.add_round(passes, is_last=number == len(recipe.passes))
    return trainer.model


class Trainer:
    """Holds every example's `Progress`, in parts of pairs of like size."""

    def __init__(
        self, first: Machine, known: Sequence[Known], seed: int, threads: int, recipe: Recipe
    ) -> None:
        self.known = known
        self.seed = seed
        self.threads = threads
        self.recipe = recipe
        self.model = StructureModel("structure", first, (), None, recipe.cutoff, recipe.least_doubt)
        self.budget = Budget(memory_limit())
        self.sure: list[tuple[Integers, Progress]] = []
        self.doubtful: list[tuple[Integers, Progress]] = []

    def first_grammar(self) -> Grammar:
        """On each different sequence that is well structured."""
        examples = {}
        for known in self.known:
            for codes, partners in zip(
                (known.example.x, known.example.y), known.structures or (), strict=False
            ):
                if (allowed(codes, partners) >= 0).mean() >= self.recipe.least_paired:
                    examples[codes.tobytes()] = codes, partners, known.fold_weight
        folded = [
            Folded.of(Homologues.none(Sequences.of([c])), 0, p, w) for c, p, w in examples.values()
        ]
        start = Refolding(starting_grammar(), np.zeros((2, len(BONUS_FEATURES))))
        return self._fold_training(start, folded, self.recipe.fold_examples, 0.04).grammar

    def begin(self, grammar: Grammar) -> None:
        self.model = replace(self.model, grammar=grammar)
        sequences = Sequences.of(
            [s for known in self.known for s in (known.example.x, known.example.y)]
        )
        batch = Batch(sequences.codes, sequences.spans.reshape(-1, 4))
        source = PairRounds(self.model)

        def begin_part(places: Integers) -> None:
            progress = source.begin(batch.select(places), self.budget)
            is_doubtful = rounds.doubt(progress.posteriors) >= self.model.least_doubt
            for chosen, parts in ((is_doubtful, self.doubtful), (~is_doubtful, self.sure)):
                if chosen.any():
                    parts.append(
                        (places[chosen], rounds.some_pairs(progress, np.flatnonzero(chosen)))
                    )

        in_parts(batch, begin_part, self.threads)
        for parts in (self.sure, self.doubtful):
            parts.sort(key=lambda part: part[0][0])  # threads finish in any order

    def add_round(self, passes: int, is_last: bool) -> None:
        model = self.model
        refolding = None
        features = tuple(name for name in FEATURES if not name.startswith("first_"))
        network = Network.starting(features, self.recipe.units, self.seed)
        machine = model.first
        if model.rounds:
            earlier = model.rounds[-1]
            self._advance(
                lambda progress: rounds.realigned(progress, earlier, model.cutoff, self.budget)
            )
            refolding = self._refolding(earlier.refolding)
            self._advance(lambda progress: rounds.refolded(progress, refolding, self.budget))
            network = _widened(earlier.network)
            machine = earlier.machine
        examples = [
            replace(self.known[place].example, features=progress, cells=progress.posteriors.cells)
            for place, progress in self._each(
                self.doubtful + self.sure if is_last else self.doubtful
            )
        ]
        weights = network.flat()
        evidence = partial(_evidence, network, model.cutoff)
        schedule = Schedule(
            self.seed, "brier", self.recipe.rate, 32, passes, prior=self.recipe.prior
        )
        machine, weights = descend(machine, examples, schedule, self.threads, evidence, weights)
        machine = parameters.with_weights(machine, parameters.flatten(machine).round(_DIGITS))
        new = Round(network.with_weights(weights.round(_DIGITS)), machine, refolding)
        self.model = replace(model, rounds=(*model.rounds, new))

    def _refolding(self, earlier: Refolding | None) -> Refolding:
        folded = []
        for place, progress in self._each(self.doubtful):
            known = self.known[place]
            if known.structures:
                homologues = rounds.homologues_in(progress)
                side = place % 2
                folded.append(
                    Folded.of(homologues, side, known.structures[side], known.fold_weight)
                )
        assert self.model.grammar
        start = earlier or Refolding(self.model.grammar, np.zeros((2, len(BONUS_FEATURES))))
        return self._fold_training(start, folded, self.recipe.fold_examples // 2, 0.02)

    def _fold_training(
        self, start: Refolding, folded: list[Folded], most: int, rate: float
    ) -> Refolding:
        folded = folded[:: -(-len(folded) // most)]
        found = train_folding(
            start, folded, self.seed, min(3, round(most / len(folded) + 0.3)), rate, self.threads
        )
        return Refolding(
            Grammar(found.grammar.weights.round(_DIGITS)), found.bonus_weights.round(_DIGITS)
        )

    def _advance(self, step: Callable[[Progress], Progress]) -> None:
        for k, (places, progress) in enumerate(self.doubtful):
            self.doubtful[k] = places, step(progress)

    @staticmethod
    def _each(parts: list[tuple[Integers, Progress]]) -> list[tuple[int, Progress]]:
        return [
            (place, rounds.some_pairs(progress, np.array([k])))
            for places, progress in parts
            for k, place in enumerate(places.tolist())
        ]


def _widened(network: Network) -> Network:
    """With every feature, and no weight yet on the new ones."""
    more = tuple(name for name in FEATURES if name not in network.features)
    first, *rest = network.layers
    layers = (np.pad(first, ((0, 0), (0, len(more)))), *rest)
    return Network(
        network.features + more, np.pad(network.linear, (0, len(more))), layers, network.output
    )


def _evidence(
    shape: Network, cutoff: float, weights: Floats, example: Example
) -> tuple[Floats, Callable[[Floats], Floats]]:
    network = shape.with_weights(weights)
    values, features = evidence_and_features(network, example.features, cutoff)

    def gradient(slope: Floats) -> Floats:
        cells = np.flatnonzero((np.abs(slope) > _NOTABLE) & (example.features.first_posteriors > 0))
        return network.gradient(features[:, cells], slope[cells])

    return values.astype(np.float64).clip(-EVIDENCE_LIMIT, EVIDENCE_LIMIT), gradient
