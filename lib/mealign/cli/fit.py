"""`mealign fit`"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from mealign.benchmark.methods.fitting import FITTERS, Options, model_for
from mealign.cli.options import add_reference_options, output_at, positive, reference_pairs
from mealign.errors import MealignError
from mealign.io.text import unpacked_name
from mealign.loading import model_text
from mealign.model.counting import gap_parameters

SUMMARY = "fit a model to your reference alignments"
EXAMPLES = """examples:
  mealign fit families.sto -o mine.yaml            count a three-state model
  mealign fit families/ --method trained -o mine.yaml --threads 2
  mealign fit families/ --start rna -o mine.yaml   train on from a built-in model or a file
  mealign align pair.fa --model mine.yaml"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reference_options(parser)
    parser.add_argument("-o", "--output", required=True, metavar="MODEL", help="the file to write")
    parser.add_argument(
        "--method", choices=FITTERS, help="default: conditional, or with --start trained"
    )
    parser.add_argument("--start", metavar="MODEL", help="the machine that training starts from")
    parser.add_argument("--threads", type=positive, default=1, metavar="N", help="for training")
    parser.add_argument(
        "--pseudocount", type=float, default=0.5, help="for counting (default: 0.5)"
    )


def run(options: argparse.Namespace) -> None:
    default_method = "trained" if options.start else "conditional"
    method = options.method or default_method
    if options.start and method != "trained":
        raise MealignError(f"--start is for --method trained, and cannot go with {method}")

    with output_at(options.output) as out:  # so that a bad path fails before the work
        pairs = reference_pairs(options)
        fitting = Options(
            seed=abs(options.seed),
            pseudocount=options.pseudocount,
            start=options.start,
            threads=options.threads,
        )
        model = model_for(method, pairs, fitting)
        name = method if options.output == "-" else Path(unpacked_name(options.output)).stem
        file_names = [Path(path).name for path in options.alignments]
        provenance = {**model.provenance, "data": file_names, "seed": options.seed}
        out.write(model_text(replace(model, name=name, provenance=provenance)))

    gaps = gap_parameters(model)
    summary = f": δ = {gaps['delta']:.6f}, ε = {gaps['epsilon']:.6f}" if gaps else ""
    print(f"Wrote {options.output}{summary}", file=sys.stderr)
