"""Leave one family out of the whole experiment: out of the fit, and out of the test mean."""

from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from mealign.alphabet import RNA
from mealign.benchmark.data.pairs import Pair, training_pairs
from mealign.benchmark.methods.accuracy import METRICS
from mealign.benchmark.methods.bulk_accuracy import Truth, evaluate
from mealign.decoding import VITERBI, Setting
from mealign.io.progress import progress
from mealign.model.counting import count, estimate

COLUMNS = ("model", "family", "refitted", "n", "f1_viterbi", "f1_mea", "delta_f1")


def folds(
    pairs: list[Pair], normalisation: str, pseudocount: float, setting: Setting, threads: int = 1
) -> Iterator[tuple[Any, ...]]:
    """A row of `COLUMNS` for each family. The MEA setting stays the one chosen on all of train.

    A family with no train pair leaves the counts, and so the model, as they were.
    """
    trained = defaultdict(list)
    for pair in training_pairs(pairs):
        trained[pair.family].append(pair.reference)
    counts = count(reference for own in trained.values() for reference in own)
    tested = [pair for pair in pairs if pair.split == "test"]
    truth = Truth.of([pair.reference for pair in tested], RNA)
    families = np.array([pair.family for pair in tested])

    def f1_without(family: str | None) -> Any:
        model = estimate(counts - count(trained.get(family or "", ())), normalisation, pseudocount)
        return evaluate(model, truth, [VITERBI, setting])[:, :, METRICS.index("f1")]

    whole = f1_without(None)
    left_out = sorted({pair.family for pair in pairs})
    with (
        ThreadPoolExecutor(threads) as pool,
        progress(f"jackknife of {normalisation}", "families", len(left_out)) as advance,
    ):
        scores = pool.map(lambda own: f1_without(own) if own in trained else whole, left_out)
        for family, f1 in zip(left_out, scores, strict=True):
            if (kept := families != family).any():
                viterbi, mea = f1[kept].mean(axis=0)
                refitted = family in trained
                yield normalisation, family, refitted, kept.sum(), viterbi, mea, mea - viterbi
            advance(1)
