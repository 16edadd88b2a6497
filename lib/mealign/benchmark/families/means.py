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
    """`scores`, with a row for each set and method, and `summary`."""
    rows = []
    for size, own in sets.groupby("size"):
        for subset, some in (("all", own), ("distant", own[own["identity"] < DISTANT])):
            if len(some):
                rows += [
                    {"size": size, "subset": subset} | r for r in _means(some, scores, bootstrap)
                ]
    return {"scores": scores[_SCORES], "summary": pd.DataFrame(rows)}


def _means(
    sets: pd.DataFrame, scores: pd.DataFrame, bootstrap: Bootstrap
) -> Iterator[dict[str, Any]]:
    by_method = {
        method: own.set_index("set").reindex(sets["set"])
        for method, own in scores.groupby(METHOD, sort=False)
    }
    others = [method for method in by_method if method[1] == "external"]
    best = max(others, key=lambda method: by_method[method]["f1"].sum(), default=None)
    for (model, decoder), own in by_method.items():
        row = {"model": model, "decoder": decoder, "n": len(own)}
        row["failed"] = int((own["failure"] != "").sum())
        row |= {metric: own[metric].mean() for metric in Agreement._fields}
        row["width"] = own["width"].median() if row["failed"] < row["n"] else np.nan
        row |= {"seconds": own["seconds"].sum(), "structure_f1": own["structure_f1"].mean()}
        row["calibration_error"] = calibration_error(own)
        rivals = {
            "over_viterbi": by_method.get((model, "viterbi")) if decoder == "mea" else None,
            "over_best_viterbi": by_method.get(("rna-viterbi", "viterbi"))
            if decoder == "mea"
            else None,
            "over_other": by_method.get(best),
        }
        gains = {"f1": own["f1"]}
        gains |= {
            name: own["f1"] - (np.nan if r is None else r["f1"]) for name, r in rivals.items()
        }
        for name, values in gains.items():
            found = bootstrap.mean(values.to_numpy(), sets["group"])
            row |= dict(zip((name, f"{name}_low", f"{name}_high"), found, strict=True))
        row["f1_low"], row["f1_high"] = np.clip([row["f1_low"], row["f1_high"]], 0, 1)
        row["best_other"] = best[0] if best else ""
        yield row | {"cpu_seconds": own["cpu_seconds"].sum(), "peak_mb": own["peak_mb"].max()}
