"""The families' report on users' conditions, on ever more rows, and on adding rows."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mealign.benchmark.families.adding import DISTANT
from mealign.benchmark.families.conditions import CONDITIONS
from mealign.io.tables import read_table
from mealign.report import plot_conditions, theme
from mealign.report.catalogue import FORMS
from mealign.report.findings import spell_gain, verdict
from mealign.report.layout import Picture, Section, Table
from mealign.report.plot_gains import draw_intervals
from mealign.report.tables import gain, numbers

_SUBSETS = {"all": "All new rows", "distant": f"Under {DISTANT:.0%} identical to every old row"}
_CAPTIONS = {
    "conditions": (
        "Each condition",
        "Mean F1, and the mean width over the reference's.",
    ),
    "scaling": (
        "Accuracy against time",
        "One simulated family of amplicons for each number of rows, which the labels give.",
    ),
    "adding": (
        "Adding rows",
        "Mean paired difference in F1, with 95% intervals. "
        "Right of the line, the first method is ahead.",
    ),
}
_INFERNAL = "Many of Rfam's seeds were made with Infernal, which favours cmalign on them."


def draw(folder: Path) -> None:
    figures = {
        "conditions": plot_conditions.conditions(read_table(folder / "conditions.tsv")),
        "scaling": plot_conditions.scaling(read_table(folder / "scaling.tsv")),
        "adding": _adding_figure(read_table(folder / "adding.tsv")),
    }
    for name, figure in figures.items():
        theme.save(figure, *(folder / "figures" / f"{name}.{form}" for form in FORMS))


def sections(folder: Path) -> Iterator[Section]:
    def section(name: str, question: str, answer: Iterable[str], table: Table) -> Section:
        picture = Picture.of(folder / f"figures/{name}.png", *_CAPTIONS[name])
        return Section(name, question, list(answer), [picture], [table])

    table = read_table(folder / "conditions.tsv")
    question = "How does each kind of input come out?"
    if len(table):
        yield section("conditions", question, _best_and_worst(table), _conditions_table(table))

    table = read_table(folder / "scaling.tsv")
    if len(table):
        yield section("scaling", "And as the rows grow?", _largest(table), _scaling_table(table))

    table = read_table(folder / "adding.tsv")
    question = "How well are rows added to an alignment?"
    if len(table):
        yield section("adding", question, _additions(table), _adding_table(table))
    else:
        answer = ["No family has enough different sequences for this."]
        yield Section("adding", question, answer, figures=[])


def _best_and_worst(table: pd.DataFrame) -> Iterator[str]:
    f1 = table.pivot(index="condition", columns="method", values="f1")
    ours, _, *others = dict.fromkeys(table["method"])  # the second is ours with --clean
    hardest = str(f1[ours].idxmin())
    text = f"{ours} has its lowest mean F1, {f1[ours][hardest]:.3f}, in “{CONDITIONS[hardest]}”."
    if "clean" in f1.index and hardest != "clean":
        text += f" On the clean sets it has {f1[ours]['clean']:.3f}."
    yield text
    for other in others:
        if len(leads := (f1[ours] - f1[other]).dropna()):
            yield (
                f"It is ahead of {other} in {(leads > 0).sum()} of {len(leads)} conditions. Its "
                f"least lead is {leads.min():+.3f}, in “{CONDITIONS[str(leads.idxmin())]}”."
            )


def _largest(table: pd.DataFrame) -> Iterator[str]:
    for row in table[table["size"] == table["size"].max()].itertuples():
        result = f"fails ({row.failure})" if row.failure else f"has an F1 of {row.f1:.3f}"
        yield f"On {row.size:,} rows, {row.method} {result} after {row.seconds:,.1f} s."


def _conditions_table(table: pd.DataFrame) -> Table:
    header = [
        "Condition",
        "Method",
        "Sets",
        "Failed",
        "F1",
        "Less clean",
        "Width",
        "Widest",
        "Worst set",
        "Its F1",
        "Seconds",
    ]
    rows = [
        [
            CONDITIONS[row["condition"]],
            row["method"],
            f"{row['n']:,}",
            f"{row['failed']:,}",
            *numbers(row, "f1"),
            gain(row, "delta_f1"),
            *numbers(row, "width", "widest"),
            row["worst_set"],
            *numbers(row, "worst_f1"),
            f"{row['seconds']:,.1f}",
        ]
        for _, row in table.iterrows()
    ]
    return Table("The figures", "From conditions.tsv.", header, rows, style="folded")


def _scaling_table(table: pd.DataFrame) -> Table:
    rows = [
        [f"{row['size']:,}", row["method"], *numbers(row, "f1", "width"), f"{row['seconds']:,.1f}"]
        for _, row in table.sort_values("size", kind="stable").iterrows()
    ]
    header = ["Rows", "Method", "F1", "Width", "Seconds"]
    return Table("The figures", "From scaling.tsv.", header, rows, style="folded")


def _additions(table: pd.DataFrame) -> Iterator[str]:
    for subset, rows in table.groupby("subset"):
        by_method = [row for _, row in rows.iterrows()]
        first, viterbi, *others = by_method
        if subset == "all":
            which = "new rows"
        else:
            which = f"of them that are under {DISTANT:.0%} identical to every old row"
        text = (
            f"On the {first['n']:,} {which}, {verdict(viterbi)}: {spell_gain(viterbi)}. "
            f"{first['method']} has a mean F1 of {first['f1']:.4f}"
        )
        for row in others:
            text += f"; it differs from {row['method']} by {spell_gain(row)}"
        yield (
            f"{text}. Its confidence is on average "
            f"{first['calibration_error']:.3f} from what is right."
        )
    if "cmalign" in set(table["method"]):
        yield _INFERNAL


def _adding_table(table: pd.DataFrame) -> Table:
    rows = [
        [
            row["subset"],
            row["method"],
            f"{row['n']:,}",
            f"{row['failed']:,}",
            *numbers(row, "f1"),
            gain(row, "delta_f1"),
            f"{row['seconds']:,.1f}",
        ]
        for _, row in table.iterrows()
    ]
    header = ["Subset", "Method", "Rows", "Failed", "F1", "Difference", "Seconds"]
    return Table("The figures", "From adding.tsv.", header, rows, style="folded")


def _adding_figure(table: pd.DataFrame) -> Figure:
    """A panel for each subset, with the first method's lead over each other method."""
    first = table["method"].iloc[0] if len(table) else ""
    others = table[table["method"] != first]
    methods = list(dict.fromkeys(others["method"]))
    subsets = [subset for subset in _SUBSETS if subset in set(others["subset"])]
    label = f"F1 of {first}, less the method's"

    figure, (axes,) = theme.panels(1, max(1, len(subsets)), 1.3 + 0.3 * len(methods), sharey=True)
    axes[0].set_yticks(-np.arange(len(methods)), map(theme.shortened, methods))
    for ax, subset in zip(axes, subsets, strict=False):
        rows = others[others["subset"] == subset]
        places = -np.array([methods.index(method) for method in rows["method"]])
        draw_intervals(ax, places, rows, "delta_f1", color=theme.MEA, marker="o")
        ax.axvline(0, color=theme.VITERBI, ls="--", lw=1)
        ax.set(title=_SUBSETS[subset], xlabel=label, ylim=(0.4 - len(methods), 0.6))
        ax.locator_params(axis="x", nbins=5)
    return figure
