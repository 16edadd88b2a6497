"""`mealign score`"""

import argparse

import numpy as np

from mealign.benchmark.methods.accuracy import METRICS, compare
from mealign.benchmark.methods.given_alignments import Matcher
from mealign.cli.options import add_output_option, output_at, references_in
from mealign.io.records import print_note
from mealign.io.tables import print_rows

SUMMARY = "compare any aligner's output with a reference"
EXAMPLES = """examples:
  mealign score mafft.afa family.sto
  mealign align family.fa --all-pairs --format fasta | mealign score - family.sto --per-pair"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("predicted", metavar="PREDICTED", help="a multiple alignment, or pairs")
    parser.add_argument("reference", metavar="REFERENCE", help="a file or folder of alignments")
    parser.add_argument(
        "--consecutive", action="store_true", help="PREDICTED holds pairs, two records each"
    )
    parser.add_argument("--per-pair", action="store_true", help="a row for each pair, not means")
    add_output_option(parser)


def run(options: argparse.Namespace) -> None:
    matcher = Matcher(options.predicted, references_in(options.reference))
    rows = [
        (*predicted.names, *compare(predicted, reference))
        for predicted, reference in matcher.pairs(options.consecutive)
    ]
    for note in matcher.notes():
        print_note(note)
    with output_at(options.output) as out:
        if options.per_pair:
            print_rows(out, ("name_x", "name_y", *METRICS), rows)
        else:
            print_rows(out, ("n", *METRICS), [(len(rows), *np.mean([r[2:] for r in rows], axis=0))])
