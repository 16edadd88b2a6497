"""From each method's scores on each set to the benchmark's tables."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.analysis.leads import leads_of
from mealign.benchmark.families.agreement import Agreement
from mealign.benchmark.families.methods import EXCESSES, OWN_COLUMNS

DISTANT = 0.65  # mean identity
METHOD = ["model", "decoder"]
_SCORES = ["set", *METHOD, *Agreement._fields, "seconds", "failure", "structure_f1"]


def joined_runs(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """A row for each method and set, in an order that does not depend on the shards."""
    scores = pd.concat([part for part in parts if len(part)], ignore_index=True)
    scores = scores.reindex(columns=OWN_COLUMNS).fillna({"failure": ""})
    ranks = scores.groupby(METHOD, sort=False).ngroup()
    return scores.assign(rank=ranks).sort_values(["rank", "set"]).drop(columns="rank")


def kept_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """Those of the first method, and of the other aligners."""
    is_first = (runs[METHOD] == runs[METHOD].iloc[0]).all(axis=1)
    return runs[is_first | (runs["decoder"] == "external")]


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
        row["f1_low"], row["f1_high"] = np.clip([row["f1_low"], row["f1_high"]], 0, 1)
        yield row | {"best_other": best[0] if best else ""}
