"""Train a structure model one round after another, each on what the earlier ones give."""

import math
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

_Parts = list[tuple[Integers, Progress]]  # each with its pairs' places among the examples


class Known(NamedTuple):
    """An example with the consensus structure laid on each sequence, if it has one."""

    example: Example
    structures: tuple[Integers, Integers] | None
    fold_weight: float


@dataclass(frozen=True)
class Recipe:
    units: tuple[int, ...] = (32, 16)
    cutoff: float = 1e-4
    least_doubt: float = 0.07  # the model's `least_uncertainty`; provenance stores this name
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
        self.model = StructureModel(
            name="structure",
            first=first,
            rounds=(),
            cutoff=recipe.cutoff,
            least_uncertainty=recipe.least_doubt,
        )
        self.budget = Budget(memory_limit())
        self.certain: _Parts = []  # these pairs take none of the rounds but the last
        self.uncertain: _Parts = []

    def first_grammar(self) -> Grammar:
        """It is trained on each different sequence that is well structured."""
        examples = {}
        for known in self.known:
            if not known.structures:
                continue
            pair = known.example.x, known.example.y
            for codes, partners in zip(pair, known.structures, strict=True):
                paired_share = (allowed(codes, partners) >= 0).mean()
                if paired_share >= self.recipe.least_paired:
                    examples[codes.tobytes()] = codes, partners, known.fold_weight

        folded = []
        for codes, partners, weight in examples.values():
            alone = Homologues.none(Sequences.of([codes]))
            folded.append(Folded.of(alone, 0, partners, weight))
        start = Refolding(starting_grammar(), np.zeros((2, len(BONUS_FEATURES))))
        return self._fold_training(start, folded, self.recipe.fold_examples, rate=0.04).grammar

    def begin(self, grammar: Grammar) -> None:
        self.model = replace(self.model, grammar=grammar)
        pairs = [(known.example.x, known.example.y) for known in self.known]
        sequences = Sequences.of([codes for pair in pairs for codes in pair])
        batch = Batch(sequences.codes, sequences.spans.reshape(-1, 4))
        source = PairRounds(self.model)

        def begin_part(places: Integers) -> None:
            progress = source.begin(batch.select(places), self.budget)
            is_uncertain = rounds.uncertainties(progress.posteriors) >= self.model.least_uncertainty
            for is_chosen, parts in ((is_uncertain, self.uncertain), (~is_uncertain, self.certain)):
                if is_chosen.any():
                    selected = rounds.select_pairs(progress, np.flatnonzero(is_chosen))
                    parts.append((places[is_chosen], selected))

        in_parts(batch, begin_part, self.threads)
        for parts in (self.certain, self.uncertain):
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
                partial(rounds.realigned, round_=earlier, cutoff=model.cutoff, budget=self.budget)
            )
            refolding = self._refolding(earlier.refolding)
            self._advance(partial(rounds.refolded, refolding=refolding, budget=self.budget))
            network = _widened(earlier.network)
            machine = earlier.machine

        parts = self.uncertain + self.certain if is_last else self.uncertain
        examples = [
            replace(self.known[place].example, features=progress, cells=progress.posteriors.cells)
            for place, progress in _single_pairs(parts)
        ]
        weights = network.flat()
        evidence = partial(_evidence, network, model.cutoff)
        schedule = Schedule(
            seed=self.seed,
            objective="brier",
            rate=self.recipe.rate,
            batch=32,
            max_passes=passes,
            prior=self.recipe.prior,
        )
        machine, weights = descend(machine, examples, schedule, self.threads, evidence, weights)

        machine = parameters.with_weights(machine, parameters.flatten(machine).round(_DIGITS))
        network = network.with_weights(weights.round(_DIGITS))
        self.model = replace(model, rounds=(*model.rounds, Round(network, machine, refolding)))

    def _refolding(self, earlier: Refolding | None) -> Refolding:
        folded = []
        for place, progress in _single_pairs(self.uncertain):
            known = self.known[place]
            if known.structures:
                homologues = rounds.homologues_in(progress)
                side = place % 2
                partners = known.structures[side]
                folded.append(Folded.of(homologues, side, partners, known.fold_weight))
        assert self.model.grammar
        start = earlier or Refolding(self.model.grammar, np.zeros((2, len(BONUS_FEATURES))))
        return self._fold_training(start, folded, self.recipe.fold_examples // 2, rate=0.02)

    def _fold_training(
        self, start: Refolding, folded: list[Folded], most_examples: int, rate: float
    ) -> Refolding:
        stride = math.ceil(len(folded) / most_examples)
        folded = folded[::stride]
        passes = min(3, round(most_examples / len(folded) + 0.3))
        trained = train_folding(start, folded, self.seed, passes, rate, self.threads)
        grammar = Grammar(trained.grammar.weights.round(_DIGITS))
        return Refolding(grammar, trained.bonus_weights.round(_DIGITS))

    def _advance(self, step: Callable[[Progress], Progress]) -> None:
        for k, (places, progress) in enumerate(self.uncertain):
            self.uncertain[k] = places, step(progress)


def _single_pairs(parts: _Parts) -> list[tuple[int, Progress]]:
    """Each pair's place among the examples, and its progress alone."""
    return [
        (place, rounds.select_pairs(progress, np.array([k])))
        for places, progress in parts
        for k, place in enumerate(places.tolist())
    ]


def _widened(network: Network) -> Network:
    """The network with every feature, and no weight yet on the new ones."""
    new_features = tuple(name for name in FEATURES if name not in network.features)
    padding = (0, len(new_features))
    first_layer, *later_layers = network.layers
    return Network(
        features=network.features + new_features,
        linear=np.pad(network.linear, padding),
        layers=(np.pad(first_layer, ((0, 0), padding)), *later_layers),
        output=network.output,
    )


def _evidence(
    template: Network, cutoff: float, weights: Floats, example: Example
) -> tuple[Floats, Callable[[Floats], Floats]]:
    network = template.with_weights(weights)
    values, features = evidence_and_features(network, example.features, cutoff)

    def gradient(slope: Floats) -> Floats:
        is_possible = example.features.first_posteriors > 0
        cells = np.flatnonzero((np.abs(slope) > _NOTABLE) & is_possible)
        return network.gradient(features[:, cells], slope[cells])

    return values.astype(np.float64).clip(-EVIDENCE_LIMIT, EVIDENCE_LIMIT), gradient
