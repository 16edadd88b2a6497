"""The tables of the page, with every cell as text."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from mealign.errors import MealignError
from mealign.model.counting import gap_parameters
from mealign.model.log_odds import log_odds
from mealign.report.layout import Table
from mealign.report.results import Results


def result_tables(results: Results) -> Iterator[Table]:
    if "published" in results.optional:
        yield _published(results["published"])
    yield _contest(results["contest"])
    if "frame_breaks" in results.tested:
        yield _frame_breaks(results)
    yield from _comparisons(results)
    if len(results.others):
        yield _other_aligners(results.others)
    yield _bands(results)
    yield _make_up(results)
    for model in results.models:
        yield _grid(model, results.tested[results.tested["model"] == model])
    yield _gaps(results)
    yield from _tuned_scores(results)
    yield from _baseline_as_scores(results)


def family_finder(results: Results) -> Table:
    """Each family's means, under the first model and under the best for each decoder."""
    primary = results.primary
    viterbi = results.f1_of(primary, "viterbi")
    mea = results.f1_of(primary, "mea")
    columns = {"Viterbi": viterbi, "MEA": mea, "ΔF1": mea - viterbi}
    for decoder, title in (("viterbi", "Viterbi"), ("mea", "MEA")):
        if (model := results.best[f"{decoder}_model"]) != primary:
            columns[f"{title}, {model}"] = results.f1_of(model, decoder)
    if results.focus:
        columns[f"F1 of {results.focus}"] = results.f1_of(results.focus, "external")

    pairs = results["pairs"].set_index("pair").assign(**columns)
    rows = []
    for (family, split), family_pairs in pairs.groupby(["family", "split"]):
        first = family_pairs.iloc[0]
        identity = f"{family_pairs['identity'].mean():.0%}"
        means = family_pairs[list(columns)].mean().round(3) + 0.0  # adding 0 turns -0 into 0
        about = [family, first["title"], split, f"{len(family_pairs):,}", identity]
        rows.append([*about, *(f"{mean:.3f}" for mean in means), first["rna_type"]])
    return Table(
        "Find a family",
        f"Each family's mean F1, under {primary} unless another method is named. Train families "
        "are listed too, but count in no result. scores.tsv.gz has each pair.",
        ["Family", "Name", "Side", "Pairs", "Identity", *columns, "Type"],
        rows,
        style="finder",
    )


def _contest(table: pd.DataFrame) -> Table:
    return Table(
        "MEA against Viterbi",
        "From contest.tsv. Distant pairs are under 60% identity.",
        ["Pairs", "Contest", "Viterbi's model", "F1", "MEA's model", "F1", "ΔF1 [95% interval]"],
        [
            [
                row["subset"],
                row["contest"],
                row["viterbi_model"],
                *numbers(row, "f1_viterbi"),
                row["mea_model"],
                *numbers(row, "f1_mea"),
                gain(row),
            ]
            for _, row in table.iterrows()
        ],
    )


def _frame_breaks(results: Results) -> Table:
    rows = []
    for model in results.models:
        rows += [results.viterbi(model), results.mea(model)]
    rows += [row for _, row in results.others.iterrows()]
    return Table(
        "Frame-breaking gaps",
        "From summary.tsv: the mean number in a test pair.",
        ["Model", "Decoder", "F1", "Gaps"],
        [
            [row["model"], _decoder(row), *numbers(row, "f1"), f"{row['frame_breaks']:.2f}"]
            for row in rows
        ],
    )


def _bands(results: Results) -> Table:
    return Table(
        f"Gain by identity, for {results.primary}",
        "From bands.tsv.",
        ["Identity", "Pairs", "Viterbi F1", "MEA F1", "ΔF1 [95% interval]"],
        [
            [row["band"], f"{row['n']:,}", *numbers(row, "f1_viterbi", "f1_mea"), gain(row)]
            for _, row in results.of_primary("bands").iterrows()
        ],
    )


def _make_up(results: Results) -> Table:
    rows = []
    for split, side in reversed(list(results["pairs"].groupby("split"))):
        lengths = pd.concat([side["len_x"], side["len_y"]])
        types = side["rna_type"].value_counts(normalize=True).head(3)
        rows.append(
            [
                split,
                f"{len(side):,}",
                f"{side['family'].nunique():,}",
                f"{side['group'].nunique():,}",
                f"{lengths.median():.0f} ({lengths.min()}–{lengths.max()})",
                f"{side['identity'].median():.0%}",
                ", ".join(f"{name} {share:.0%}" for name, share in types.items()),
            ]
        )
    header = [
        "Side",
        "Pairs",
        "Families",
        "Groups",
        "Median length",
        "Median identity",
        "Main types",
    ]
    return Table("The data set", "A group is a clan, or a family that has none.", header, rows)


def _comparisons(results: Results) -> Iterator[Table]:
    for subset, comparison in results["comparison"].groupby("subset", sort=False):
        rivals = {"over_baseline": "conditional's Viterbi"}
        if best_other := comparison["best_other"].iloc[0]:
            rivals["over_other"] = best_other
        pairs = "all test pairs" if subset == "all" else "test pairs under 60% identity"
        yield Table(
            f"Methods on {pairs}",
            "From comparison.tsv. Differences are paired, with 95% intervals.",
            ["Model", "Decoder", "Pairs", "F1", *(f"Above {name}" for name in rivals.values())],
            [
                [
                    row["model"],
                    _decoder(row),
                    f"{row['n']:,}",
                    *numbers(row, "f1"),
                    *(gain(row, column) for column in rivals),
                ]
                for _, row in comparison.iterrows()
            ],
        )


def _other_aligners(others: pd.DataFrame) -> Table:
    return Table(
        "Other aligners",
        "Test pairs; a failure counts as 0. The time includes starting the program for each pair.",
        ["Aligner", "Pairs", "Failed", "Precision", "Recall", "F1", "Seconds"],
        [
            [
                row["model"],
                f"{row['n']:,}",
                f"{row['failed']:,.0f}",
                *numbers(row, "precision", "recall", "f1"),
                f"{row['seconds']:,.1f}",
            ]
            for _, row in others.iterrows()
        ],
    )


def _grid(model: str, rows: pd.DataFrame) -> Table:
    metrics = ("precision", "recall", "f1", "column_score")
    return Table(
        f"Every setting of {model}",
        "Test pairs, from summary.tsv.",
        ["Decoder", "Precision", "Recall", "F1", "Column score", "ΔF1 [95% interval]"],
        [[_decoder(row), *numbers(row, *metrics), gain(row)] for _, row in rows.iterrows()],
        style="folded",
    )


def _published(published: pd.DataFrame) -> Table:
    titles = {
        "precision": "Precision",
        "recall": "Recall",
        "f1": "F1",
        "column_identity": "Column identity",
    }
    header = ["Decoder"]
    columns = []
    for metric, title in titles.items():
        header += [title, "published"]
        columns += [metric, f"{metric}_published"]
    return Table(
        "Our rows beside the published ones",
        "From published.tsv. Column identity compares letters at equal column numbers, so "
        "one extra gap spoils all that follows it.",
        header,
        [[_decoder(row), *numbers(row, *columns)] for _, row in published.iterrows()],
    )


def _gaps(results: Results) -> Table:
    rows = []
    for name in results.models:
        if gaps := gap_parameters(results.model(name)):
            rows.append([name, *(f"{value:.6f}" for value in gaps.values())])
    return Table(
        "Gap parameters",
        "δ is the chance that a gap opens, and ε that it goes on.",
        ["Model", "δ", "ε", "ε in x", "ε in y"],
        rows,
    )


def _tuned_scores(results: Results) -> Iterator[Table]:
    """A table of the models that are tuned classic scores, if there are any."""
    rows = []
    for name in results.models:
        model = results.model(name)
        if "match" in model.provenance.get("scores", ()):
            values = [*model.provenance["scores"].values(), model.temperature]
            rows.append([name, *(f"{value:g}" for value in values)])
    if rows:
        yield Table(
            "The baselines' scores",
            "Tuned for Viterbi's F1 on the train pairs; the temperature, for MEA's.",
            ["Model", "Match", "Mismatch", "Gap open", "Gap extend", "Temperature"],
            rows,
        )


def _baseline_as_scores(results: Results) -> Iterator[Table]:
    """The classic scores that the conditional model amounts to."""
    try:
        odds = log_odds(results.baseline)
    except MealignError:  # with no pseudocount, a gap may be impossible
        return

    def row(title: str, values: Any) -> list[str]:
        return [title, *(f"{value:+.3f}" for value in values)]

    yield Table(
        "conditional as log-odds scores",
        "In nats, against a random model that emits as the gap states do and stops with "
        "probability 0.01. Its match emissions are P(y | x), so these are not centred on 0.",
        ["x", *(f"y = {base}" for base in "ACGU")],
        [row(base, scores) for base, scores in zip("ACGU", odds.match, strict=True)],
    )

    match_row = row("Match", (odds.start[0], odds.end[0]))
    rows = [[*match_row, "–", "–"]]
    gap_states = zip((1, 2), "xy", odds.gap_open, odds.gap_extend, strict=True)
    for state, side, gap_open, gap_extend in gap_states:
        costs = (odds.start[state], odds.end[state], gap_open, gap_extend)
        rows.append(row(f"Residue of {side} alone", costs))
    yield Table(
        "conditional as affine gap costs",
        "With these, and no gap in x beside a gap in y, Gotoh's algorithm finds Viterbi's optimum. "
        "A correction is added if the alignment starts or ends with that kind of column.",
        ["Column", "Start correction", "End correction", "Gap open", "Gap extend"],
        rows,
    )


def _decoder(row: Any) -> str:
    if row["decoder"] == "mea":
        return f"MEA, {row['scheme']} {row['gamma']:g}"
    return "Viterbi" if row["decoder"] == "viterbi" else "its own"


def numbers(row: Any, *columns: str) -> list[str]:
    return ["–" if pd.isna(row[column]) else f"{row[column]:.4f}" for column in columns]


def gain(row: Any, column: str = "delta_f1") -> str:
    value = row[column]
    low = row[f"{column}_low"]
    high = row[f"{column}_high"]
    if pd.isna(value) or value == low == high == 0:
        return "–"
    if pd.isna(low):
        return f"{value:+.4f}"
    return f"{value:+.4f} [{low:+.4f}, {high:+.4f}]"
