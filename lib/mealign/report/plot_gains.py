"""Figures of where the gain lies, at the chosen setting on the test side."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mealign.benchmark.analysis.contest import ONE_MODEL
from mealign.benchmark.analysis.intervals import jackknife_error
from mealign.benchmark.data.bands import DISTANT
from mealign.report import theme
from mealign.report.results import Results

_GAIN = "ΔF1 (MEA − Viterbi)"


def _contest_label(row: Any) -> str:
    for_mea = theme.shortened(row.mea_model)
    for_viterbi = theme.shortened(row.viterbi_model)
    if row.contest == ONE_MODEL:
        return for_mea
    if row.mea_model == row.viterbi_model:
        return f"{for_mea}, best for both"
    return f"{for_mea} against {for_viterbi}"


def contest(results: Results) -> Figure:
    table = results["contest"]
    subsets = list(table["subset"].unique())
    labels = [_contest_label(row) for row in table[table["subset"] == "all"].itertuples()]
    # A subset has a row for each model, and then the contests of the best, which are drawn above.
    model_count = len(results.models)
    shared_places = range(model_count - 1, -1, -1)
    best_places = range(len(labels) - 1, model_count - 1, -1)
    places = np.array([*shared_places, *best_places])
    shared: Any = {"color": theme.MEA, "marker": "o", "label": "One model for both"}
    best: Any = {"color": theme.LOSS, "marker": "D", "label": "MEA's best against Viterbi's best"}

    figure, (axes,) = theme.panels(1, len(subsets), 1.3 + 0.3 * len(labels), sharey=True)
    for ax, subset in zip(axes, subsets, strict=True):
        rows = table[table["subset"] == subset]
        draw_intervals(ax, places[model_count:], rows[model_count:], "delta_f1", **best)
        draw_intervals(ax, places[:model_count], rows[:model_count], "delta_f1", **shared)
        ax.axvline(0, color=theme.VITERBI, ls="--", lw=1)
        ax.axhline(model_count - 0.5, color=theme.OTHER, lw=0.8)
        ax.set(title=f"{_subset_title(subset)} ({rows['n'].max():,})", xlabel=_GAIN)
        ax.locator_params(axis="x", nbins=6)
    axes[0].set_yticks(places, labels)
    theme.legend_above(figure, axes[0])
    return figure


def identity_bands(results: Results) -> Figure:
    figure, ((left, right),) = theme.panels(1, 2, 3.8)
    bands = results.of_primary("bands")
    places = np.arange(len(bands))
    left.plot(places, bands["f1_viterbi"], "*--", color=theme.VITERBI, ms=8, label="Viterbi")
    left.plot(places, bands["f1_mea"], "o-", color=theme.MEA, label="MEA")
    right.axhline(0, color=theme.VITERBI, ls="--", lw=1)
    right.plot(places, bands["delta_f1"], "o", color=theme.MEA)
    right.vlines(places, bands["delta_f1_low"], bands["delta_f1_high"], color=theme.MEA)
    _keep_in_view(right.set_ylim, bands)
    for ax, label in ((left, "F1"), (right, _GAIN)):
        ax.set_xticks(places, [f"{row.band}\n{row.n:,}" for row in bands.itertuples()])
        ax.set(xlabel="Identity, and number of pairs", ylabel=label, xlim=(-0.5, len(bands) - 0.5))
    theme.legend_above(figure, left)
    return figure


def families(results: Results) -> Figure:
    figure, ((left, right),) = theme.panels(1, 2, 5.2)
    ranked = results.of_primary("families").sort_values(["delta_f1", "family"])
    extremes = pd.concat([ranked.head(8), ranked.tail(8)]).drop_duplicates("family")
    titles = dict(zip(results["pairs"]["family"], results["pairs"]["title"], strict=True))
    colours = np.where(extremes["delta_f1"] > 0, theme.GAIN, theme.LOSS)
    left.barh(range(len(extremes)), extremes["delta_f1"], color=colours)
    _label_rows(left, [titles[family] for family in extremes["family"]], extremes["n"])
    left.set_title("Families that gain and lose most")

    types = results.of_primary("types").nlargest(16, "n").sort_values("delta_f1")
    draw_intervals(right, np.arange(len(types)), types, "delta_f1", color=theme.MEA, marker="o")
    _keep_in_view(right.set_xlim, types)
    _label_rows(right, types["rna_type"], types["n"])
    right.set_title("By RNA type")
    return figure


def jackknife(results: Results) -> Figure:
    every_fold = results["jackknife"]
    kinds = (
        (False, theme.OTHER, "Left out of test"),
        (True, theme.LOSS, "Left out of the fit"),
    )
    figure, (axes,) = theme.panels(1, every_fold["model"].nunique(), 3.6)
    for ax, (model, folds) in zip(axes, every_fold.groupby("model", sort=False), strict=True):
        folds = folds.sort_values("delta_f1").reset_index(drop=True)
        overall = results.mea(model)
        ax.axhline(overall["delta_f1"], color=theme.MEA, lw=1, label="All families")
        for refitted, colour, label in kinds:
            of_kind = folds[folds["refitted"] == refitted]
            if len(of_kind):
                marks: Any = {"color": colour, "ms": 3.5, "mew": 0, "rasterized": True}
                ax.plot(of_kind.index + 1, of_kind["delta_f1"], "o", label=label, **marks)

        omits_test_family = folds["n"] < overall["n"]
        error = jackknife_error(folds.loc[omits_test_family, "delta_f1"].to_numpy())
        title = model if np.isnan(error) else f"{model}: standard error {error:.4f}"
        ax.set(title=title, xlabel="Fold, ranked", ylabel=_GAIN)
    theme.legend_above(figure, *axes)
    return figure


def methods(results: Results) -> Figure:
    table = results["comparison"]
    subsets = list(table["subset"].unique())
    overall = table[(table["subset"] == "all") & (table["decoder"] != "viterbi")]
    order = overall.sort_values("over_baseline", na_position="first")["model"].tolist()
    figure, (axes,) = theme.panels(1, len(subsets), 1.4 + 0.36 * len(order), sharey=True)
    styles: dict[str, tuple[float, dict[str, Any]]] = {
        "viterbi": (-0.15, {"color": theme.VITERBI, "marker": "*", "ms": 8, "label": "Viterbi"}),
        "mea": (0.15, {"color": theme.MEA, "marker": "o", "label": "MEA"}),
        "external": (0.0, {"color": theme.OTHER, "marker": "s", "label": "Other aligner"}),
    }
    for ax, subset in zip(axes, subsets, strict=True):
        of_subset = table[table["subset"] == subset]
        for decoder, rows in of_subset.groupby("decoder"):
            shift, style = styles[decoder]
            places = rows["model"].map(order.index) + shift
            draw_intervals(ax, places, rows, "over_baseline", **style)
        title = f"{_subset_title(subset)} ({of_subset['n'].max():,})"
        ax.axvline(0, color=theme.VITERBI, ls="--", lw=1)
        ax.set(title=title, xlabel="F1 above conditional's Viterbi")
        ax.locator_params(axis="x", nbins=6)
    axes[0].set_yticks(range(len(order)), map(theme.shortened, order))
    theme.legend_above(figure, axes[0])
    return figure


def divergence(results: Results) -> Figure:
    figure, ((left, right),) = theme.panels(1, 2, 3.8)
    cells = results["recovery"]
    rates = [f"{delta:g}" for delta in sorted(set(cells["delta"]))]
    for index, (delta, rows) in enumerate(cells.sort_values("divergence").groupby("delta")):
        style = theme.model_style(f"{delta:g}", rates)
        dodged = rows["divergence"] + 0.006 * (index - len(rates) / 2 + 0.5)
        left.plot(rows["divergence"], rows["f1_mea"], label=f"δ = {delta:g}", **style)
        left.plot(rows["divergence"], rows["f1_viterbi"], "--", color=style["color"], lw=1)
        right.plot(dodged, rows["delta_f1"], **style)
        right.vlines(dodged, rows["delta_f1_low"], rows["delta_f1_high"], color=style["color"])
    right.axhline(0, color=theme.VITERBI, ls="--", lw=1)
    left.set(xlabel="Divergence", ylabel="F1 (MEA solid, Viterbi dashed)")
    right.set(xlabel="Divergence", ylabel=_GAIN)
    theme.legend_above(figure, left)
    return figure


def _subset_title(subset: str) -> str:
    return "All pairs" if subset == "all" else f"Identity under {DISTANT:.0%}"


def draw_intervals(ax: Axes, places: Any, table: pd.DataFrame, column: str, **style: Any) -> None:
    ax.plot(table[column], places, ls="", **style)
    ax.hlines(places, table[f"{column}_low"], table[f"{column}_high"], color=style["color"])


def _keep_in_view(set_limits: Any, table: pd.DataFrame) -> None:
    """Let the intervals of a few pairs run off the panel, or they would flatten the rest."""
    solid = table.loc[table["n"] >= 10, ["delta_f1_low", "delta_f1_high"]].to_numpy().ravel()
    shown = [0, *table["delta_f1"], *solid]
    margin = max(0.1 * (np.nanmax(shown) - np.nanmin(shown)), 1e-3)
    set_limits(np.nanmin(shown) - margin, np.nanmax(shown) + margin)


def _label_rows(ax: Axes, names: Any, counts: Any) -> None:
    labels = [f"{theme.shortened(name)} ({n:,})" for name, n in zip(names, counts, strict=True)]
    ax.set_yticks(range(len(labels)), labels)
    ax.axvline(0, color=theme.VITERBI, ls="--", lw=1)
    ax.set_xlabel(_GAIN)
    ax.locator_params(axis="x", nbins=5)
