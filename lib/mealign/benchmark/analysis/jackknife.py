"""Leave one family out of the whole experiment: out of the fit, and out of the test mean."""

from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from mealign.alphabet import RNA
from mealign.arrays import Floats
from mealign.benchmark.data.pairs import Pair, training_pairs
from mealign.benchmark.methods.accuracy import METRICS
from mealign.decoding import VITERBI, Setting
from mealign.io.progress import progress
from mealign.model.counting import count, estimate

COLUMNS = ("model", "family", "refitted", "n", "f1_viterbi", "f1_mea", "delta_f1")
# Each refit scores the whole test side. So past so many train families, they go out in blocks.
MOST_FAMILIES = 400
BLOCKS = 100


def refits(train_families: int) -> int:
    return train_families if train_families <= MOST_FAMILIES else BLOCKS


def folds(
    pairs: list[Pair], normalisation: str, pseudocount: float, setting: Setting, threads: int = 1
) -> Iterator[tuple[Any, ...]]:
    """A row of `COLUMNS` for each family or block. The MEA setting stays the one chosen on train.

    A family with no train pair leaves the counts, and so the model, as they were.
    """
    from mealign.benchmark.methods.bulk_accuracy import Truth, evaluate  # this imports numba

    fold_of = _fold_names({pair.family for pair in training_pairs(pairs)})
    trained = defaultdict(list)
    places = defaultdict[str, list[int]](list)
    for pair in training_pairs(pairs):
        trained[fold_of[pair.family]].append(pair.reference)
    tested = [pair for pair in pairs if pair.split == "test"]
    for place, pair in enumerate(tested):
        places[fold_of.get(pair.family, pair.family)].append(place)
    counts = count(reference for own in trained.values() for reference in own)
    truth = Truth.of([pair.reference for pair in tested], RNA)

    def scores_without(fold: str) -> tuple[Floats, Floats]:
        """Each test pair's F1 by decoder, and the sums."""
        model = estimate(counts - count(trained.get(fold, ())), normalisation, pseudocount)
        # Apart, as in the scoring jobs, or Viterbi's ties could fall otherwise than there.
        scores = np.hstack([evaluate(model, truth, [own]) for own in (VITERBI, setting)])
        f1 = scores[:, :, METRICS.index("f1")]
        return f1, f1.sum(axis=0)

    whole = scores_without("")
    names = sorted(trained.keys() | places.keys())
    with (
        ThreadPoolExecutor(threads) as pool,
        progress(f"jackknife of {normalisation}", "folds", len(names)) as advance,
    ):
        scores = pool.map(lambda fold: scores_without(fold) if fold in trained else whole, names)
        for fold, (f1, sums) in zip(names, scores, strict=True):
            if kept := len(tested) - len(places[fold]):
                viterbi, mea = (sums - f1[np.array(places[fold], int)].sum(axis=0)) / kept
                yield normalisation, fold, fold in trained, kept, viterbi, mea, mea - viterbi
            advance(1)


def _fold_names(families: set[str]) -> dict[str, str]:
    """The fold in which each train family is left out."""
    if len(families) <= MOST_FAMILIES:
        return {family: family for family in families}
    return {
        family: f"block {k % BLOCKS + 1:03} of {BLOCKS}"
        for k, family in enumerate(sorted(families))
    }
