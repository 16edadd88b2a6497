"""`mealign msa --each`"""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from mealign.cli.family_options import corrections_of, further_outputs
from mealign.cli.family_output import Written, opened, table_at, title_of, write_alignment
from mealign.errors import MealignError
from mealign.io.output import together
from mealign.io.progress import progress
from mealign.io.records import print_note
from mealign.io.writers import ENDINGS
from mealign.msa.loci import LOCI_COLUMNS, files_by_stem, outcomes_of
from mealign.msa.result.alignment import MultipleAlignment
from mealign.msa.result.members import Names, summary_lines


def targets_of(options: argparse.Namespace) -> dict[str, Path]:
    """Where each file's alignment goes."""
    if options.output:
        raise MealignError("--each names the outputs, so it takes no -o; --format sets their kind")
    if flags := further_outputs(options):
        raise MealignError(f"{flags[0]} is for one family, and so not for --each")
    if not options.file:
        raise MealignError("--each needs files, or a folder of them")
    folder = Path(options.each)
    if options.summary and Path(options.summary).resolve().parent == folder.resolve():
        raise MealignError(
            f"{options.summary}: a tree builder would take it for an alignment; "
            f"put it outside {folder}"
        )

    ending = "afa" if options.format in (None, "fasta") else ENDINGS[options.format][0]
    files = files_by_stem(options.file)
    return {file: folder / f"{stem}.{ending}" for stem, file in files.items()}


def run_each(options: argparse.Namespace, align: Callable[[str], MultipleAlignment]) -> None:
    """Each alignment appears as soon as it is whole, whatever becomes of the others."""
    targets = targets_of(options)
    drops = corrections_of(options)["drop_unrelated"]
    Path(options.each).mkdir(parents=True, exist_ok=True)

    failed = Names()
    with (
        together(),
        table_at(options.summary, LOCI_COLUMNS) as add_to_summary,
        progress("aligning", "files", len(targets), options.quiet) as advance,
    ):
        outcomes = outcomes_of(list(targets), align, options.threads)
        for (path, target), outcome in zip(targets.items(), outcomes, strict=True):
            try:
                if isinstance(outcome, MealignError):
                    raise outcome
                names, members = _write(outcome, path, target, options)
                lines = summary_lines(members, names, drops)
                add_to_summary((*line, path) for line in lines)
            except MealignError as error:
                stale = f"; {target} is from an earlier run" if target.is_file() else ""
                print(f"mealign: {error}{stale}", file=sys.stderr)
                failed.add(Path(path).name.replace(" ", "_"))
            advance(1)
    if failed:
        raise MealignError(f"{failed.count:,} of {len(targets):,} files are not aligned: {failed}")


def _write(
    alignment: MultipleAlignment, path: str, target: Path, options: argparse.Namespace
) -> Written:
    form = options.format or "fasta"
    tell = partial(_note_on, path)
    try:
        with together(), opened([(str(target), form)]) as outputs:
            return write_alignment(alignment, outputs, title_of(path), options, tell)
    except MealignError as error:
        raise MealignError(f"{path}: {error}") from None


def _note_on(path: str, text: str) -> None:
    print_note(f"{path}: {text}")
