"""Fit a grammar, and the weights of the bonuses, for the conditional likelihood of structures."""

import math
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from mealign.arrays import Floats, Integers
from mealign.structure.fold import grammar as rules
from mealign.structure.fold.bonuses import Homologues
from mealign.structure.fold.grammar import PAIR_OF, PAIRS, SIZES, SMALL, STACK, Grammar
from mealign.structure.model import Refolding
from mealign.structure.train.folding_gradient import expected_uses
from mealign.training.descent import Adam

_BATCH = 32


class Folded(NamedTuple):
    """A sequence with its known structure. `sequence` is its number among the homologues."""

    homologues: Homologues
    sequence: int
    partners: Integers
    uses: rules.Uses
    weight: float

    @classmethod
    def of(
        cls, homologues: Homologues, sequence: int, partners: Integers, weight: float
    ) -> "Folded":
        codes = homologues.sequences.codes_of(sequence)
        partners = rules.allowed(codes, partners)
        return cls(homologues, sequence, partners, rules.uses_of(codes, partners), weight)


def starting_grammar() -> Grammar:
    """Stacks gain by the strength of their pairs, and loops cost."""
    grammar = Grammar(np.zeros(sum(SIZES)))
    strength = np.array([0.5, 0.5, 1.0, 1.0, 0.0, 0.0])  # in the order of `PAIRS`
    beside = grammar.parts["beside"]
    sizes = np.add.outer(range(SMALL + 1), range(SMALL + 1))
    for pair in range(len(PAIRS)):
        beside[STACK, pair] = np.where(PAIR_OF >= 0, strength[pair] + strength[PAIR_OF], 0)
    beside[rules.MULTI] = -4.0
    grammar.parts["hairpin"][:] = -4.0 - 0.05 * np.arange(len(grammar.parts["hairpin"]))
    grammar.parts["small"][:] = -2.5 - 0.3 * sizes

    scalars = grammar.weights[-4:]
    scalars[rules.FAR] = -6.0
    scalars[rules.LOOP_RESIDUE] = -0.1
    scalars[rules.MULTI_RESIDUE] = -0.02
    scalars[rules.MULTI_BRANCH] = -0.2
    return grammar


def loss_and_gradient(folding: Refolding, example: Folded) -> tuple[float, Floats] | None:
    """-log P(structure), and its gradient by the grammar's weights and then the bonuses'. None if
    the sums are out of range."""
    grammar = folding.grammar
    log_total, counts, by_bonus = expected_uses(
        grammar, folding.bonus_weights, example.homologues, example.sequence, example.partners
    )
    if np.isnan(log_total):
        return None
    score, uses = rules.score(grammar, example.uses)
    return log_total - score, np.append(counts - uses, by_bonus)


def train_folding(
    start: Refolding,
    examples: Sequence[Folded],
    seed: int,
    passes: int,
    rate: float,
    threads: int = 1,
) -> Refolding:
    """Adam, at a rate that falls evenly to 0. Each sequence counts by its weight over its length.

    A weight of `beside` is the sum of three: its own, one for its kind and pair, and one for its
    kind and neighbours. So a rare one follows those like it.
    """
    origin = np.append(start.grammar.weights, start.bonus_weights)
    rng = np.random.default_rng(seed)

    places = np.arange(SIZES[0])  # of `beside`: 6 kinds, by 6 pairs, by 25 neighbours
    by_kind_and_pair = places // 25
    by_kind_and_neighbours = places // 150 * 25 + places % 25
    groups = [np.arange(len(origin)), by_kind_and_pair, by_kind_and_neighbours]
    changes = [np.zeros(group.max() + 1) for group in groups]
    adams = [Adam(len(change), rate) for change in changes]
    batches_per_pass = math.ceil(len(examples) / _BATCH)
    steps = passes * batches_per_pass

    def current() -> Refolding:
        weights = origin.copy()
        for group, change in zip(groups, changes, strict=True):
            weights[: len(group)] += change[group]
        bonus_weights = weights[sum(SIZES) :].reshape(start.bonus_weights.shape)
        return Refolding(Grammar(weights[: sum(SIZES)]), bonus_weights)

    def take_step(slope: Floats) -> None:
        for group, change, adam in zip(groups, changes, adams, strict=True):
            adam.rate = rate * (1 - adam.steps / steps)
            group_slope = np.bincount(group, slope[: len(group)])
            prior = 10 * change / len(examples)
            change -= adam.step(group_slope + prior)

    with ThreadPoolExecutor(threads) as pool:
        mapping = pool.map if threads > 1 else map
        for number in range(1, passes + 1):
            total = 0.0
            order = rng.permutation(len(examples))
            for chosen in np.array_split(order, batches_per_pass):
                batch = [examples[place] for place in chosen]
                slope = np.zeros(len(origin))
                results = mapping(partial(loss_and_gradient, current()), batch)
                for example, result in zip(batch, results, strict=True):
                    if result is None:
                        continue
                    loss, gradient = result
                    weight = example.weight * 100 / len(example.partners)
                    total = total + weight * loss
                    slope = slope + weight * gradient / len(batch)
                take_step(slope)
            print(f"folding, pass {number}: loss {total / len(examples):.3f}", file=sys.stderr)
    return current()
