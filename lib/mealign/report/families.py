"""The report on the benchmark of multiple alignments."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mealign.benchmark.families.means import DISTANT, label_of
from mealign.benchmark.methods.fitting import familiarity
from mealign.io.documents import read_yaml
from mealign.io.tables import read_table
from mealign.loading import load_model
from mealign.report import focus, further_jobs, plot_families, theme
from mealign.report.catalogue import FORMS
from mealign.report.findings import spell_gain, verdict
from mealign.report.glossary import model_line
from mealign.report.layout import Picture, Section, Table, fill, notes_on_missing
from mealign.report.tables import gain, numbers

FIGURES = {
    "contest": (
        "Posteriors against best paths",
        "Mean paired difference in F1, with 95% intervals, when one aligner is fed each.",
    ),
    "methods": (
        "Every method",
        "Mean F1 over the sets, or its difference from the best other aligner's.",
    ),
    "cost": (
        "Width and time",
        "The median width over the reference's, and the mean time for a set.",
    ),
}


def draw(folder: Path, aligner: str = "") -> None:
    """`aligner` is the focus, if that is not ours."""
    theme.use_theme()
    summary = read_table(folder / "summary.tsv")
    figures = {name: getattr(plot_families, name)(summary) for name in FIGURES}
    if aligner:
        figures["focus"] = focus.figure_of(aligner, read_table(folder / "focus.tsv"))
    for name, figure in figures.items():
        theme.save(figure, *(folder / "figures" / f"{name}.{form}" for form in FORMS))


def render(
    folder: Path, sources: Mapping[str, str], config: Mapping[str, Any], aligner: str = ""
) -> str:
    """`sources` has each model's built-in name or file."""
    sets = read_table(folder / "sets.tsv")
    scores = read_table(folder / "scores.tsv")
    summary = read_table(folder / "summary.tsv")
    costs = read_table(folder / "methods.tsv")
    about = read_yaml(folder / "dataset.yaml")
    models = {name: load_model(source) for name, source in sources.items()}
    glossary = {name: model_line(name, model) for name, model in models.items()}

    title = "MEA against Viterbi: whole families"
    sections = _sections(folder, summary, glossary, _finder(sets, scores))
    if aligner:
        title = f"{aligner} beside the other methods: whole families"
        leads = read_table(folder / "focus.tsv")
        sections.insert(0, focus.section(folder, aligner, leads, costs))

    warnings = [*familiarity(models, set(sets["family"])), *_failures(sets, scores)]
    means = [_means(rows) for _, rows in summary.groupby(["size", "subset"])]
    return fill(
        "families.html",
        config,
        title=title,
        notes=[*about["notes"], *_notes_on_few_groups(sets), *notes_on_missing(config)],
        sections=sections,
        glossary=glossary,
        warnings=list(dict.fromkeys(warnings)),
        tables=[*means, focus.costs_table(costs)],
        origin=about["origin"],
    )


def _sections(
    folder: Path, summary: pd.DataFrame, glossary: Mapping[str, str], finder: Table
) -> list[Section]:
    pictures = {
        name: Picture.of(folder / f"figures/{name}.png", title, caption)
        for name, (title, caption) in FIGURES.items()
    }
    overall = summary[summary["subset"] == "all"]
    return [
        Section(
            "finding",
            "Does MEA beat Viterbi?",
            answer=list(_who_wins(overall, glossary)),
            figures=[pictures["contest"]],
        ),
        Section(
            "others",
            "How do the aligners compare?",
            answer=list(_against_others(summary)),
            figures=[pictures["methods"]],
            tables=[finder],
        ),
        Section(
            "cost",
            "How wide, and how fast?",
            answer=list(_cost(overall)),
            figures=[pictures["cost"]],
        ),
        Section(
            "confidence",
            "Can the confidence and the structure be trusted?",
            answer=list(_trust(overall)),
            figures=[],
        ),
        *further_jobs.sections(folder),
    ]


def _failures(sets: pd.DataFrame, scores: pd.DataFrame) -> Iterator[str]:
    for name, failed in scores[scores["failure"] != ""].groupby("model"):
        yield (
            f"{name} failed on {len(failed)} of {len(sets)} sets. Each counts as an F1 of 0; "
            "scores.tsv has the causes."
        )


def _notes_on_few_groups(sets: pd.DataFrame) -> Iterator[str]:
    for size, groups in sets.groupby("size")["group"].nunique().items():
        if groups <= 1:
            yield f"The sets of {size} come from one group, so they have no intervals."
        elif groups < 20:
            yield (
                f"The sets of {size} come from only {groups} groups, so their intervals are rough."
            )


def _first_model_rows(summary: pd.DataFrame) -> Iterator[pd.Series]:
    """The first model's MEA row, for each size and subset."""
    for _, rows in summary[summary["decoder"] == "mea"].groupby(["size", "subset"]):
        yield rows.iloc[0]


def _who_wins(overall: pd.DataFrame, glossary: Mapping[str, str]) -> Iterator[str]:
    for number, row in enumerate(_first_model_rows(overall)):
        model = row["model"]
        best = "rna-viterbi"
        if number == 0:  # a model is explained where it is first named
            model = f"{model} ({glossary[model]})"
            best = f"{best} ({glossary[best]})"
        yield (
            f"On {row['n']:,} sets of {row['size']}, {verdict(row, 'over_best_viterbi')}: the "
            f"difference in mean F1 is {spell_gain(row, 'over_best_viterbi')}, with posteriors "
            f"from {model} and best paths from {best}. With both from {row['model']} it is "
            f"{spell_gain(row, 'over_viterbi')}."
        )


def _against_others(summary: pd.DataFrame) -> Iterator[str]:
    for row in _first_model_rows(summary):
        where = f"sets of {row['size']}"
        if row["subset"] == "distant":
            where = f"the {row['n']:,} of those under {DISTANT:.0%} identity"
        text = f"On {where}, {row['model']} has a mean F1 of {row['f1']:.4f}"
        if row["best_other"]:
            text += f", and differs from the best other aligner, {row['best_other']}, by "
            text += spell_gain(row, "over_other")
        yield f"{text}."
    if not summary["best_other"].any():
        yield "No other aligner was run; list some under aligners in the config."


def _cost(overall: pd.DataFrame) -> Iterator[str]:
    for row in _first_model_rows(overall):
        yield (
            f"For sets of {row['size']}, {row['model']} takes {row['seconds'] / row['n']:.2g} s a "
            f"set, and its median width is {row['width']:.2f} times the reference's."
        )


def _trust(overall: pd.DataFrame) -> Iterator[str]:
    for row in _first_model_rows(overall):
        structure = "The references have no structure to compare with."
        if not np.isnan(row["structure_f1"]):
            structure = f"The consensus structure's base-pair F1 is {row['structure_f1']:.3f}."
        yield (
            f"For sets of {row['size']} under {row['model']}, a residue's confidence is on average "
            f"{row['calibration_error']:.3f} from the share of its column that is right. "
            + structure
        )


def _finder(sets: pd.DataFrame, scores: pd.DataFrame) -> Table:
    labels = [label_of(row) for row in scores.itertuples()]
    f1 = scores.assign(label=labels).pivot(index="set", columns="label", values="f1")
    methods = list(dict.fromkeys(labels))
    rows = [
        [
            row.family,
            row.title,
            str(row.size),
            f"{row.identity:.0%}",
            *numbers(f1.loc[row.set], *methods),
        ]
        for row in sets.itertuples()
    ]
    return Table(
        "Find a family",
        "Each set's F1.",
        ["Family", "Name", "Size", "Identity", *methods],
        rows,
        style="finder",
    )


def _means(summary: pd.DataFrame) -> Table:
    """`summary` has the rows of one size and subset."""
    first = summary.iloc[0]
    title = f"Sets of {first['size']}"
    if first["subset"] != "all":
        title += f", under {DISTANT:.0%} identity"
    rivals = {"over_viterbi": "its Viterbi"}
    if first["best_other"]:
        rivals["over_other"] = first["best_other"]

    header = ["Method", "Sets", "Precision", "Recall", "F1", "Whole columns", "Width", "Seconds"]
    header += [f"Above {name}" for name in rivals.values()]
    rows = [
        [
            label_of(row),
            f"{row['n']:,}",
            *numbers(row, "precision", "recall", "f1", "columns", "width"),
            f"{row['seconds']:,.1f}",
            *(gain(row, column) for column in rivals),
        ]
        for _, row in summary.iterrows()
    ]
    note = "From summary.tsv. Differences in F1 are paired, with 95% intervals."
    return Table(title, note, header, rows)
