"""Reduce the sums of `all_pairs` to tables."""

from typing import Any

import numpy as np
import pandas as pd

from mealign.arrays import Integers
from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.data.bands import BANDS
from mealign.benchmark.data.splitting import SIDES, Split
from mealign.benchmark.methods.all_pairs import SUMS, UNIT, Pool

_COUNTS = SUMS[:2]
_SCORES = list(SUMS[2:])


def reduce_sums(
    pool: Pool, sums: Integers, split: Split, bootstrap: Bootstrap
) -> dict[str, pd.DataFrame]:
    """The tables `summary`, `bands` and `families`, from (families, bands, `SUMS`) sums."""
    names = pd.DataFrame(pool.names, columns=["family", "group", "title", "rna_type"])
    names["split"] = names["group"].map(split.side)

    def means(family_sums: Integers) -> pd.DataFrame:
        table = pd.concat([names, pd.DataFrame(family_sums, columns=SUMS)], axis=1).query("n > 0")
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
    """The means of each side and of both: with every pair counting once, and with every family."""
    rows = []
    for side in (*SIDES, "all"):
        of_side = families if side == "all" else families[families["split"] == side]
        if of_side.empty:
            continue
        for unit in ("pair", "family"):
            weight = of_side["n"] if unit == "pair" else pd.Series(1, of_side.index)
            gains_and_weights = pd.concat([of_side["delta_f1"] * weight, weight], axis=1)
            by_group = gains_and_weights.groupby(of_side["group"]).sum()
            group_gains, group_weights = np.hsplit(by_group.to_numpy(float), 2)
            low, high = bootstrap.interval_of_sums(group_gains, group_weights)

            row = {"split": side, "weighted_by": unit, "families": len(of_side)}
            for column in _COUNTS:
                row[column] = of_side[column].sum()
            for column in (*_SCORES, "delta_f1"):
                row[column] = np.average(of_side[column], weights=weight)
            rows.append(row | {"delta_f1_low": low[0], "delta_f1_high": high[0]})
    return rows
