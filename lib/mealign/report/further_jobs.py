"""The families' report on sets with faults, and on adding rows to an alignment."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mealign.benchmark.families.adding import DISTANT
from mealign.io.tables import read_table
from mealign.report import theme
from mealign.report.findings import spell_gain, verdict
from mealign.report.layout import Picture, Section, Table
from mealign.report.plot_gains import draw_intervals
from mealign.report.tables import gain, numbers

FAULTS = {"flanks": "Flanks", "fragments": "Fragments", "all": "All faults together"}
_SUBSETS = {"all": "All new rows", "distant": f"Under {DISTANT:.0%} identical to every old row"}
_CAPTIONS = {
    "conditions": (
        "What each fault costs",
        "Mean paired change in F1 from the clean set, with 95% intervals.",
    ),
    "adding": (
        "Adding rows",
        "Mean paired difference in F1, with 95% intervals. Right of the "
        "line, the first method is ahead.",
    ),
}
_INFERNAL = "Many of Rfam's seeds were made with Infernal, which favours cmalign on them."


def draw(folder: Path) -> None:
    conditions, adding = (read_table(folder / f"{name}.tsv") for name in _CAPTIONS)
    first = adding["method"].iloc[0] if len(adding) else ""
    figures = {
        "conditions": _panels(conditions, "condition", FAULTS, "F1 less that on the clean set"),
        "adding": _panels(
            adding[adding["method"] != first],
            "subset",
            _SUBSETS,
            f"F1 of {first}, less the method's",
        ),
    }
    for name, figure in figures.items():
        theme.save(figure, *(folder / "figures" / f"{name}.{form}" for form in ("png", "svg")))


def sections(folder: Path) -> Iterator[Section]:
    jobs = {
        "conditions": (
            "What do flanks, fragments, strands and strangers cost?",
            _costs,
            "condition",
        ),
        "adding": ("How well are rows added to an alignment?", _additions, "subset"),
    }
    for name, (question, answer, column) in jobs.items():
        table = read_table(folder / f"{name}.tsv")
        if sentences := list(answer(table)):
            picture = Picture.of(folder / f"figures/{name}.png", *_CAPTIONS[name])
            yield Section(name, question, sentences, [picture], [_table(name, table, column)])
        elif name == "adding":
            yield Section(
                name, question, ["No family has enough different sequences for this."], []
            )


def _costs(table: pd.DataFrame) -> Iterator[str]:
    for condition, title in FAULTS.items():
        own = table[(table["condition"] == condition) & (table["n"] > 0)]
        if len(own):
            changes = ", ".join(f"{row.delta_f1:+.3f} for {row.method}" for row in own.itertuples())
            yield f"{title} change the mean F1 by {changes}."


def _additions(table: pd.DataFrame) -> Iterator[str]:
    for subset, own in table.groupby("subset"):
        first, viterbi, *others = (row for _, row in own.iterrows())
        which = (
            "new rows"
            if subset == "all"
            else f"of them that are under {DISTANT:.0%} identical to every old row"
        )
        text = (
            f"On the {first['n']:,} {which}, {verdict(viterbi)}: {spell_gain(viterbi)}. "
            f"{first['method']} has a mean F1 of {first['f1']:.4f}"
        )
        for row in others:
            text += f"; it differs from {row['method']} by {spell_gain(row)}" * bool(row["n"])
        yield (
            f"{text}. Its confidence is on average "
            f"{first['calibration_error']:.3f} from what is right."
        )
    if len(table):
        yield _INFERNAL


def _table(name: str, table: pd.DataFrame, column: str) -> Table:
    rows = [
        [
            row[column],
            row["method"],
            f"{row['n']:,}",
            f"{row['failed']:,}",
            *numbers(row, "f1"),
            gain(row, "delta_f1"),
            f"{row['seconds']:,.1f}",
        ]
        for _, row in table.iterrows()
    ]
    header = [column.title(), "Method", "Scored", "Failed", "F1", "Difference", "Seconds"]
    return Table("The figures", f"From {name}.tsv.", header, rows, "folded")


def _panels(table: pd.DataFrame, column: str, titles: dict[str, str], label: str) -> Figure:
    methods, shown = (
        list(dict.fromkeys(table["method"])),
        [key for key in titles if key in set(table[column])],
    )
    figure, (axes,) = theme.panels(
        1, max(1, len(shown)), 1.3 + 0.3 * len(methods), sharey=True, sharex=column == "condition"
    )
    axes[0].set_yticks(-np.arange(len(methods)), map(theme.shortened, methods))
    for ax, key in zip(axes, shown, strict=False):
        own = table[table[column] == key]
        places = -np.array([methods.index(method) for method in own["method"]])
        draw_intervals(ax, places, own, "delta_f1", color=theme.MEA, marker="o")
        ax.axvline(0, color=theme.VITERBI, ls="--", lw=1)
        ax.set(title=titles[key], xlabel=label, ylim=(0.4 - len(methods), 0.6))
        ax.locator_params(axis="x", nbins=5)
    return figure
