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
    job_scores = [read_table(path) for path in score_files]
    scores = join_scores(pairs, job_scores, runs, list(model_files))
    summary = summarise(pairs, scores, runs, bootstrap)

    models = {name: load_model(path) for name, path in model_files.items()}
    fixed = {
        name: Setting.choose(model.defaults, "mea", scheme=None, gamma=None)
        for name, model in models.items()
        if "trained_on" in model.provenance
    }
    chosen = choose(summary, fixed)

    breakdown = Breakdown(pairs, scores, chosen, bootstrap)
    first_model = next(iter(model_files))
    gains = breakdown.per_pair(first_model)
    failures = runs.loc[runs["failure"] != "", ["model", "pair", "failure"]]
    tables = {
        "scores": scores,
        "summary": summary,
        "chosen": chosen,
        "contest": contest(breakdown, summary, models),
        "comparison": breakdown.comparison(),
        "bands": breakdown.gains_by("band"),
        "families": breakdown.gains_by("family"),
        "types": breakdown.gains_by("rna_type"),
        "gains": gains[["pair", "band", "f1_viterbi", "f1_mea", "delta_f1"]],
        "failures": failures.sort_values(["model", "pair"]),
    }
    if focus:
        tables["focus"] = breakdown.leads_of(focus)
    return tables


def read_runs(aligner_files: Sequence[str]) -> pd.DataFrame:
    tables = [table for table in map(read_table, aligner_files) if len(table)]
    if not tables:
        return pd.DataFrame(columns=other_aligners.COLUMNS)
    return pd.concat(tables, ignore_index=True)
