"""A report's part on a user's own method, and its table of what each method cost."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mealign.report import theme
from mealign.report.catalogue import FIGURES
from mealign.report.findings import spell_gain
from mealign.report.layout import Picture, Section, Table
from mealign.report.plot_gains import draw_intervals
from mealign.report.results import Results
from mealign.report.tables import gain, numbers


def section(folder: Path, name: str, leads: pd.DataFrame, costs: pd.DataFrame) -> Section:
    entry = FIGURES["focus"]
    picture = Picture.of(folder / "figures" / "focus.png", entry.title, entry.caption)
    answer = [*_standing(name, leads), _cost(name, costs)]
    question = f"How does {name} compare?"
    return Section("focus", question, answer, figures=[picture], tables=[_table(name, leads)])


def _standing(name: str, leads: pd.DataFrame) -> Iterator[str]:
    for subset, rows in leads.groupby("subset", sort=False):
        row = rows[rows["method"] == name].iloc[0]
        others = rows[rows["method"] != name]
        rank = 1 + (others["f1"] > row["f1"]).sum()
        best = others.iloc[0]
        text = (
            f"On {row['n']:,} {subset}, {name} has a mean F1 of {row['f1']:.4f}, which ranks "
            f"{rank} of {len(rows)}. It differs from the best of the others ({best['method']}) by "
            f"{spell_gain(best, 'lead')}."
        )
        if others["lead_low"].notna().any():
            ahead = (others["lead_low"] > 0).sum()
            behind = (others["lead_high"] < 0).sum()
            text += f" By the intervals it is ahead of {ahead} of them, and behind {behind}."
        yield text


def _cost(name: str, costs: pd.DataFrame) -> str:
    cost = costs[costs["method"] == name].iloc[0]
    failures = f"{cost['failed']:,} of which failed" if cost["failed"] else "and none failed"
    return (
        f"It ran {cost['n']:,} times, {failures}. That took {cost['cpu_seconds']:,.1f} s of "
        f"processor time, and at most {cost['peak_mb']:,.0f} MB."
    )


def _table(name: str, leads: pd.DataFrame) -> Table:
    rows = [
        [row["subset"], row["method"], *numbers(row, "f1"), gain(row, "lead")]
        for _, row in leads.iterrows()
    ]
    header = ["On", "Method", "F1", f"{name}'s lead [95% interval]"]
    return Table("The figures", "From focus.tsv.", header, rows, style="folded")


def focus(results: Results) -> Figure:
    return figure_of(results.focus, results["focus"])


def figure_of(name: str, leads: pd.DataFrame) -> Figure:
    others = leads[leads["method"] != name]
    methods = list(dict.fromkeys(others["method"]))
    subsets = list(others.groupby("subset", sort=False))
    figure, (axes,) = theme.panels(1, len(subsets), 1.3 + 0.26 * len(methods), sharey=True)
    axes[0].set_yticks(-np.arange(len(methods)), map(theme.shortened, methods))
    for ax, (subset, rows) in zip(axes, subsets, strict=True):
        places = -rows["method"].map(methods.index)
        draw_intervals(ax, places, rows, "lead", color=theme.MEA, marker="o")
        ax.axvline(0, color=theme.VITERBI, ls="--", lw=1)
        ax.set_title(f"{rows['n'].max():,} {subset}")
        ax.set_xlabel(f"F1 of {theme.shortened(name)}, less the method's")
        ax.set_ylim(0.4 - len(methods), 0.6)
        ax.locator_params(axis="x", nbins=5)
    return figure


def costs_table(costs: pd.DataFrame) -> Table:
    rows = [
        [
            row.method,
            row.version,
            f"{row.n:,}",
            f"{row.failed:,}",
            f"{row.cpu_seconds:,.1f}",
            f"{row.peak_mb:,.0f}",
        ]
        for row in costs.itertuples()
    ]
    return Table(
        "Versions and costs",
        "From methods.tsv; alignments/ has what each wrote. A program is started anew for each "
        "run. mealign and Biopython run within a job, so their time has no start-up, and their "
        "memory is that of the whole job.",
        ["Method", "Version", "Runs", "Failed", "Processor seconds", "Peak MB"],
        rows,
    )
