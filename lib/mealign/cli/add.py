"""`mealign add`"""

import argparse
from collections import deque
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING

from mealign.cli.family_options import (
    add_family_option,
    add_method_options,
    add_output_options,
    add_screen_options,
    checked_outputs,
    corrections_of,
    further_outputs,
    mask_of,
)
from mealign.cli.family_output import Output, opened, table_at, title_of, write_alignment
from mealign.cli.msa import paths_in
from mealign.cli.streamed_rows import Batches, WrittenBatches, write_streamed
from mealign.errors import MealignError
from mealign.io.records import print_note
from mealign.io.sequences import read_sequences
from mealign.io.text import STANDARD_INPUT, label
from mealign.msa.adding.aligner import adder_for, with_progress
from mealign.msa.adding.options import Options
from mealign.msa.method import method_for
from mealign.msa.result.members import SUMMARY_COLUMNS, Insertion, summary_lines
from mealign.msa.step1_read.trusted import Trusted
from mealign.msa.step2_screen.corrections import Corrections

if TYPE_CHECKING:
    from mealign.msa.adding.adder import Adder
    from mealign.msa.adding.new_row import NewRow

SUMMARY = "add sequences to a trusted alignment"
EXAMPLES = """examples:
  mealign add seed.sto new.fa -o all.sto             the old rows keep their columns and annotation
  mealign add Rfam.seed.gz hits.fa --family tRNA --clean -o all.html
  mealign add reference.gb genomes.fa --keep-columns --insertions inserted.tsv -o all.afa
  mealign add ssu.sto reads.fq.gz --keep-columns --summary reads.tsv -o all.afa.gz    streams
  mealign add ssu.sto shard.fa --new-only -o shard.a2m    streams, with the insertions kept"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "alignment",
        metavar="ALIGNMENT",
        help="an alignment in any format, or one reference sequence",
    )
    parser.add_argument(
        "file", nargs="*", metavar="FILE", help="the new sequences; - is standard input"
    )
    add_family_option(parser)
    parser.add_argument(
        "--keep-columns", action="store_true", help="leave insertions out, and add no column"
    )
    parser.add_argument(
        "--new-only",
        action="store_true",
        help="leave the old rows out, so that files can be joined",
    )
    parser.add_argument(
        "--insertions", metavar="FILE", help="a table of what --keep-columns leaves out"
    )
    parser.add_argument(
        "--align-insertions",
        action="store_true",
        help="align the new rows' insertions with each other",
    )
    add_method_options(parser)
    add_screen_options(parser)
    add_output_options(parser)


def run(options: argparse.Namespace) -> None:
    paths = paths_in(options, "add")
    destinations = checked_outputs(options)
    forms = [form for _, form in destinations]
    only_form = forms[0] if len(forms) == 1 else None  # only one output can stream
    can_stream = _can_stream(only_form, options)
    _check_options(options, paths, only_form, can_stream)

    method = method_for(
        options.model,
        gamma=options.gamma,
        exact=options.exact,
        threads=options.threads,
        max_memory=options.max_memory,
        progress=not options.quiet,
        strand=options.strand,
        code=options.code,
    )
    corrections = Corrections.of(method, **corrections_of(options))
    adding_options = Options(
        corrections,
        keep_columns=options.keep_columns,
        align_insertions=options.align_insertions,
        letters=options.letters,
    )
    trusted = Trusted.of(options.alignment, options.family)
    title = title_of(options.alignment)

    if not can_stream:
        write = _write_gathered
    elif options.keep_columns or options.new_only:
        write = write_streamed
    else:
        write = _write_with_dots_if_it_fits

    with (
        opened(destinations) as outputs,
        table_at(options.summary, SUMMARY_COLUMNS) as add_to_summary,
        table_at(options.insertions, Insertion._fields) as add_to_insertions,
    ):
        adder = adder_for(trusted, method, adding_options)
        batches = _placed_batches(adder, paths)
        for batch, names in write(adder, batches, outputs, title, options):
            members = [row.member for row in batch]
            add_to_summary(summary_lines(members, names, corrections.drop))
            add_to_insertions(_insertions_left_out(adder, batch, names))


def _can_stream(form: str | None, options: argparse.Namespace) -> bool:
    """Whether each row can be written before the later ones are placed."""
    needs_all_rows = options.align_insertions or options.codons or further_outputs(options)
    if needs_all_rows or not mask_of(options).is_empty:
        return False
    if form == "a2m":
        return True
    return options.keep_columns and form in ("fasta", "stockholm")


def _check_options(
    options: argparse.Namespace, paths: list[str], form: str | None, can_stream: bool
) -> None:
    if options.alignment == STANDARD_INPUT and STANDARD_INPUT in paths:
        raise MealignError("only one of the files can be standard input")
    if options.new_only and (not can_stream or form == "stockholm"):
        raise MealignError(
            "--new-only is for one output of A2M, or FASTA with --keep-columns, and takes nothing "
            "that needs all rows, such as a mask or --align-insertions"
        )
    if options.insertions and not options.keep_columns:
        raise MealignError("--insertions lists what --keep-columns leaves out, so give that too")


def _insertions_left_out(
    adder: "Adder", batch: list["NewRow"], names: list[str]
) -> Iterator[Insertion]:
    """Each is listed under its row's written name, unless masking left that row out."""
    kept = filter(adder.is_kept, batch)
    for row, name in zip(kept, names, strict=True):
        for insertion in row.left_out:
            yield insertion._replace(name=name or insertion.name)


def _placed_batches(adder: "Adder", paths: list[str]) -> Batches:
    descriptions = deque[str]()  # of the sequences that are being placed
    for path in paths:
        try:
            for batch in with_progress(adder, _named_sequences(path, descriptions)):
                yield [row._replace(description=descriptions.popleft()) for row in batch]
        except MealignError as error:
            where = "" if str(error).startswith(label(path)) else f"{label(path)}: "
            raise MealignError(f"{where}{error}") from None


def _named_sequences(path: str, descriptions: deque[str]) -> Iterator[tuple[str, str]]:
    """Each record's name and residues. Its description is put in the queue as it is read."""
    has_gaps = False
    for record in read_sequences(path):
        if record.row != record.residues and not has_gaps:
            has_gaps = True
            print_note(
                f"{label(path)}, from line {record.line}: the gaps of new rows are dropped, and "
                f"each is placed by itself; mealign merge keeps an alignment's columns."
            )
        descriptions.append(record.description)
        yield record.name, record.residues


def _write_gathered(
    adder: "Adder",
    batches: Batches,
    outputs: list[Output],
    title: str,
    options: argparse.Namespace,
) -> WrittenBatches:
    """All rows are placed first, and then written as one batch."""
    from mealign.msa.adding.assembly import assemble, collect_rows

    new_rows = collect_rows(adder, batches)
    descriptions = [row.description for row in new_rows]
    alignment = assemble(adder, new_rows).with_descriptions(descriptions)
    names, members = write_alignment(alignment, outputs, title, options)
    new_rows = [row._replace(member=member) for row, member in zip(new_rows, members, strict=True)]
    yield new_rows, names[alignment.old_rows :]


def _write_with_dots_if_it_fits(
    adder: "Adder",
    batches: Batches,
    outputs: list[Output],
    title: str,
    options: argparse.Namespace,
) -> WrittenBatches:
    """A2M's dots stand for the other rows' insertions, so they need all rows in memory."""
    from mealign.msa.adding.assembly import OutgrownError

    try:
        yield from _write_gathered(adder, batches, outputs, title, options)
    except OutgrownError as error:
        print_note("The rows outgrow --max-memory, and so are written without A2M's dots.")
        all_batches = chain([error.new_rows], batches)
        yield from write_streamed(adder, all_batches, outputs, title, options)
