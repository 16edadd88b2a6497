"""`mealign score`"""

import argparse
from collections.abc import Iterator
from typing import Any

import numpy as np

from mealign.benchmark.methods.accuracy import METRICS
from mealign.benchmark.methods.by_column import pair_scores
from mealign.benchmark.methods.given_alignments import Matched, Matcher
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
    alignments = list(matcher.alignments(options.consecutive))
    for note in matcher.notes():
        print_note(note)
    with output_at(options.output) as out:
        if options.per_pair:
            print_rows(out, ("name_x", "name_y", *METRICS), _each_pair(alignments))
        else:
            print_rows(out, ("n", *METRICS), [_means(alignments)])


def _each_pair(alignments: list[Matched]) -> Iterator[tuple[Any, ...]]:
    for names, predicted, true in alignments:
        for row, scores in enumerate(pair_scores(predicted, true)):
            for other, metrics in zip(names[row + 1 :], scores.tolist(), strict=True):
                yield names[row], other, *metrics


def _means(alignments: list[Matched]) -> tuple[Any, ...]:
    count = 0
    sums = np.zeros(len(METRICS))
    for alignment in alignments:
        for scores in pair_scores(alignment.predicted, alignment.true):
            count += len(scores)
            sums += scores.sum(axis=0)
    means = sums / count
    return count, *means
