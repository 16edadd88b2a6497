"""Reduce the sums of `all_pairs` to tables."""

from typing import Any

import numpy as np
import pandas as pd

from mealign.arrays import Integers
from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.data.bands import BANDS
from mealign.benchmark.data.splitting import SIDES, Split
from mealign.benchmark.methods.all_pairs import SUMS, UNIT, Pool

_SCORES = list(SUMS[2:])


def reduce_sums(
    pool: Pool, sums: Integers, split: Split, bootstrap: Bootstrap
) -> dict[str, pd.DataFrame]:
    """`summary`, `bands` and `families`."""
    names = pd.DataFrame(pool.names, columns=["family", "group", "title", "rna_type"])
    names["split"] = names["group"].map(split.side)

    def means(own: Integers) -> pd.DataFrame:
        table = pd.concat([names, pd.DataFrame(own, columns=SUMS)], axis=1).query("n > 0")
        table[_SCORES] = table[_SCORES].div(table["n"] * UNIT, axis=0)
        return table.assign(delta_f1=table["f1_mea"] - table["f1_viterbi"])

    families = means(sums.sum(axis=1))
    bands = [
        {"band": band} | row
        for k, band in enumerate(BANDS)
        for row in _averages(means(sums[:, k]), bootstrap)
    ]
    return {
        "summary": pd.DataFrame(_averages(families, bootstrap)),
        "bands": pd.DataFrame(bands),
        "families": families,
    }


def _averages(families: pd.DataFrame, bootstrap: Bootstrap) -> list[dict[str, Any]]:
    """For each side and for both: with every pair counting once, and with every family."""
    rows = []
    for side in (*SIDES, "all"):
        own = families if side == "all" else families[families["split"] == side]
        for unit in ("pair", "family") if len(own) else ():
            weight = own["n"] if unit == "pair" else pd.Series(1, own.index)
            groups = (
                pd.concat([own["delta_f1"] * weight, weight], axis=1).groupby(own["group"]).sum()
            )
            low, high = bootstrap.interval_of_sums(*np.hsplit(groups.to_numpy(float), 2))
            rows.append(
                {"split": side, "weighted_by": unit, "families": len(own)}
                | {column: own[column].sum() for column in SUMS[:2]}
                | {c: np.average(own[c], weights=weight) for c in (*_SCORES, "delta_f1")}
                | {"delta_f1_low": low[0], "delta_f1_high": high[0]}
            )
    return rows
