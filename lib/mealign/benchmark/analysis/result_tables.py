"""From the jobs' files to a data set's tables."""

from collections.abc import Mapping, Sequence

import pandas as pd

from mealign.benchmark.analysis.contest import contest
from mealign.benchmark.analysis.gains import Breakdown
from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.analysis.setting_means import choose, join_scores, summarise
from mealign.benchmark.methods import other_aligners
from mealign.decoding import Setting
from mealign.io.tables import read_table
from mealign.loading import load_model


def aggregate(
    pairs_file: str,
    score_files: Sequence[str],
    aligner_files: Sequence[str],
    model_files: Mapping[str, str],
    bootstrap: Bootstrap,
    focus: str | None = None,
) -> dict[str, pd.DataFrame]:
    """The tables by name. A model that was tuned before it shipped keeps its own MEA setting.
    `focus` names another aligner, whose leads are then a table too."""
    pairs = read_table(pairs_file)
    runs = read_runs(aligner_files)
    scores = join_scores(pairs, [*map(read_table, score_files)], runs, list(model_files))
    summary = summarise(pairs, scores, runs, bootstrap)
    models = {name: load_model(path) for name, path in model_files.items()}
    fixed = {
        name: Setting.choose(model.defaults, "mea", None, None)
        for name, model in models.items()
        if "trained_on" in model.provenance
    }
    chosen = choose(summary, fixed)
    parts = Breakdown(pairs, scores, chosen, bootstrap)
    gains = parts.per_pair(next(iter(model_files)))
    failures = runs.loc[runs["failure"] != "", ["model", "pair", "failure"]]
    tables = {
        "scores": scores,
        "summary": summary,
        "chosen": chosen,
        "contest": contest(parts, summary, models),
        "comparison": parts.comparison(),
        "bands": parts.by("band"),
        "families": parts.by("family"),
        "types": parts.by("rna_type"),
        "gains": gains[["pair", "band", "f1_viterbi", "f1_mea", "delta_f1"]],
        "failures": failures.sort_values(["model", "pair"]),
    }
    if focus:
        tables["focus"] = parts.leads_of(focus)
    return tables


def read_runs(aligner_files: Sequence[str]) -> pd.DataFrame:
    found = [table for table in map(read_table, aligner_files) if len(table)]
    if not found:
        return pd.DataFrame(columns=other_aligners.COLUMNS)
    return pd.concat(found, ignore_index=True)
