"""`mealign merge`"""

import argparse

from mealign.cli.family_options import (
    add_method_options,
    add_output_options,
    add_strand_option,
    checked_outputs,
)
from mealign.cli.family_output import opened, title_of, write_alignment
from mealign.errors import MealignError
from mealign.io.text import STANDARD_INPUT
from mealign.msa.merging.aligner import merge

SUMMARY = "join alignments into one, in which each keeps its own columns"
EXAMPLES = """examples:
  mealign merge bacteria.afa archaea.sto -o all.afa"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="+", metavar="ALIGNMENT", help="Stockholm, aligned FASTA or another format"
    )
    add_method_options(parser)
    add_strand_option(parser)
    add_output_options(parser)


def run(options: argparse.Namespace) -> None:
    destinations = checked_outputs(options)
    if len(options.file) < 2:
        raise MealignError("give two alignments or more; see mealign merge --help")
    if options.file.count(STANDARD_INPUT) > 1:
        raise MealignError("only one of the files can be standard input")
    with opened(destinations) as outputs:
        merged = merge(
            options.file,
            options.model,
            gamma=options.gamma,
            threads=options.threads,
            max_memory=options.max_memory,
            progress=not options.quiet,
            exact=options.exact,
            letters=options.letters,
            strand=options.strand,
            code=options.code,
        )
        write_alignment(merged, outputs, title_of(options.file[0]), options)
