"""The options that `msa`, `add` and `merge` share."""

import argparse
import os
from typing import Any

from mealign.cli.options import add_exact_option, add_output_option, format_of, positive
from mealign.errors import MealignError
from mealign.loading import AUTO
from mealign.msa.display.sheet import COLOURS
from mealign.msa.method import check_gamma
from mealign.msa.spelling import LETTERS
from mealign.strand import STRANDS

FORMATS = ("view", "fasta", "stockholm", "clustal", "phylip", "nexus", "a2m", "html", "svg")


def add_method_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--model",
        default=AUTO,
        help="a built-in name or a file (default: auto, the sequences choose)",
    )
    parser.add_argument(
        "--gamma",
        type=float,
        help="above 0, up to 1; lower is more careful and wider (default: compact)",
    )
    parser.add_argument("--threads", type=positive, default=1, metavar="N", help="default: 1")
    add_exact_option(parser)
    parser.add_argument("--max-memory", metavar="SIZE", help="of work space (default: 1.5G)")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")


def add_screen_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("correcting what the screen finds")
    group.add_argument(
        "--strand",
        choices=STRANDS,
        default="forward",
        help="both: reverse-complement rows on the other strand",
    )
    group.add_argument("--trim", action="store_true", help="cut flanking sequence")
    group.add_argument(
        "--drop-unrelated", action="store_true", help="drop sequences that do not belong"
    )
    group.add_argument("--clean", action="store_true", help="all three")
    group.add_argument(
        "--summary", metavar="FILE", help="a table of what was found for each sequence"
    )


def add_output_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument("--format", choices=FORMATS, help="default: by the ending of -o, else view")
    add_output_option(group)
    group.add_argument(
        "--min-confidence",
        type=float,
        metavar="P",
        help="leave out columns whose mean confidence is lower",
    )
    group.add_argument(
        "--letters", choices=LETTERS, help="spell with T, or with U (default: as given)"
    )
    group.add_argument("--safe-names", action="store_true", help="names that tree builders take")
    group.add_argument(
        "--colour", choices=COLOURS, default=COLOURS[0], help="of a page or a figure"
    )


def checked_format(options: argparse.Namespace) -> str:
    """After the checks that need no input."""
    check_gamma(options.gamma)
    if options.min_confidence is not None and not 0 <= options.min_confidence <= 1:
        raise MealignError(f"--min-confidence must be from 0 to 1, not {options.min_confidence:g}")
    paths = {os.path.realpath(options.output or "-")}
    for table in ("summary", "insertions"):
        if path := getattr(options, table, None):
            if os.path.realpath(path) in paths:
                raise MealignError(
                    f"--{table} needs a file of its own, apart from the other outputs"
                )
            paths.add(os.path.realpath(path))
    return format_of(options, FORMATS)


def corrections_of(options: argparse.Namespace) -> dict[str, Any]:
    return {
        "strand": "both" if options.clean else options.strand,
        "trim": options.trim or options.clean,
        "drop_unrelated": options.drop_unrelated or options.clean,
    }
