"""Figures of each kind of input that users bring, and of ever more rows."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from mealign.benchmark.families.conditions import CONDITIONS
from mealign.report import theme


def conditions(table: pd.DataFrame) -> Figure:
    shown = list(dict.fromkeys(table["condition"]))
    methods = list(dict.fromkeys(table["method"]))
    figure, ((left, right),) = theme.panels(1, 2, 1.5 + 0.36 * len(shown), sharey=True)
    for method, offset in zip(methods, np.linspace(0.22, -0.22, len(methods)), strict=True):
        rows = table[table["method"] == method]
        style = theme.model_style(method, methods) | {"ls": ""}
        places = offset - np.array([shown.index(condition) for condition in rows["condition"]])
        left.plot(rows["f1"], places, label=theme.shortened(method), **style)
        right.plot(rows["width"], places, **style)
    left.set_yticks(-np.arange(len(shown)), [CONDITIONS[condition] for condition in shown])
    left.set_xlabel("F1")
    right.axvline(1, color=theme.VITERBI, ls="--", lw=1)
    right.set_xlabel("Width over the reference's")
    theme.legend_above(figure, left, columns=4)
    return figure


def scaling(table: pd.DataFrame) -> Figure:
    figure, ((ax,),) = theme.panels(1, 1, 3.8)
    methods = list(dict.fromkeys(table["method"]))
    for method in methods:
        runs = table[table["method"] == method].dropna(subset="f1").sort_values("size")
        style = theme.model_style(method, methods)
        ax.plot(runs["seconds"], runs["f1"], label=theme.shortened(method), **style)
        for size, seconds, f1 in runs[["size", "seconds", "f1"]].itertuples(index=False):
            ax.annotate(
                f"{size:,}",
                xy=(seconds, f1),
                xytext=(4, 5),
                textcoords="offset points",
                size=7,
                color=style["color"],
            )
    ax.set(xscale="log", xlabel="Seconds (log scale)", ylabel="F1")
    ax.margins(0.1)
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    ax.xaxis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_formatter=NullFormatter())
    if methods:
        theme.legend_above(figure, ax)
    return figure
