"""What each other aligner and the focus wrote, and what it cost."""

import re
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from mealign.aligner.batches import align_settings
from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.methods.programs import Cost, in_process
from mealign.decoding import Setting
from mealign.io.output import write_text
from mealign.io.rows import fasta_text
from mealign.model.kinds import Model
from mealign.version import __version__

T = TypeVar("T")
COSTS = ["method", "version", "n", "failed", "cpu_seconds", "peak_mb"]
OUR_VERSION = f"mealign {__version__}"


def once_compiled(work: Callable[[], T]) -> tuple[T, Cost]:
    """The work's result and cost. Work that had to compile a kernel is measured again."""
    from mealign.engine.jit import before_compiling  # numba takes a while to import

    has_compiled = threading.Event()
    before_compiling.append(has_compiled.set)
    try:
        measured = in_process(work)
    finally:
        before_compiling.remove(has_compiled.set)
    return in_process(work) if has_compiled.is_set() else measured


def our_runs(name: str, model: Model, setting: Setting, pairs: Sequence[Pair]) -> pd.DataFrame:
    """A row for each pair, as `other_aligners.score_pairs` has it, but without the scores."""
    texts = [(pair.reference.x, pair.reference.y) for pair in pairs]
    list(align_settings(texts[:1], model, [setting]))  # loads the kernels
    alignments, cost = once_compiled(lambda: list(align_settings(texts, model, [setting])))
    return pd.DataFrame(
        {
            "pair": [pair.name for pair in pairs],
            "model": name,
            "version": OUR_VERSION,
            "failure": "",
            "cpu_seconds": cost.cpu_seconds / len(pairs),
            "peak_mb": cost.peak_mb,
            "rows": [" ".join(alignment.rows) for alignment in alignments],
        }
    )


def costs_of(runs: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(_cost_rows(runs), columns=COSTS)


def _cost_rows(runs: pd.DataFrame) -> Iterator[list[Any]]:
    for method, its_runs in runs.groupby("model", sort=False):
        versions = ", ".join(its_runs["version"].unique())
        failed = int((its_runs["failure"] != "").sum())
        seconds = its_runs["cpu_seconds"].sum()
        yield [method, versions, len(its_runs), failed, seconds, its_runs["peak_mb"].max()]


def write_pair_alignments(folder: Path, runs: pd.DataFrame, pairs: Sequence[Pair]) -> None:
    """A file for each method, with two records a pair. The pair's name follows each sequence's."""
    folder.mkdir(parents=True, exist_ok=True)
    for method, its_runs in runs.groupby("model"):
        worked = its_runs[its_runs["failure"] == ""]
        rows = dict(zip(worked["pair"], worked["rows"], strict=True))
        records = []
        for pair in pairs:
            if text := rows.get(pair.name):
                names = [f"{name} {pair.name}" for name in pair.reference.names]
                records.append(fasta_text(names, text.split()))
        write_text(folder / f"{method}.afa", "".join(records))


def kept_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs of a trial on families that are kept: its first method's, and other aligners'."""
    is_first = runs["method"] == runs["method"].iloc[0]
    return runs[is_first | (runs["decoder"] == "external")]


def write_set_alignments(folder: Path, scores: pd.DataFrame) -> None:
    """A folder for each method, with a file for each set. Other trials than `sizes` have a folder
    within it. The rows are in the order of the set's."""
    folder.mkdir(parents=True, exist_ok=True)
    for trial, runs in scores.groupby("trial"):
        for run in kept_runs(runs).query("rows != ''").itertuples():
            rows = run.rows.split()
            names = [f"s{number}" for number in range(len(rows))]
            place = folder / run.model
            if trial != "sizes":
                place /= trial
            place.mkdir(parents=True, exist_ok=True)
            file_name = re.sub(r"[^\w.-]", "_", run.set)
            write_text(place / f"{file_name}.afa", fasta_text(names, rows))
