"""From the runs of the target `published` to the small tables that the docs are made of."""

from collections.abc import Iterator, Mapping
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import pandas as pd

from mealign.benchmark.analysis.calibration import calibration_error
from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.analysis.setting_means import SETTING
from mealign.benchmark.families.overview import overview
from mealign.io.tables import read_table

_PACKAGES = {"numba": "numba", "parasail": "parasail", "skbio": "scikit-bio", "RNA": "ViennaRNA"}


def small_tables(
    pair_runs: Mapping[str, Path], rfam_all: Path, families: Path, bootstrap: Bootstrap
) -> dict[str, pd.DataFrame]:
    """`pair_runs` has each data set's folder. `rfam_all` is the path of a summary, and `families`
    that of a table of scores."""

    def joined(name: str) -> pd.DataFrame:
        tables = {run: read_table(folder / f"{name}.tsv") for run, folder in pair_runs.items()}
        return pd.concat(tables, names=["run"]).reset_index(level=0).reset_index(drop=True)

    scores = read_table(families)
    by_model = joined("calibration").groupby(["run", "model"], sort=False)
    errors = [(run, model, calibration_error(bins)) for (run, model), bins in by_model]

    beside_study = read_table(pair_runs["study"] / "published.tsv")
    differences = beside_study.filter(regex="(precision|recall|f1)_difference").abs().max(axis=1)
    largest = differences.groupby(beside_study["decoder"]).agg(n="size", largest_difference="max")

    summary = joined("summary")
    settings = summary.query("run == 'large' and split == 'test' and model == 'rna'")
    return {
        "settings": settings[[*SETTING, "n", "precision", "recall", "f1"]],
        "contest": joined("contest"),
        "comparison": _with_frame_breaks(joined("comparison"), summary),
        "calibration": pd.DataFrame(errors, columns=["run", "model", "calibration_error"]),
        "study": largest.reset_index(),
        "synthetic": read_table(pair_runs["synthetic"] / "recovery.tsv"),
        "rfam_all": read_table(rfam_all),
        "families": overview(scores, bootstrap),
        "versions": pd.DataFrame(_versions(scores, joined("methods")), columns=["what", "version"]),
    }


def _with_frame_breaks(comparison: pd.DataFrame, summary: pd.DataFrame) -> pd.DataFrame:
    tested = summary[summary["split"] == "test"].assign(subset="all")
    keys = ["run", "subset", *SETTING]
    return comparison.merge(tested[[*keys, "frame_breaks"]], how="left", on=keys)


def _versions(scores: pd.DataFrame, methods: pd.DataFrame) -> Iterator[tuple[str, str]]:
    for name in scores["processor"].unique():
        yield "processor", name
    for name in sorted({*scores["version"], *methods["version"]}):
        yield "program", name
    for module, package in _PACKAGES.items():
        if find_spec(module):
            yield "package", f"{package} {version(package)}"
