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


def among(alignment: Alignment, other: Alignment) -> Any:
    """For each aligned pair of `alignment`, whether `other` has it too."""
    ours = alignment.pairs
    theirs = other.pairs
    partner = np.full(len(alignment.x), -1)
    partner[theirs[:, 0]] = theirs[:, 1]
    return partner[ours[:, 0]] == ours[:, 1]


def calibration_bins(stated: Floats, right: Any) -> Iterator[tuple[int, int, float, float]]:
    """For each tenth of stated probability: its number, count, mean, and share that is right."""
    bins = np.minimum(stated * BINS, BINS - 1).astype(int)
    for k in np.unique(bins).tolist():
        in_bin = bins == k
        yield k, int(in_bin.sum()), float(stated[in_bin].mean()), float(right[in_bin].mean())


def calibration_error(bins: pd.DataFrame) -> float:
    """The expected calibration error: how far stated is from observed, weighted by count."""
    errors = (bins["stated"] - bins["observed"]).abs()
    return float((bins["n"] * errors).sum() / bins["n"].sum())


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
        # The alignments come two for each pair, one for each setting.
        for pair, viterbi, mea in zip(pairs, alignments, alignments, strict=True):
            mea_confidence = mea.confidence
            viterbi_confidence = viterbi.confidence
            is_right = among(mea, pair.reference)
            stated.append(mea_confidence)
            right.append(is_right)

            shared_confidence = mea_confidence[among(mea, viterbi)]
            counts = len(viterbi_confidence), len(mea_confidence)
            masses = viterbi_confidence.sum(), mea_confidence.sum(), shared_confidence.sum()
            accuracy = is_right.sum() / max(1, len(mea_confidence))
            rows.append((name, pair.name, *counts, *masses, mea.expected_accuracy, accuracy))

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
    bins = []
    masses = []
    for name, model in models.items():
        model_bins, model_masses = diagnose(name, [(model, tested)], settings[name])
        bins.append(model_bins)
        masses.append(model_masses)
    return pd.concat(bins), pd.concat(masses)
