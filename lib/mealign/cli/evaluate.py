"""`mealign evaluate`"""

import argparse
import sys
from collections.abc import Iterator
from typing import Any

from mealign.arrays import Floats
from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.data.pairs import Pair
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

_LABEL_COLUMNS = ("model", "decoder", "scheme", "gamma")
_PAIR_COLUMNS = ("pair", "name_x", "name_y", "identity", *_LABEL_COLUMNS, *METRICS)
_MEAN_COLUMNS = (*_LABEL_COLUMNS, "n", *METRICS, "delta_f1", "delta_f1_low", "delta_f1_high")

_Cells = tuple[Any, ...]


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
    labels = [(model.name, setting.decoder, setting.scheme, setting.gamma) for setting in settings]

    with output_at(options.output) as out:
        pairs = reference_pairs(options)
        for warning in familiarity({model.name: model}, {pair.family for pair in pairs}):
            print(warning, file=sys.stderr)
        scores = score_pairs(model, pairs, settings, options.threads)  # (pairs, settings, metrics)
        if options.per_pair:
            print_rows(out, _PAIR_COLUMNS, _pair_rows(pairs, labels, scores))
        else:
            bootstrap = Bootstrap(abs(options.seed))
            print_rows(out, _MEAN_COLUMNS, _mean_rows(pairs, labels, scores, bootstrap))


def _pair_rows(pairs: list[Pair], labels: list[_Cells], scores: Floats) -> Iterator[_Cells]:
    for pair, pair_scores in zip(pairs, scores.tolist(), strict=True):
        for label, metrics in zip(labels, pair_scores, strict=True):
            yield pair.name, *pair.reference.names, pair.reference.identity, *label, *metrics


def _mean_rows(
    pairs: list[Pair], labels: list[_Cells], scores: Floats, bootstrap: Bootstrap
) -> Iterator[_Cells]:
    """Each setting's means, and its gain in F1 over the first setting, which is Viterbi."""
    f1 = scores[:, :, METRICS.index("f1")]
    groups = [pair.group for pair in pairs]
    for index, label in enumerate(labels):
        means = scores[:, index].mean(axis=0)
        gain, low, high = bootstrap.mean(f1[:, index] - f1[:, 0], groups)
        yield *label, len(pairs), *means, gain, low, high
