"""What the posterior says about itself: calibration, and the mass that each decoder captures."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mealign.aligner.batches import align_settings
from mealign.alignment import Alignment
from mealign.arrays import Floats
from mealign.benchmark.data.pairs import Pair
from mealign.decoding import VITERBI, Setting
from mealign.model.kinds import Model

BINS = 10
CALIBRATION = ("model", "bin", "n", "stated", "observed")
MASS = (
    *("model", "pair", "aligned_viterbi", "aligned_mea", "mass_viterbi", "mass_mea"),
    *("mass_shared", "expected_accuracy", "accuracy"),
)


def among(found: Alignment, other: Alignment) -> Any:
    """For each aligned pair of `found`, whether `other` has it too."""
    partner = np.full(len(found.x), -1)
    theirs = other.pairs
    ours = found.pairs
    partner[theirs[:, 0]] = theirs[:, 1]
    return partner[ours[:, 0]] == ours[:, 1]


def calibration_bins(stated: Floats, right: Any) -> Iterator[tuple[int, int, float, float]]:
    """For each tenth of stated probability: its number, count, mean, and share that is right."""
    bins = np.minimum(stated * BINS, BINS - 1).astype(int)
    for k in np.unique(bins).tolist():
        own = bins == k
        yield k, int(own.sum()), float(stated[own].mean()), float(right[own].mean())


def calibration_error(bins: pd.DataFrame) -> float:
    """The expected calibration error: how far stated is from observed, weighted by count."""
    return float((bins["n"] * (bins["stated"] - bins["observed"]).abs()).sum() / bins["n"].sum())


def diagnose(
    name: str, cases: Sequence[tuple[Model, Sequence[Pair]]], setting: Setting
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Calibration over MEA's aligned pairs, and a row of `MASS` for each sequence pair."""
    stated = [np.empty(0)]
    right = [np.empty(0, bool)]
    rows = []
    for model, pairs in cases:
        sequences = ((pair.reference.x, pair.reference.y) for pair in pairs)
        alignments = align_settings(sequences, model, [VITERBI, setting])
        for pair, viterbi, mea in zip(pairs, alignments, alignments, strict=True):
            stated.append(mea.confidence)
            right.append(among(mea, pair.reference))
            masses = (viterbi.confidence, stated[-1], stated[-1][among(mea, viterbi)])
            counts = (len(masses[0]), len(masses[1]))
            accuracy = right[-1].sum() / max(1, counts[1])
            rows.append(
                (name, pair.name, *counts, *map(np.sum, masses), mea.expected_accuracy, accuracy)
            )
    bins = calibration_bins(np.concatenate(stated), np.concatenate(right))
    return (
        pd.DataFrame([(name, *row) for row in bins], columns=CALIBRATION),
        pd.DataFrame(rows, columns=MASS),
    )


def chosen_settings(chosen: pd.DataFrame) -> Mapping[str, Setting]:
    return {row.model: Setting("mea", row.scheme, row.gamma) for row in chosen.itertuples()}


def diagnose_all(
    models: Mapping[str, Model], pairs: Sequence[Pair], chosen: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`diagnose` on the test side, for each model at its chosen setting."""
    tested = [pair for pair in pairs if pair.split == "test"]
    settings = chosen_settings(chosen)
    bins, masses = zip(
        *(diagnose(name, [(model, tested)], settings[name]) for name, model in models.items()),
        strict=True,
    )
    return pd.concat(bins), pd.concat(masses)
