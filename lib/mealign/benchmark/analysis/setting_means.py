"""Join the jobs' scores, and reduce them to a row for each split and setting."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.methods.accuracy import METRICS
from mealign.benchmark.methods.other_aligners import RUN_COLUMNS
from mealign.decoding import SCHEMES, VITERBI, Setting

SETTING = ["model", "decoder", "scheme", "gamma"]
BASELINE = "conditional"
Key = tuple[str, str, str, float]  # the values of `SETTING`; γ is 0 where there is none


def key_of(row: Any) -> Key:
    gamma = 0.0 if np.isnan(row.gamma) else row.gamma
    return row.model, row.decoder, row.scheme, gamma


def viterbi_of(model: str) -> Key:
    return model, "viterbi", "", 0.0


def baseline_of(key: Key) -> Key:
    """The setting that `delta_f1` is measured against."""
    model, decoder, _, _ = key
    return viterbi_of(BASELINE if decoder == "external" else model)


def f1_matrix(pairs: pd.DataFrame, scores: pd.DataFrame) -> pd.DataFrame:
    """F1 with a row for each of `pairs` and a column for each `Key`."""
    wide = scores.fillna({"gamma": 0.0}).pivot(index="pair", columns=SETTING, values="f1")
    return wide.reindex(pairs["pair"]).reset_index(drop=True)


def join_scores(
    pairs: pd.DataFrame, parts: Sequence[pd.DataFrame], runs: pd.DataFrame, models: Sequence[str]
) -> pd.DataFrame:
    """One table, in an order that does not depend on how the work was cut up."""
    external = runs.drop(columns=list(RUN_COLUMNS)).assign(
        decoder="external", scheme="", gamma=np.nan
    )
    scores = pd.concat([part for part in (*parts, external) if len(part)], ignore_index=True)
    ranks = {
        "model": {name: rank for rank, name in enumerate([*models, *runs["model"].unique()])},
        "scheme": {name: rank for rank, name in enumerate(["", *SCHEMES])},
        "pair": {name: rank for rank, name in enumerate(pairs["pair"])},
    }

    def ranked(column: pd.Series) -> pd.Series:
        return column.map(ranks[column.name]) if column.name in ranks else column

    scores = scores.sort_values(["model", "scheme", "gamma", "pair"], key=ranked)
    return scores.reset_index(drop=True)


def summarise(
    pairs: pd.DataFrame, scores: pd.DataFrame, runs: pd.DataFrame, bootstrap: Bootstrap
) -> pd.DataFrame:
    """Means over pairs. The columns from `seconds` on are filled for other aligners."""
    metrics = [
        column for column in (*METRICS, "column_identity", "frame_breaks") if column in scores
    ]
    f1 = f1_matrix(pairs, scores)
    tables = []
    for split in sorted(set(pairs["split"]), reverse=True):
        side = pairs[pairs["split"] == split]
        side_scores = scores[scores["pair"].isin(side["pair"])]
        by_setting = side_scores.groupby(SETTING, sort=False, dropna=False)
        means = {metric: (metric, "mean") for metric in metrics}
        table = by_setting.agg(n=("f1", "size"), **means).reset_index()

        keys = [key_of(row) for row in table.itertuples()]
        baselines = [baseline_of(key) for key in keys]
        gains = f1.loc[side.index, keys].to_numpy() - f1.loc[side.index, baselines].to_numpy()
        table["delta_f1"] = np.nanmean(gains, axis=0)
        table["delta_f1_low"], table["delta_f1_high"] = bootstrap.interval(gains, side["group"])

        table = _with_runs(table, runs[runs["pair"].isin(side["pair"])])
        table.insert(0, "split", split)
        tables.append(table)
    return pd.concat(tables, ignore_index=True)


def _with_runs(table: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    failed = (runs["failure"] != "").groupby(runs["model"]).sum()
    table["seconds"] = table["model"].map(runs.groupby("model")["seconds"].sum())
    table["failed"] = pd.Series([failed.get(name) for name in table["model"]], dtype=object)
    table["cpu_seconds"] = table["model"].map(runs.groupby("model")["cpu_seconds"].sum())
    table["peak_mb"] = table["model"].map(runs.groupby("model")["peak_mb"].max())
    return table


def choose(summary: pd.DataFrame, fixed: Mapping[str, Setting]) -> pd.DataFrame:
    """Each model's MEA setting: the best F1 on train, or the `fixed` one if it is in the grid.

    The study's protocol has no train side, so there it is the best on the pairs that it scores.
    """
    side = "train" if "train" in set(summary["split"]) else "test"
    candidates = summary[(summary["split"] == side) & (summary["decoder"] == "mea")]
    rows = []
    for model, settings in candidates.groupby("model", sort=False):
        wanted = fixed.get(model, VITERBI)  # Viterbi has no scheme, and so matches no candidate
        is_wanted = (settings["scheme"] == wanted.scheme) & (settings["gamma"] == wanted.gamma)
        if is_wanted.any():
            best = settings[is_wanted].iloc[0]
            chosen_on = "default"
        else:
            best = settings.loc[settings["f1"].round(6).idxmax()]
            chosen_on = side
        rows.append([*best[SETTING], chosen_on])
    return pd.DataFrame(rows, columns=[*SETTING, "chosen_on"])


def beside_published(summary: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    """Our `conditional` rows that the study has too, with its figures and the difference."""
    ours = summary[summary["model"] == BASELINE]
    theirs = published.fillna({"scheme": ""})
    both = ours.merge(theirs, on=SETTING[1:], suffixes=("", "_published"))
    table = both[SETTING[1:]].copy()
    metrics = [column for column in published if column not in SETTING]
    for metric in metrics:
        table[metric] = both[metric]
        table[f"{metric}_published"] = both[f"{metric}_published"]
        table[f"{metric}_difference"] = both[metric] - both[f"{metric}_published"]
    return table
