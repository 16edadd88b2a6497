"""The tables on conditions, on ever more rows and on adding, as views of the table of scores."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.families.adding import DISTANT
from mealign.benchmark.families.conditions import CONDITIONS
from mealign.benchmark.families.runner import COLUMNS, EXCESSES

_MEANS = ["method", "n", "failed", "f1", "seconds", "delta_f1", "delta_f1_low", "delta_f1_high"]
_OF_A_SET = ["set", "family", "group", "method", "seconds", "failure", "f1"]


def joined_scores(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The jobs' lines, in an order that does not depend on the shards."""
    with_lines = [part for part in parts if len(part)]
    scores = pd.concat(with_lines or parts[:1], ignore_index=True)
    ranks = scores.groupby(["trial", "method"], sort=False).ngroup()
    scores = scores.assign(rank=ranks).sort_values(["rank", "set"], kind="stable")
    return scores[list(COLUMNS)].reset_index(drop=True)


def calibration_error(scores: pd.DataFrame) -> float:
    residues = scores["residues"].sum()
    if not residues:
        return np.nan
    excess_by_bin = scores[list(EXCESSES)].sum()
    return excess_by_bin.abs().sum() / residues


def further_tables(scores: pd.DataFrame, bootstrap: Bootstrap) -> dict[str, pd.DataFrame]:
    conditions = scores[scores["trial"] == "conditions"]
    scaling = scores[scores["trial"] == "scaling"]
    adding = scores[scores["trial"] == "adding"].astype({"row": int})
    condition_columns = ["condition", *_MEANS, "width", "widest", "worst_set", "worst_f1"]
    adding_columns = ["subset", *_MEANS, "calibration_error"]
    return {
        "conditions": pd.DataFrame(_conditions(conditions, bootstrap), columns=condition_columns),
        "conditions_scores": conditions[[*_OF_A_SET, "condition", "width"]],
        "scaling": scaling[["method", "size", "f1", "width", "seconds", "failure"]],
        "adding": pd.DataFrame(_adding(adding, bootstrap), columns=adding_columns),
        "adding_scores": adding[[*_OF_A_SET, "row", "nearest"]],
    }


def _conditions(scores: pd.DataFrame, bootstrap: Bootstrap) -> Iterator[list[Any]]:
    """`delta_f1` is against the same method on the clean set, which a simulated set lacks."""
    for _, of_method in scores.groupby("method", sort=False):
        clean_f1 = of_method[of_method["condition"] == "clean"].set_index("family")["f1"]
        for condition in CONDITIONS:
            lines = of_method[of_method["condition"] == condition]
            if lines.empty:
                continue
            gains = lines["f1"] - lines["family"].map(clean_f1)
            means = _means(lines, gains, bootstrap)
            widths = lines["width"].astype(float)
            worst = lines.sort_values("f1", kind="stable").iloc[0]
            yield [condition, *means, widths.mean(), widths.max(), worst["set"], worst["f1"]]


def _adding(scores: pd.DataFrame, bootstrap: Bootstrap) -> Iterator[list[Any]]:
    """`delta_f1` is how far the first method is ahead of each."""
    distant = scores[scores["nearest"] < DISTANT]
    for subset, chosen in (("all", scores), ("distant", distant)):
        by_row = chosen.set_index(["set", "row"])
        by_method = [lines for _, lines in by_row.groupby("method", sort=False)]
        for lines in by_method:
            leads = by_method[0]["f1"].reindex(lines.index) - lines["f1"]
            yield [subset, *_means(lines, leads, bootstrap), calibration_error(lines)]


def _means(lines: pd.DataFrame, gains: pd.Series, bootstrap: Bootstrap) -> list[object]:
    return [
        lines["method"].iloc[0],
        len(lines),
        int((lines["failure"] != "").sum()),
        lines["f1"].mean(),
        lines["seconds"].sum(),
        *bootstrap.mean(gains.to_numpy(), lines["group"]),
    ]
