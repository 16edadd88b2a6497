"""`mealign msa`"""

import argparse
import sys

from mealign.cli.compile_ahead import compiling_ahead
from mealign.cli.each import run_each
from mealign.cli.family_options import (
    add_backbone_option,
    add_method_options,
    add_output_options,
    add_screen_options,
    checked_outputs,
    corrections_of,
)
from mealign.cli.family_output import opened, table_at, title_of, write_alignment
from mealign.errors import MealignError
from mealign.io.text import STANDARD_INPUT, label
from mealign.msa.aligner import aligned_files
from mealign.msa.method import method_for
from mealign.msa.result.alignment import MultipleAlignment
from mealign.msa.result.members import SUMMARY_COLUMNS, summary_lines

SUMMARY = "align a whole family, with confidence and a consensus structure"
EXAMPLES = """examples:
  mealign msa family.fa                          look at it
  mealign msa family.fa -o family.sto            for Infernal's cmbuild
  mealign msa family.fa -o family.html           a page with its base pairs; or family.svg
  mealign msa hits.fa --clean --summary hits.tsv -o hits.sto    search hits, as they come
  mealign msa a.fa b.fa --safe-names -o all.phy    for a tree builder
  mealign msa genes.fa --codons --proteins proteins.afa -o genes.phy    for codeml
  mealign msa amplicons.fa --threads 4 -o amplicons.afa    thousands of rows
  mealign msa loci/*.fa --each aligned --threads 4    many loci, for iqtree2 -p aligned"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="*", metavar="FILE", help="FASTA or another format; - is standard input"
    )
    parser.add_argument(
        "--each",
        metavar="DIR",
        help="align each file, or each file of a folder, by itself, and write it into DIR",
    )
    add_backbone_option(parser)
    add_method_options(parser)
    add_screen_options(parser)
    add_output_options(parser)


def run(options: argparse.Namespace) -> None:
    paths = paths_in(options, "msa")
    destinations = checked_outputs(options)
    corrections = corrections_of(options)
    # So that a bad option fails once, before any file is read or opened.
    method_for(options.model, max_memory=options.max_memory, backbone=options.backbone)

    def align(files: list[str], threads: int = 1, progress: bool = False) -> MultipleAlignment:
        return aligned_files(
            files,
            model=options.model,
            gamma=options.gamma,
            threads=threads,
            max_memory=options.max_memory,
            progress=progress,
            exact=options.exact,
            backbone=options.backbone,
            letters=options.letters,
            strand=options.strand,
            code=options.code,
            **corrections,
        )

    if options.each:
        with compiling_ahead("msa"):
            run_each(options, lambda path: align([path]))
        return

    with (
        opened(destinations) as outputs,
        table_at(options.summary, SUMMARY_COLUMNS) as add_to_summary,
        compiling_ahead("msa"),
    ):
        alignment = align(paths, threads=options.threads, progress=not options.quiet)
        try:
            names, members = write_alignment(alignment, outputs, title_of(paths[0]), options)
        except MealignError as error:
            raise MealignError(f"{', '.join(map(label, paths))}: {error}") from None
        add_to_summary(summary_lines(members, names, corrections["drop_unrelated"]))


def paths_in(options: argparse.Namespace, command: str) -> list[str]:
    if not options.file and sys.stdin.isatty():
        raise MealignError(
            f"give a file of sequences, or pipe one in; see mealign {command} --help"
        )
    if options.file.count(STANDARD_INPUT) > 1:
        raise MealignError("only one of the files can be standard input")
    return options.file or [STANDARD_INPUT]
