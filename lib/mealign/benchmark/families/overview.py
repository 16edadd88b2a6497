"""Every method's means in every trial, as one small table."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.families import adding, means
from mealign.benchmark.families.views import calibration_error


def overview(scores: pd.DataFrame, bootstrap: Bootstrap) -> pd.DataFrame:
    """A line for each condition, subset and method. `lead` is the first method's over that one."""
    return pd.DataFrame(_lines(scores, bootstrap))


def _lines(scores: pd.DataFrame, bootstrap: Bootstrap) -> Iterator[dict[str, Any]]:
    for (trial, condition), lines in scores.groupby(["trial", "condition"], sort=False):
        is_distant = lines["identity"] < means.DISTANT
        has_added_rows = lines["row"].notna().any()
        if has_added_rows:
            is_distant = lines["nearest"] < adding.DISTANT
        subsets = {"all": lines}
        if is_distant.any() and not is_distant.all():
            subsets["distant"] = lines[is_distant]

        for subset, chosen in subsets.items():
            by_method = dict(list(chosen.groupby("method", sort=False)))
            first = next(iter(by_method.values()))
            for method, its_lines in by_method.items():
                about = {"trial": trial, "condition": condition, "subset": subset, "method": method}
                yield about | _means(its_lines, first, bootstrap)


def _means(lines: pd.DataFrame, first: pd.DataFrame, bootstrap: Bootstrap) -> dict[str, Any]:
    """`first` is the first method's lines. It has the same sets as `lines`, in the same order."""
    leads = first["f1"].to_numpy() - lines["f1"].to_numpy()
    lead, low, high = bootstrap.mean(leads, lines["group"])
    return {
        "version": lines["version"].iloc[0],
        "n": len(lines),
        "failed": int((lines["failure"] != "").sum()),
        "f1": lines["f1"].mean(),
        "worst_f1": lines["f1"].min(),
        "lead": lead,
        "lead_low": low,
        "lead_high": high,
        "width": lines["width"].mean(),
        "frame_breaks": lines["frame_breaks"].mean(),
        "calibration_error": calibration_error(lines),
        "cpu_seconds": lines["cpu_seconds"].mean(),
        "peak_mb": lines["peak_mb"].max(),
    }
