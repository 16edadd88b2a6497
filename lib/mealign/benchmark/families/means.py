"""From each method's scores on each set to the benchmark's tables."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.analysis.leads import leads_of
from mealign.benchmark.families.agreement import Agreement
from mealign.benchmark.families.views import calibration_error

DISTANT = 0.65  # mean identity
METHOD = ["model", "decoder"]
_SCORES = ["set", *METHOD, *Agreement._fields, "seconds", "failure", "structure_f1"]


def label_of(row: Any) -> str:
    return row.model + {"mea": ", MEA", "viterbi": ", Viterbi", "external": ""}[row.decoder]


def family_leads(
    aligner: str, sets: pd.DataFrame, scores: pd.DataFrame, bootstrap: Bootstrap
) -> pd.DataFrame:
    labels = [label_of(row) for row in scores.itertuples()]
    f1 = scores.assign(label=labels).pivot(index="set", columns="label", values="f1")
    by_size = sets.set_index("set").groupby("size")["group"]
    subsets = {f"sets of {size}": groups for size, groups in by_size}
    return leads_of(aligner, f1, subsets, bootstrap)


def family_tables(
    sets: pd.DataFrame, scores: pd.DataFrame, bootstrap: Bootstrap
) -> dict[str, pd.DataFrame]:
    """The tables `scores`, with a row for each set and method, and `summary`."""
    rows = []
    for size, of_size in sets.groupby("size"):
        distant = of_size[of_size["identity"] < DISTANT]
        for subset, chosen in (("all", of_size), ("distant", distant)):
            if chosen.empty:
                continue
            for means in _means(chosen, scores, bootstrap):
                rows.append({"size": size, "subset": subset} | means)
    return {"scores": scores[_SCORES], "summary": pd.DataFrame(rows)}


def _means(
    sets: pd.DataFrame, scores: pd.DataFrame, bootstrap: Bootstrap
) -> Iterator[dict[str, Any]]:
    by_method = {
        method: lines.set_index("set").reindex(sets["set"])
        for method, lines in scores.groupby(METHOD, sort=False)
    }
    others = [method for method in by_method if method[1] == "external"]
    best_other = max(others, key=lambda method: by_method[method]["f1"].sum(), default=None)
    for (model, decoder), lines in by_method.items():
        row = {"model": model, "decoder": decoder, "n": len(lines)}
        row["failed"] = int((lines["failure"] != "").sum())
        row |= {metric: lines[metric].mean() for metric in Agreement._fields}
        row["width"] = lines["width"].median() if row["failed"] < row["n"] else np.nan
        row |= {"seconds": lines["seconds"].sum(), "structure_f1": lines["structure_f1"].mean()}
        row["calibration_error"] = calibration_error(lines)

        rivals = {"over_viterbi": None, "over_best_viterbi": None}
        if decoder == "mea":
            rivals["over_viterbi"] = by_method.get((model, "viterbi"))
            rivals["over_best_viterbi"] = by_method.get(("rna-viterbi", "viterbi"))
        rivals["over_other"] = by_method.get(best_other)
        by_set = {"f1": lines["f1"]}
        for name, rival in rivals.items():
            rival_f1 = np.nan if rival is None else rival["f1"]
            by_set[name] = lines["f1"] - rival_f1

        for name, values in by_set.items():
            mean, low, high = bootstrap.mean(values.to_numpy(), sets["group"])
            row |= {name: mean, f"{name}_low": low, f"{name}_high": high}
        row["f1_low"], row["f1_high"] = np.clip([row["f1_low"], row["f1_high"]], 0, 1)
        row["best_other"] = best_other[0] if best_other else ""
        yield row | {"cpu_seconds": lines["cpu_seconds"].sum(), "peak_mb": lines["peak_mb"].max()}
