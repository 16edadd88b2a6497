"""From the scores of `further_jobs` to their tables."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.families.adding import DISTANT
from mealign.benchmark.families.conditions import CONDITIONS
from mealign.benchmark.families.methods import EXCESSES

_MEANS = ["method", "n", "failed", "f1", "seconds", "delta_f1", "delta_f1_low", "delta_f1_high"]


def further_tables(
    job: str, parts: Sequence[pd.DataFrame], bootstrap: Bootstrap
) -> dict[str, pd.DataFrame]:
    scores = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
    ranks = scores.groupby("method", sort=False).ngroup()
    scores = (
        scores.assign(rank=ranks).sort_values(["rank", "set"], kind="stable").drop(columns="rank")
    )
    if job == "scaling":
        return {job: scores[["method", "size", "f1", "width", "seconds", "failure"]]}
    summary = (_adding if job == "adding" else _conditions)(scores, bootstrap)
    return {
        job: summary,
        f"{job}_scores": scores.drop(columns=["residues", *EXCESSES], errors="ignore"),
    }


def _conditions(scores: pd.DataFrame, bootstrap: Bootstrap) -> pd.DataFrame:
    """`delta_f1` is against the same method on the clean set, which a simulated set lacks."""
    rows = []
    for _, own in scores.groupby("method", sort=False):
        clean = own[own["condition"] == "clean"].set_index("family")["f1"]
        for condition in CONDITIONS:
            some = own[own["condition"] == condition]
            if len(some):
                means = _means(some, some["f1"] - some["family"].map(clean), bootstrap)
                widths = some["width"].astype(float)
                worst = some.sort_values("f1", kind="stable").iloc[0]
                rows.append(
                    [condition, *means, widths.mean(), widths.max(), worst["set"], worst["f1"]]
                )
    columns = ["condition", *_MEANS, "width", "widest", "worst_set", "worst_f1"]
    return pd.DataFrame(rows, columns=columns)


def _adding(scores: pd.DataFrame, bootstrap: Bootstrap) -> pd.DataFrame:
    """`delta_f1` is how far the first method is ahead of each."""
    rows = []
    for subset, chosen in (("all", scores), ("distant", scores[scores["nearest"] < DISTANT])):
        each = [own.set_index(["set", "row"]) for _, own in chosen.groupby("method", sort=False)]
        for own in each:
            residues = own["residues"].sum()
            error = own[list(EXCESSES)].sum().abs().sum() / residues if residues else np.nan
            rows.append(
                [
                    subset,
                    *_means(own, each[0]["f1"].reindex(own.index) - own["f1"], bootstrap),
                    error,
                ]
            )
    return pd.DataFrame(rows, columns=["subset", *_MEANS, "calibration_error"])


def _means(own: pd.DataFrame, gains: pd.Series, bootstrap: Bootstrap) -> list[object]:
    gain = bootstrap.mean(gains.to_numpy(), own["group"])
    return [
        own["method"].iloc[0],
        len(own),
        int((own["failure"] != "").sum()),
        own["f1"].mean(),
        own["seconds"].sum(),
        *gain,
    ]
