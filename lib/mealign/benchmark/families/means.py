"""From each method's scores on each set to the benchmark's tables."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.families.agreement import Agreement
from mealign.benchmark.families.methods import COLUMNS, EXCESSES, OWN_COLUMNS

DISTANT = 0.65  # mean identity
METHOD = ["model", "decoder"]


def family_tables(
    sets: pd.DataFrame, parts: Sequence[pd.DataFrame], bootstrap: Bootstrap
) -> dict[str, pd.DataFrame]:
    """`scores`, with a row for each set and method, and `summary`."""
    scores = pd.concat([part for part in parts if len(part)], ignore_index=True)
    scores = scores.reindex(columns=OWN_COLUMNS).fillna({"failure": ""})
    ranks = scores.groupby(METHOD, sort=False).ngroup()
    scores = scores.assign(rank=ranks).sort_values(["rank", "set"]).drop(columns="rank")
    rows = []
    for size, own in sets.groupby("size"):
        for subset, some in (("all", own), ("distant", own[own["identity"] < DISTANT])):
            if len(some):
                rows += [
                    {"size": size, "subset": subset} | r for r in _means(some, scores, bootstrap)
                ]
    return {"scores": scores[[*COLUMNS, "structure_f1"]], "summary": pd.DataFrame(rows)}


def _means(
    sets: pd.DataFrame, scores: pd.DataFrame, bootstrap: Bootstrap
) -> Iterator[dict[str, Any]]:
    by_method = {
        method: own.set_index("set").reindex(sets["set"])
        for method, own in scores.groupby(METHOD, sort=False)
    }
    others = [method for method in by_method if method[1] == "external"]
    # An aligner that fails on the hard sets must not win by that.
    best = max(others, key=lambda method: by_method[method]["f1"].sum(), default=None)
    for (model, decoder), own in by_method.items():
        row = {"model": model, "decoder": decoder, "n": own["f1"].count()}
        row["failed"] = len(own) - row["n"]
        row |= {metric: own[metric].mean() for metric in Agreement._fields}
        row["width"] = own["width"].median() if row["n"] else np.nan
        row |= {"seconds": own["seconds"].sum(), "structure_f1": own["structure_f1"].mean()}
        residues = own["residues"].sum()
        row["calibration_error"] = (
            own[list(EXCESSES)].sum().abs().sum() / residues if residues else np.nan
        )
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
        yield row | {"best_other": best[0] if best else ""}
