"""Figures of the benchmark of multiple alignments, each from its summary."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from mealign.benchmark.families.means import DISTANT, label_of
from mealign.report import theme
from mealign.report.plot_gains import draw_intervals

_STYLES: dict[str, dict[str, Any]] = {
    "mea": {"color": theme.MEA, "marker": "o", "label": "Fed posteriors"},
    "viterbi": {"color": theme.VITERBI, "marker": "*", "ms": 8, "label": "Fed best paths"},
    "external": {"color": theme.OTHER, "marker": "s", "label": "Other aligner"},
}


def contest(summary: pd.DataFrame) -> Figure:
    figure, panels = _panels(summary[summary["decoder"] == "mea"], lambda row: row.model)
    for ax, rows, places in panels:
        best: Any = {"color": theme.LOSS, "marker": "D", "label": "Over rna-viterbi's paths"}
        same: Any = {"color": theme.MEA, "marker": "o", "label": "Over the same model's paths"}
        draw_intervals(ax, places + 0.15, rows, "over_best_viterbi", **best)
        draw_intervals(ax, places - 0.15, rows, "over_viterbi", **same)
        ax.axvline(0, color=theme.VITERBI, ls="--", lw=1)
        ax.set(xlabel="ΔF1 (MEA − Viterbi)", ylim=(-0.6, len(places) - 0.4))
    theme.legend_above(figure, panels[0][0])
    return figure


def methods(summary: pd.DataFrame) -> Figure:
    figure, panels = _panels(summary, label_of)
    for ax, rows, places in panels:
        other = rows["best_other"].iloc[0]
        column = "over_other" if other else "f1"
        for decoder, style in _STYLES.items():
            has_decoder = (rows["decoder"] == decoder).to_numpy()
            if has_decoder.any():
                draw_intervals(ax, places[has_decoder], rows[has_decoder], column, **style)
        if other:
            ax.axvline(0, color=theme.VITERBI, ls="--", lw=1)
        ax.set_xlabel(f"F1 above {theme.shortened(other, 14)}" if other else "F1")
    theme.legend_above(figure, panels[0][0])
    return figure


def cost(summary: pd.DataFrame) -> Figure:
    overall = summary[summary["subset"] == "all"]
    labels = list(dict.fromkeys(map(label_of, overall.itertuples())))
    figure, ((left, right),) = theme.panels(1, 2, 1.3 + 0.3 * len(labels), sharey=True)
    sizes = [str(size) for size in overall["size"].unique()]
    for size, rows in overall.groupby("size"):
        places = [-labels.index(label_of(row)) for row in rows.itertuples()]
        style = theme.model_style(str(size), sizes) | {"ls": ""}
        left.plot(rows["width"], places, label=f"Sets of {size}", **style)
        right.plot(rows["seconds"] / rows["n"], places, **style)
    left.axvline(1, color=theme.VITERBI, ls="--", lw=1)
    left.set_yticks(-np.arange(len(labels)), map(theme.shortened, labels))
    left.set_xlabel("Width over the reference's")
    right.set(xscale="log", xlabel="Seconds for a set (log scale)")
    right.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    right.xaxis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_formatter=NullFormatter())
    theme.legend_above(figure, left)
    return figure


def _panels(
    summary: pd.DataFrame, label: Any
) -> tuple[Figure, list[tuple[Axes, pd.DataFrame, Any]]]:
    """A panel for each size and subset: its axes, its rows of the summary, and their heights."""
    groups = [group for _, group in summary.groupby(["size", "subset"])]
    labels = [theme.shortened(label(row)) for row in groups[0].itertuples()]
    columns = min(len(groups), 4)
    rows = math.ceil(len(groups) / columns)
    figure, axes = theme.panels(rows, columns, rows * (1.6 + 0.3 * len(labels)), sharey=True)
    places = np.arange(len(labels))[::-1]
    axes[0, 0].set_yticks(places, labels)
    for ax in axes.flat[len(groups) :]:
        ax.set_visible(False)
    for ax, group in zip(axes.flat, groups, strict=False):
        which = "all" if group["subset"].iloc[0] == "all" else f"under {DISTANT:.0%}"
        ax.set_title(f"Sets of {group['size'].iloc[0]}, {which} ({group['n'].max():,})")
        ax.locator_params(axis="x", nbins=4)
    return figure, [(ax, group, places) for ax, group in zip(axes.flat, groups, strict=False)]
