"""`mealign evaluate`"""

import argparse
import sys

from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.methods.accuracy import METRICS
from mealign.benchmark.methods.fitting import familiarity
from mealign.cli.options import (
    add_model_options,
    add_output_option,
    add_reference_options,
    model_of,
    output_at,
    reference_pairs,
    setting_of,
)
from mealign.decoding import VITERBI, Setting
from mealign.io.tables import print_rows
from mealign.loading import DEFAULT_MODEL, load_model

SUMMARY = "score a model against your reference alignments"
EXAMPLES = """examples:
  mealign evaluate families.sto                    Viterbi and MEA, with the default model
  mealign evaluate held_out/ --model mine.yaml --scheme threshold --gamma 0.5
  mealign evaluate families.sto --per-pair -o scores.tsv"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reference_options(parser)
    parser.add_argument("--per-pair", action="store_true", help="a row for each pair, not means")
    add_output_option(parser)
    add_model_options(parser, DEFAULT_MODEL)


def run(options: argparse.Namespace) -> None:
    from mealign.benchmark.methods.decoding_jobs import score_pairs  # this imports numba

    model = load_model(model_of(options, DEFAULT_MODEL))
    asked = setting_of(options, model)
    mea = asked if asked != VITERBI else Setting.choose(model.defaults, "mea", None, None)
    settings = [VITERBI] if options.decoder == "viterbi" else [VITERBI, mea]
    labels = [(model.name, s.decoder, s.scheme, s.gamma) for s in settings]
    columns = ("model", "decoder", "scheme", "gamma")
    with output_at(options.output) as out:
        pairs = reference_pairs(options)
        for warning in familiarity({model.name: model}, {pair.family for pair in pairs}):
            print(warning, file=sys.stderr)
        scores = score_pairs(model, pairs, settings, options.threads)
        if options.per_pair:
            rows = (
                (pair.name, *pair.reference.names, pair.reference.identity, *label, *metrics)
                for pair, own in zip(pairs, scores.tolist(), strict=True)
                for label, metrics in zip(labels, own, strict=True)
            )
            print_rows(out, ("pair", "name_x", "name_y", "identity", *columns, *METRICS), rows)
            return
        f1 = scores[:, :, METRICS.index("f1")]
        groups = [pair.group for pair in pairs]
        bootstrap = Bootstrap(abs(options.seed))
        means = (
            (
                *label,
                len(pairs),
                *scores[:, k].mean(axis=0),
                *bootstrap.mean(f1[:, k] - f1[:, 0], groups),
            )
            for k, label in enumerate(labels)
        )
        print_rows(
            out, (*columns, "n", *METRICS, "delta_f1", "delta_f1_low", "delta_f1_high"), means
        )
