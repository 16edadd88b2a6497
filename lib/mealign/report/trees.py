"""The report on trees: does a better alignment, or a mask, give a better one?"""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mealign.benchmark.families.indelible import LOCI
from mealign.benchmark.families.tree_means import EVERY_LOCUS
from mealign.benchmark.families.trees import UNMASKED
from mealign.report import theme
from mealign.report.catalogue import FORMS
from mealign.report.findings import spell_gain, verdict
from mealign.report.layout import Picture, Section, Table, fill, notes_on_missing
from mealign.report.plot_gains import draw_intervals
from mealign.report.tables import gain, numbers

TITLES = {kind: locus.title for kind, locus in LOCI.items()} | {EVERY_LOCUS: "All families"}
_TRUE = "True alignment"
_FIGURES = {
    "error": (
        "over_true",
        "Tree error beyond the true alignment's",
        "Mean paired difference, with 95% intervals. Left is better.",
    ),
    "length": (
        "length_excess",
        "Tree length beyond the true alignment's",
        "As a share of that length, with 95% intervals. Right of the line, branches are too long.",
    ),
}


def draw(summary: pd.DataFrame, folder: Path) -> None:
    theme.use_theme()
    for name, (column, title, _) in _FIGURES.items():
        paths = [folder / "figures" / f"{name}.{form}" for form in FORMS]
        theme.save(_figure(summary, column, title), *paths)


def _figure(summary: pd.DataFrame, column: str, label: str) -> Figure:
    shown = summary[(summary["method"] != _TRUE) & (summary["condition"] != EVERY_LOCUS)]
    methods = list(dict.fromkeys(shown["method"]))
    masks = list(dict.fromkeys(shown["mask"]))
    by_locus = list(shown.groupby("condition", sort=False))
    figure, (axes,) = theme.panels(1, len(by_locus), 1.6 + 0.65 * len(methods), sharey=True)
    axes[0].set_yticks(-np.arange(len(methods)), map(theme.shortened, methods))
    for ax, (condition, lines) in zip(axes, by_locus, strict=True):
        for mask, offset in zip(masks, np.linspace(0.3, -0.3, len(masks)), strict=True):
            of_mask = lines[lines["mask"] == mask]
            style = theme.model_style(mask, masks)
            draw_intervals(
                ax,
                offset - of_mask["method"].map(methods.index),
                of_mask,
                column,
                color=style["color"],
                marker=style["marker"],
                label="No mask" if mask == UNMASKED else mask,
            )
        ax.axvline(0, color=theme.VITERBI, ls="--", lw=1)
        ax.set(title=TITLES[condition], ylim=(0.4 - len(methods), 0.6))
        ax.locator_params(axis="x", nbins=5)
    figure.supxlabel(label, size="medium")
    theme.legend_above(figure, axes[0], columns=3)
    return figure


def render(summary: pd.DataFrame, folder: Path, config: Mapping[str, Any]) -> str:
    pictures = {
        name: [Picture.of(folder / "figures" / f"{name}.png", title, caption)]
        for name, (_, title, caption) in _FIGURES.items()
    }
    overall = summary[summary["condition"] == summary["condition"].iloc[-1]]
    sections = [
        Section("finding", "Does MEA give a better tree?", [*_methods(overall)], pictures["error"]),
        Section("masks", "Does a mask help?", [*_masks(overall)], []),
        Section("length", "Are the branches too long?", [*_lengths(overall)], pictures["length"]),
    ]
    return fill(
        "trees.html",
        config,
        title="MEA against Viterbi: trees",
        notes=notes_on_missing(config),
        sections=sections,
        glossary={"Tree error": "the share of the true tree's inner branches that a tree lacks"},
        warnings=[],
        tables=[_table(locus, lines) for locus, lines in summary.groupby("condition", sort=False)],
        origin={"source": "simulated with INDELible"},
        design=config["trees"],
    )


def _sign_of_interval(line: pd.Series, column: str) -> int:
    """1 or -1 if the interval lies wholly on that side of zero, and else 0."""
    if line[f"{column}_low"] > 0:
        return 1
    if line[f"{column}_high"] < 0:
        return -1
    return 0


def _methods(overall: pd.DataFrame) -> Iterator[str]:
    lines = overall[overall["mask"] == UNMASKED].set_index("method")
    mea = lines.iloc[0]
    viterbi = lines.loc["Viterbi"]
    yield (
        f"In the trees of {mea['n']:,} families, {verdict(viterbi, 'over_mea')}: "
        f"Viterbi's tree error less MEA's is {spell_gain(viterbi, 'over_mea')}. MEA's is "
        f"{mea['tree_error']:.3f}, and the true alignment's {lines.loc[_TRUE, 'tree_error']:.3f}."
    )
    for method, line in lines.iloc[1:].drop(["Viterbi", _TRUE]).iterrows():
        yield f"The error of {method}, less MEA's, is {spell_gain(line, 'over_mea')}."


def _masks(overall: pd.DataFrame) -> Iterator[str]:
    for mask, lines in overall[overall["mask"] != UNMASKED].groupby("mask", sort=False):
        signs = np.array([_sign_of_interval(line, "over_unmasked") for _, line in lines.iterrows()])
        yield (
            f"By the intervals, {mask} lowers the error of {(signs < 0).sum()} of {len(lines)} "
            f"methods, and raises that of {(signs > 0).sum()}. It changes MEA's by "
            f"{spell_gain(lines.iloc[0], 'over_unmasked')}."
        )


def _lengths(overall: pd.DataFrame) -> Iterator[str]:
    lines = overall[(overall["mask"] == UNMASKED) & (overall["method"] != _TRUE)]
    ratios = [f"{1 + line.length_excess:.2f} for {line.method}" for line in lines.itertuples()]
    yield f"Without a mask, a tree's length over the true alignment's is {'; '.join(ratios)}."


def _table(condition: str, lines: pd.DataFrame) -> Table:
    header = ["Method", "Mask", "No tree", "Residues kept", "Tree error"]
    header += ["Less the true alignment's", "Less its own unmasked", "Excess length"]
    rows = [
        [
            line["method"],
            line["mask"],
            f"{line['failed']:,}",
            f"{line['kept']:.0%}",
            *numbers(line, "tree_error"),
            *(gain(line, column) for column in ("over_true", "over_unmasked", "length_excess")),
        ]
        for _, line in lines.iterrows()
    ]
    note = "From summary.tsv, with 95% intervals."
    return Table(TITLES[condition], note, header, rows, style="folded")
