"""`mealign add`"""

import argparse
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from mealign.alignment import tenths
from mealign.alphabet import is_residue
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
from mealign.errors import MealignError
from mealign.io import rows
from mealign.io.markup import Markup
from mealign.io.records import header_of, print_note
from mealign.io.sequences import read_sequences
from mealign.io.text import STANDARD_INPUT, label
from mealign.io.tree_names import Namer, complaint_about
from mealign.msa.adding.aligner import adder_for, with_progress
from mealign.msa.adding.options import Options
from mealign.msa.method import method_for
from mealign.msa.result.conservation import column_marks
from mealign.msa.result.members import SUMMARY_COLUMNS, Insertion, summary_lines
from mealign.msa.result.spelling import spelled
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
_STOCKHOLM_MARGIN = 40  # a stream cannot know its longest name

Written = Iterator[tuple[list["NewRow"], list[str]]]  # some new rows, and the kept ones' names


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
    asked = checked_outputs(options)
    forms = [form for _, form in asked]
    form = forms[0] if len(forms) == 1 else None  # only one output can stream
    if options.alignment == STANDARD_INPUT in paths:
        raise MealignError("only one of the files can be standard input")
    can_stream = form == "a2m" or (options.keep_columns and form in ("fasta", "stockholm"))
    needs_all_rows = options.align_insertions or options.codons or further_outputs(options)
    can_stream = can_stream and mask_of(options).is_empty and not needs_all_rows
    if options.new_only and not (can_stream and form != "stockholm"):
        raise MealignError(
            "--new-only is for one output of A2M, or FASTA with --keep-columns, and takes nothing "
            "that needs all rows, such as a mask or --align-insertions"
        )
    if options.insertions and not options.keep_columns:
        raise MealignError("--insertions lists what --keep-columns leaves out, so give that too")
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
    chosen = Options(corrections, options.keep_columns, options.align_insertions, options.letters)
    trusted = Trusted.of(options.alignment, options.family)
    title = title_of(options.alignment)
    with (
        opened(asked) as outputs,
        table_at(options.summary, SUMMARY_COLUMNS) as add_to_summary,
        table_at(options.insertions, Insertion._fields) as add_to_insertions,
    ):
        adder = adder_for(trusted, method, chosen)
        write = _gathered
        if can_stream:
            write = _streamed if options.keep_columns or options.new_only else _dotted_if_it_fits
        for batch, names in write(adder, _batches(adder, paths), outputs, title, options):
            members = [row.member for row in batch]
            add_to_summary(summary_lines(members, names, corrections.drop))
            kept = zip(filter(adder.is_kept, batch), names, strict=True)
            add_to_insertions(
                own._replace(name=name or own.name) for row, name in kept for own in row.left_out
            )


def _batches(adder: "Adder", paths: list[str]) -> Iterator[list["NewRow"]]:
    descriptions = deque[str]()  # of the sequences that are being placed
    for path in paths:
        try:
            for batch in with_progress(adder, _named(path, descriptions)):
                yield [row._replace(description=descriptions.popleft()) for row in batch]
        except MealignError as error:
            where = "" if str(error).startswith(label(path)) else f"{label(path)}: "
            raise MealignError(f"{where}{error}") from None


def _named(path: str, descriptions: deque[str]) -> Iterator[tuple[str, str]]:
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


def _gathered(
    adder: "Adder",
    batches: Iterator[list["NewRow"]],
    outputs: list[Output],
    title: str,
    options: argparse.Namespace,
) -> Written:
    from mealign.msa.adding.assembly import assemble, collect_rows

    new = collect_rows(adder, batches)
    found = assemble(adder, new).with_descriptions([row.description for row in new])
    names, members = write_alignment(found, outputs, title, options)
    new = [row._replace(member=member) for row, member in zip(new, members, strict=True)]
    yield new, names[found.old_rows :]


def _dotted_if_it_fits(
    adder: "Adder",
    batches: Iterator[list["NewRow"]],
    outputs: list[Output],
    title: str,
    options: argparse.Namespace,
) -> Written:
    """A2M's dots stand for the other rows' insertions, so they need all rows in memory."""
    from mealign.msa.adding.assembly import OutgrownError

    try:
        yield from _gathered(adder, batches, outputs, title, options)
    except OutgrownError as error:
        print_note("The rows outgrow --max-memory, and so are written without A2M's dots.")
        yield from _streamed(adder, chain([error.new_rows], batches), outputs, title, options)


def _streamed(
    adder: "Adder",
    batches: Iterator[list["NewRow"]],
    outputs: list[Output],
    title: str,
    options: argparse.Namespace,
) -> Written:
    ((form, out),) = outputs
    trusted = adder.trusted
    rename = Namer(options.safe_names) if options.safe_names or form == "stockholm" else list
    names = rename(trusted.names)
    markup = _for_stream(adder)
    old = [rows.with_dashes(spelled(row, options.letters)) for row in trusted.rows]
    margin = max(_STOCKHOLM_MARGIN, rows.stockholm_margin(names, markup))
    complaint = None if options.new_only else complaint_about(names)
    depth = np.zeros(adder.width)
    for row_text in trusted.rows:
        depth += is_residue(row_text)
    confidence = depth.copy()  # its sum in each column
    if form == "stockholm":
        out.write(rows.stockholm_head("_".join(title.split()), names, markup))
        out.write(rows.stockholm_rows(names, old, markup, margin))
    elif not options.new_only:
        if form == "a2m":
            old = [rows.a2m_row(row, trusted.is_match) for row in old]
        if form == "a2m" and not options.keep_columns:
            old = [row.replace(".", "") for row in old]
        descriptions = rows.descriptions_by_row(trusted.markup, len(old))
        out.write(_fasta(names, descriptions, old, options))
    for batch in batches:
        kept = list(filter(adder.is_kept, batch))
        given = [adder.options.corrections.row_name(row.member) for row in kept]
        texts = [_text(row, adder, form) for row in kept]
        names = rename(given)
        complaint = complaint or complaint_about(names)
        descriptions = [row.description for row in kept]
        if form == "stockholm":
            for row in kept:
                if row.member.mean_confidence:
                    depth[row.columns] += 1
                    confidence[row.columns] += row.confidence
            headers = list(map(header_of, given, descriptions))
            out.write(_stockholm_rows(kept, headers, names, texts, markup, margin))
        else:
            out.write(_fasta(names, descriptions, texts, options))
        yield batch, names
    if form == "stockholm":
        markup.of_columns["PP_cons"] = column_marks(confidence / np.maximum(depth, 1), depth)
        out.write(rows.stockholm_foot(markup, margin))
    for note in adder.notes():
        print_note(note)
    if complaint and form == "fasta":
        print_note(complaint)


def _text(row: "NewRow", adder: "Adder", form: str) -> str:
    if not adder.options.keep_columns:
        return row.a2m(adder.trusted.is_match)
    text = row.text(adder.width)
    return rows.a2m_row(text, adder.trusted.is_match) if form == "a2m" else text


def _fasta(
    names: list[str], descriptions: list[str], texts: list[str], options: argparse.Namespace
) -> str:
    headers = names if options.safe_names else list(map(header_of, names, descriptions))
    return rows.fasta_text(headers, texts)


def _stockholm_rows(
    new: list["NewRow"],
    headers: list[str],
    names: list[str],
    texts: list[str],
    old: Markup,
    margin: int,
) -> str:
    lines = [f"#=GS {names[k]} {tag} {text}\n" for k, tag, text in rows.descriptions_in(headers)]
    if weight := old.weight_for_new_rows():
        lines = [f"#=GS {name} WT {weight}\n" for name in names] + lines
    marks = {
        (k, "PP"): rows.under_residues(texts[k], tenths(row.confidence.astype(float)))
        for k, row in enumerate(new)
    }
    return "".join(lines) + rows.stockholm_rows(names, texts, Markup(of_residues=marks), margin)


def _for_stream(adder: "Adder") -> Markup:
    """The number of sequences is not known at the start, so no line states it."""
    trusted = adder.trusted
    markup = adder.trusted.markup_with(adder.partners)
    defaults = {"SS_cons": "." * adder.width, "RF": "".join(np.where(trusted.is_match, "x", "."))}
    return replace(
        markup,
        of_file=[line for line in markup.of_file if line[0] != "SQ"],
        of_sequences=markup.of_sequences + rows.descriptions_in(trusted.names),
        of_columns=defaults | markup.of_columns,
    )
