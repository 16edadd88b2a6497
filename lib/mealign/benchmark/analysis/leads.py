"""One method, the focus, beside each of the others."""

from collections.abc import Mapping

import pandas as pd

from mealign.benchmark.analysis.intervals import Bootstrap

COLUMNS = ["subset", "method", "n", "f1", "lead", "lead_low", "lead_high"]


def leads_of(
    focus: str,
    f1: pd.DataFrame,
    subsets: Mapping[str, pd.Series],
    bootstrap: Bootstrap,
) -> pd.DataFrame:
    """`f1` has a column for each method. A subset has the group of each of its rows."""
    rows = []
    for subset, groups in subsets.items():
        if groups.empty:
            continue
        scores = f1.loc[groups.index]
        best_first = scores.mean().sort_values(ascending=False, kind="stable")
        for method, mean in best_first.items():
            differences = scores[focus] - scores[method]
            lead = bootstrap.mean(differences.to_numpy(), groups.tolist())
            rows.append([subset, method, len(scores), mean, *lead])
    return pd.DataFrame(rows, columns=COLUMNS)
