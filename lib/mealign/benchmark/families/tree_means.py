"""The summary of the target `trees`, as a view of the table of scores."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.families.trees import UNMASKED

EVERY_LOCUS = "all"


def tree_summary(scores: pd.DataFrame, bootstrap: Bootstrap) -> pd.DataFrame:
    """A line for each kind of locus, method and mask. Differences are in tree error, and paired."""
    subsets = dict(list(scores.groupby("condition", sort=False)))
    if len(subsets) > 1:
        subsets[EVERY_LOCUS] = scores
    return pd.DataFrame(
        {"condition": condition} | line
        for condition, lines in subsets.items()
        for line in _lines(lines.set_index("set"), bootstrap)
    )


def _lines(scores: pd.DataFrame, bootstrap: Bootstrap) -> Iterator[dict[str, Any]]:
    unmasked = scores[scores["mask"] == UNMASKED]
    true = unmasked[unmasked["decoder"] == "reference"]
    first = unmasked[unmasked["method"] == unmasked["method"].iloc[0]]
    for (method, mask), lines in scores.groupby(["method", "mask"], sort=False):
        error = lines["tree_error"]
        values = {
            "tree_error": error,
            "over_true": error - true["tree_error"],
            "over_mea": error - first["tree_error"],
            "over_unmasked": error - unmasked.loc[unmasked["method"] == method, "tree_error"],
            "length_excess": lines["tree_length"] / true["tree_length"] - 1,
        }
        line = {"method": method, "mask": mask, "n": len(lines)}
        line["failed"] = int(lines["tree_length"].isna().sum())
        line |= {"f1": lines["f1"].mean(), "kept": lines["kept"].mean()}

        for name, by_set in values.items():
            # A tree may be many times too long, whereas an error is a share.
            largest = math.inf if name == "length_excess" else 1.0
            bounded = replace(bootstrap, largest=largest)
            mean, low, high = bounded.mean(by_set.to_numpy(), by_set.index.tolist())
            line |= {name: mean, f"{name}_low": low, f"{name}_high": high}
        yield line
