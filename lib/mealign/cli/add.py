"""`mealign add`"""

import argparse
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, TextIO

from mealign.alignment import tenths
from mealign.cli.family_options import (
    Summarise,
    add_family_options,
    checked_format,
    first_word,
    mending_of,
    summary_of,
    title_of,
    write_alignment,
)
from mealign.cli.msa import paths_in
from mealign.cli.options import output_of
from mealign.errors import MealignError
from mealign.io import rows
from mealign.io.markup import Markup
from mealign.io.records import print_note, with_residues
from mealign.io.sequences import described, read_entries
from mealign.io.text import STANDARD_INPUT, label
from mealign.io.tree_names import Namer, complaint_about
from mealign.loading import load_model
from mealign.msa.adding.aligner import adder_for, with_progress
from mealign.msa.adding.rows import NewRow, Widening
from mealign.msa.adding.trusted import Trusted
from mealign.msa.aligner import mending_for, method_for

if TYPE_CHECKING:
    from mealign.msa.adding.adder import Adder

SUMMARY = "add sequences to a trusted alignment"
EXAMPLES = """examples:
  mealign add seed.sto new.fa -o all.sto             the old rows keep their columns and annotation
  mealign add Rfam.seed.gz hits.fa --family tRNA --clean -o all.html
  mealign add ssu.sto reads.fq.gz --keep-columns --summary reads.tsv -o all.afa.gz    streams
  mealign add ssu.sto shard.fa --new-only -o shard.a2m    streams, with the insertions kept"""
_STOCKHOLM_MARGIN = 40  # a stream cannot know its longest name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "alignment", metavar="ALIGNMENT", help="Stockholm, aligned FASTA or another format"
    )
    parser.add_argument(
        "file", nargs="*", metavar="FILE", help="the new sequences; - is standard input"
    )
    parser.add_argument(
        "--family", metavar="NAME", help="which of ALIGNMENT's: its ID, its accession or its number"
    )
    parser.add_argument(
        "--keep-columns", action="store_true", help="leave insertions out, and add no column"
    )
    parser.add_argument(
        "--new-only",
        action="store_true",
        help="leave the old rows out, so that files can be joined",
    )
    add_family_options(parser)


def run(options: argparse.Namespace) -> None:
    paths, form = paths_in(options, "add"), checked_format(options)
    if options.alignment == STANDARD_INPUT in paths:
        raise MealignError("only one of the files can be standard input")
    streams = form == "a2m" or (options.keep_columns and form in ("fasta", "stockholm"))
    streams = streams and options.min_confidence is None
    if options.new_only and not (streams and form != "stockholm"):
        raise MealignError(
            "--new-only is for A2M, or FASTA with --keep-columns, and takes no --min-confidence"
        )
    limits = options.threads, options.max_memory
    method = method_for(
        load_model(options.model), "mea", options.gamma, options.exact, *limits, not options.quiet
    )
    mending, title = mending_for(method.model, **mending_of(options)), title_of(options.alignment)
    trusted = Trusted.of(options.alignment, options.family)
    with output_of(options) as out, summary_of(options) as summarise:
        adder = adder_for(trusted, method, mending, options.keep_columns)
        batches = _batches(adder, paths, form == "stockholm")
        if streams:
            _stream(adder, batches, form, title, options, out, summarise)
        else:
            write_alignment(adder.gathered(batches), form, title, options, out, summarise)


def _batches(adder: "Adder", paths: list[str], with_descriptions: bool) -> Iterator[list[NewRow]]:
    for path in paths:
        records = (
            own
            for entry in read_entries(path)
            for own in (described(entry) if with_descriptions else entry.records)
        )
        named = (
            (own.name, own.residues) for own in with_residues(records, label(path), print_note)
        )
        try:
            yield from with_progress(adder, named)
        except MealignError as error:
            where = "" if str(error).startswith(label(path)) else f"{label(path)}: "
            raise MealignError(f"{where}{error}") from None


def _stream(
    adder: "Adder",
    batches: Iterable[list[NewRow]],
    form: str,
    title: str,
    options: argparse.Namespace,
    out: TextIO,
    summarise: Summarise,
) -> None:
    trusted, wide = adder.trusted, Widening((), adder.width)
    rename = Namer(options.safe_names) if options.safe_names or form == "stockholm" else list
    names, markup, complaint = rename(trusted.names), _for_stream(trusted), None
    margin = max(_STOCKHOLM_MARGIN, rows.stockholm_margin(names, markup))
    if form == "stockholm":
        out.write(rows.stockholm_head("_".join(title.split()), names, markup))
        out.write(rows.stockholm_rows(names, trusted.rows, markup, margin))
    elif not options.new_only:
        spelled = (rows.with_dashes(row.upper() if form == "a2m" else row) for row in trusted.rows)
        out.write(rows.fasta_text(names, list(spelled)))
    for batch in batches:
        kept = list(filter(adder.is_kept, batch))
        given = [adder.mending.row_name(row.member) for row in kept]
        texts = [row.a2m(adder.width) if form == "a2m" else wide.text(row) for row in kept]
        names = rename(given)
        complaint = complaint or complaint_about(list(map(first_word, names)))
        summarise([row.member for row in batch], names)
        if form != "stockholm":
            out.write(rows.fasta_text(names, texts))
            continue
        out.writelines(
            f"#=GS {names[k]} {tag} {text}\n" for k, tag, text in rows.descriptions_in(given)
        )
        marks = {
            (k, "PP"): rows.under_residues(texts[k], tenths(row.confidence))
            for k, row in enumerate(kept)
        }
        out.write(rows.stockholm_rows(names, texts, Markup(of_residues=marks), margin))
    if form == "stockholm":
        out.write(rows.stockholm_foot(markup, margin))
    for note in adder.notes():
        print_note(note)
    if complaint and form == "fasta":
        print_note(complaint)


def _for_stream(trusted: Trusted) -> Markup:
    """The number of sequences is not known at the start, so no line states it."""
    markup = trusted.markup
    return replace(
        markup,
        of_file=[line for line in markup.of_file if line[0] != "SQ"],
        of_sequences=markup.of_sequences + rows.descriptions_in(trusted.names),
        of_columns=markup.of_columns
        | {"RF": markup.of_columns.get("RF", "x" * len(trusted.rows[0]))},
    )
