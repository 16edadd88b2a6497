"""`mealign assess`"""

import argparse

from mealign.cli.family_options import (
    add_backbone_option,
    add_family_option,
    add_method_options,
    add_output_options,
    add_summary_option,
    checked_outputs,
)
from mealign.cli.family_output import opened, table_at, title_of, write_alignment
from mealign.errors import MealignError
from mealign.io.text import label
from mealign.msa.assessing.assessor import assess
from mealign.msa.result.members import SUMMARY_COLUMNS, summary_lines

SUMMARY = "give any alignment its confidence, with its rows and columns as they are"
EXAMPLES = """examples:
  mealign assess mafft.afa                       look at it
  mealign assess mafft.afa -o mafft.html --summary rows.tsv --columns columns.tsv
  mealign assess genes.afa --codons -o genes.phy    for codeml"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("alignment", metavar="ALIGNMENT", help="in any format; - is standard input")
    add_family_option(parser)
    add_backbone_option(parser)
    add_method_options(parser, with_gamma=False)
    add_summary_option(parser)
    add_output_options(parser)


def run(options: argparse.Namespace) -> None:
    with (
        opened(checked_outputs(options)) as outputs,
        table_at(options.summary, SUMMARY_COLUMNS) as add_to_summary,
    ):
        assessed = assess(
            options.alignment,
            options.model,
            family=options.family,
            threads=options.threads,
            max_memory=options.max_memory,
            progress=not options.quiet,
            exact=options.exact,
            backbone=options.backbone,
            letters=options.letters,
            code=options.code,
        )
        title = title_of(options.alignment)
        try:
            names, members = write_alignment(assessed, outputs, title, options)
        except MealignError as error:
            raise MealignError(f"{label(options.alignment)}: {error}") from None
        add_to_summary(summary_lines(members, names, drops=False))
