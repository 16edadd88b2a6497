"""The `align` target on a folder of loci: jobs that each align a batch, and one that joins them."""

import hashlib
import os
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from mealign.errors import MealignError
from mealign.io.output import write_text
from mealign.io.records import header_of, print_note
from mealign.io.rows import fasta_text
from mealign.io.tables import read_rows, write_rows
from mealign.loading import AUTO
from mealign.msa.aligner import aligned_files
from mealign.msa.loci import LOCI_COLUMNS, files_by_stem, outcomes_of
from mealign.msa.result.members import summary_lines

_SUMMARY = "summary.tsv"


def batch_of(folder: str, number: int, count: int) -> dict[str, str]:
    """Files by their stems. `number` counts from 1."""
    files = list(files_by_stem([folder]).items())
    return dict(files[number - 1 :: count])


def stamp_of_batch(batch: Mapping[str, str]) -> str:
    """Changes when any of its files does."""
    stamps = [(path, os.path.getsize(path), os.path.getmtime(path)) for path in batch.values()]
    return hashlib.sha256(repr(stamps).encode()).hexdigest()


def write_batch(batch: Mapping[str, str], options: Mapping[str, Any], folder: Path) -> None:
    """If files are bad, it tries them all before it fails, so that one error names every one."""
    settings = {**options, "model": options["model"] or AUTO}
    paths = list(batch.values())
    outcomes = outcomes_of(paths, lambda path: aligned_files([path], **settings), threads=1)
    folder.mkdir(parents=True, exist_ok=True)

    errors = []
    lines = []
    for (stem, path), outcome in zip(batch.items(), outcomes, strict=True):
        if isinstance(outcome, MealignError):
            errors.append(str(outcome))
            continue
        for note in outcome.notes:
            print_note(f"{path}: {note}")
        headers = list(map(header_of, outcome.names, outcome.descriptions))
        write_text(folder / f"{stem}.afa", fasta_text(headers, outcome.rows))
        for line in summary_lines(outcome.members, outcome.names, options["drop_unrelated"]):
            lines.append((*line, path))

    if errors:
        raise MealignError("\nmealign: ".join(errors))
    write_rows(folder / _SUMMARY, LOCI_COLUMNS, lines)


def join_batches(batches: Sequence[str], folder: Path, summary: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    rows = list[dict[str, str]]()
    for batch in map(Path, batches):
        rows += read_rows(batch / _SUMMARY)
        for alignment in batch.glob("*.afa"):
            shutil.copy(alignment, folder)
    rows.sort(key=lambda row: Path(row["file"]))
    write_rows(summary, LOCI_COLUMNS, (list(row.values()) for row in rows))
