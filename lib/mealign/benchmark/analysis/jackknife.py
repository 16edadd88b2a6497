"""Leave one family out of the whole experiment: out of the fit, and out of the test mean."""

from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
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
    train_references = defaultdict(list)  # by fold
    for pair in training_pairs(pairs):
        train_references[fold_of[pair.family]].append(pair.reference)
    counts = count(chain.from_iterable(train_references.values()))

    tested = [pair for pair in pairs if pair.split == "test"]
    test_places = defaultdict[str, list[int]](list)  # by fold
    for place, pair in enumerate(tested):
        test_places[fold_of.get(pair.family, pair.family)].append(place)
    truth = Truth.of([pair.reference for pair in tested], RNA)

    def refitted_without(fold: str) -> tuple[Floats, Floats]:
        """Each test pair's F1 by decoder, and the sums."""
        left_out = count(train_references.get(fold, ()))
        model = estimate(counts - left_out, normalisation, pseudocount)
        # The decoders run apart, as in the scoring jobs, so that Viterbi's ties fall as there.
        viterbi = evaluate(model, truth, [VITERBI])
        mea = evaluate(model, truth, [setting])
        f1 = np.hstack([viterbi, mea])[:, :, METRICS.index("f1")]
        return f1, f1.sum(axis=0)

    with_every_fold = refitted_without("")

    def scores_without(fold: str) -> tuple[Floats, Floats]:
        return refitted_without(fold) if fold in train_references else with_every_fold

    names = sorted(train_references.keys() | test_places.keys())
    with (
        ThreadPoolExecutor(threads) as pool,
        progress(f"jackknife of {normalisation}", "folds", len(names)) as advance,
    ):
        for fold, (f1, sums) in zip(names, pool.map(scores_without, names), strict=True):
            left_out = np.array(test_places[fold], int)
            kept = len(tested) - len(left_out)
            if kept:
                viterbi, mea = (sums - f1[left_out].sum(axis=0)) / kept
                is_refitted = fold in train_references
                yield normalisation, fold, is_refitted, kept, viterbi, mea, mea - viterbi
            advance(1)


def _fold_names(families: set[str]) -> dict[str, str]:
    """The fold in which each train family is left out."""
    if len(families) <= MOST_FAMILIES:
        return {family: family for family in families}
    return {
        family: f"block {k % BLOCKS + 1:03} of {BLOCKS}"
        for k, family in enumerate(sorted(families))
    }
