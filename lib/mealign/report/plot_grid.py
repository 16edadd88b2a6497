"""Figures over the grid of schemes and γ, for the primary model on the test side."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from mealign.decoding import SCHEMES
from mealign.report import theme
from mealign.report.results import Results

_LABELS = {"precision": "Precision", "recall": "Recall", "f1": "F1", "column_score": "Column score"}
_OTHERS_MARKERS = "PXvp<>h"


def precision_recall_f1(results: Results) -> Figure:
    return _against_gamma(results, ["precision", "recall", "f1"], height=6.5)


def column_score(results: Results) -> Figure:
    return _against_gamma(results, ["column_score"], height=3.0)


def delta_f1(results: Results) -> Figure:
    """The lower row is the upper one, magnified round the settings that do best."""
    figure, axes = theme.panels(2, len(results.schemes), 5.4, sharey="row", sharex="col")
    chosen = results.mea()
    for column, scheme in zip(axes.T, results.schemes, strict=True):
        rows = results.grid[results.grid["scheme"] == scheme]
        style = theme.SCHEME_STYLES[scheme]
        colour = style["color"]
        for ax in column:
            ax.axhline(0, color=theme.VITERBI, ls="--", lw=1, label="Viterbi")
            ax.plot(rows["gamma"], rows["delta_f1"], **style)
            ax.vlines(rows["gamma"], rows["delta_f1_low"], rows["delta_f1_high"], color=colour)
            if scheme == chosen["scheme"]:
                ring = {"ms": 11, "mfc": "none", "mec": "black", "label": "Chosen setting"}
                ax.plot(chosen["gamma"], chosen["delta_f1"], "o", **ring)
        _gamma_axis(column, scheme, rows["gamma"])

    best = results.grid.nlargest(max(1, len(results.grid) // 2), "delta_f1")
    shown = [0, *best[["delta_f1", "delta_f1_low", "delta_f1_high"]].to_numpy().ravel()]
    low = np.nanmin(shown)
    high = np.nanmax(shown)
    margin = max(0.15 * (high - low), 1e-4)
    axes[1, 0].set(ylim=(low - margin, high + margin), ylabel="ΔF1, magnified")
    axes[0, 0].set_ylabel("ΔF1 (MEA − Viterbi)")
    theme.legend_above(figure, *axes[0])
    return figure


def frontier(results: Results) -> Figure:
    figure, ((whole, close),) = theme.panels(1, 2, 4.6)
    viterbi = results.viterbi()
    others = [row for _, row in results.others.dropna(subset="f1").iterrows()]
    for ax in (whole, close):
        for scheme in results.schemes:
            rows = results.grid[results.grid["scheme"] == scheme]
            style: Any = theme.SCHEME_STYLES[scheme] | {"mfc": "none", "lw": 1}
            ax.plot(rows["recall"], rows["precision"], label=SCHEMES[scheme].title, **style)
        style = {"color": theme.VITERBI, "ms": 12}
        ax.plot(viterbi["recall"], viterbi["precision"], "*", label="Viterbi", **style)
        for row, marker in zip(others, cycle(_OTHERS_MARKERS), strict=False):
            style = {"marker": marker, "color": theme.OTHER, "mec": "black", "ms": 8}
            ax.plot(row["recall"], row["precision"], ls="", label=row["model"], **style)
        ax.set(xlabel="Recall", ylabel="Precision")

    near_best = results.grid[results.grid["f1"] >= results.grid["f1"].quantile(0.4)]
    for metric, set_limits in (("recall", close.set_xlim), ("precision", close.set_ylim)):
        values = [*near_best[metric], viterbi[metric]]
        margin = max(0.15 * np.ptp(values), 1e-3)
        set_limits(min(values) - margin, max(values) + margin)
    close.locator_params(nbins=5)
    whole.set_title("All settings")
    close.set_title("Near the best F1")
    theme.legend_above(figure, whole)
    return figure


def _against_gamma(results: Results, metrics: list[str], height: float) -> Figure:
    schemes = results.schemes
    viterbi = results.viterbi()
    figure, axes = theme.panels(len(metrics), len(schemes), height, sharey="row", sharex="col")
    for column, scheme in zip(axes.T, schemes, strict=True):
        rows = results.grid[results.grid["scheme"] == scheme]
        for ax, metric in zip(column, metrics, strict=True):
            ax.axhline(viterbi[metric], color=theme.VITERBI, ls="--", lw=1, label="Viterbi")
            ax.plot(rows["gamma"], rows[metric], **theme.SCHEME_STYLES[scheme])
        _gamma_axis(column, scheme, rows["gamma"])
    for ax, metric in zip(axes[:, 0], metrics, strict=True):
        ax.set_ylabel(_LABELS[metric])
    theme.legend_above(figure, axes[0, 0])
    return figure


def _gamma_axis(column: list[Axes], scheme: str, gammas: Any) -> None:
    column[0].set_title(SCHEMES[scheme].title)
    ax = column[-1]
    ax.set_xlabel("γ")
    if gammas.max() > 1 and gammas.max() > 5 * gammas.min():
        ax.set(xscale="log", xlabel="γ (log scale)")
        is_wide = gammas.max() > 50 * gammas.min()
        ax.xaxis.set_major_locator(LogLocator(subs=(1,) if is_wide else (1, 2, 5)))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        ax.xaxis.set_minor_formatter(NullFormatter())
