"""The options that `msa`, `add` and `merge` share."""

import argparse
import sys
from typing import Any

from mealign.aligner.strand import STRANDS
from mealign.auto.genetic_codes import check_code
from mealign.cli.options import add_exact_option, format_of, positive
from mealign.errors import MealignError
from mealign.loading import AUTO
from mealign.msa.method import check_gamma
from mealign.msa.result.display.formats import FORMATS
from mealign.msa.result.display.sheet import COLOURS
from mealign.msa.result.masks import Mask
from mealign.msa.result.spelling import LETTERS


def add_method_options(parser: argparse.ArgumentParser, with_gamma: bool = True) -> None:
    parser.add_argument(
        "--model",
        default=AUTO,
        help="a built-in name or a file (default: auto, the sequences choose)",
    )
    if with_gamma:
        parser.add_argument(
            "--gamma",
            type=float,
            help="above 0, up to 1; lower is more careful and wider (default: compact)",
        )
    parser.add_argument("--threads", type=positive, default=1, metavar="N", help="default: 1")
    add_exact_option(parser)
    parser.add_argument("--max-memory", metavar="SIZE", help="of work space (default: 1.5G)")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")


def add_backbone_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--backbone",
        type=positive,
        metavar="N",
        help="the most rows that are compared all against all (default: follows from the family)",
    )


def add_family_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--family", metavar="NAME", help="which of ALIGNMENT's: its ID, its accession or its number"
    )


def add_strand_option(parser: Any) -> None:
    parser.add_argument(
        "--strand",
        choices=STRANDS,
        default="auto",
        help="auto (the default): reverse-complement what plainly lies on the other strand; "
        "both: whatever fits better so; forward: nothing",
    )


def add_screen_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("correcting what the screen finds")
    add_strand_option(group)
    group.add_argument("--trim", action="store_true", help="cut flanking sequence")
    group.add_argument(
        "--drop-unrelated", action="store_true", help="drop sequences that do not belong"
    )
    group.add_argument("--clean", action="store_true", help="both of those")
    add_summary_option(group)


def add_summary_option(parser: Any) -> None:
    parser.add_argument(
        "--summary",
        metavar="FILE",
        help="a table of what was found for each sequence; - is standard output",
    )


def add_output_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument(
        "--format",
        choices=FORMATS,
        help="default: by the ending of -o; else view on a terminal, and fasta elsewhere",
    )
    group.add_argument(
        "-o",
        "--output",
        action="append",
        metavar="FILE",
        help="may be given several times (default: standard output)",
    )
    group.add_argument("--columns", metavar="FILE", help="a table with a line for each column")
    group.add_argument("--consensus", metavar="FILE", help="the consensus sequence, as FASTA")
    group.add_argument(
        "--letters", choices=LETTERS, help="spell with T, or with U (default: as given)"
    )
    group.add_argument("--safe-names", action="store_true", help="names that tree builders take")
    group.add_argument(
        "--colour", choices=COLOURS, default=COLOURS[0], help="of a page or a figure"
    )
    _add_mask_options(parser)
    _add_gene_options(parser)


# In the order of the fields of `Mask`.
_MASKS = {
    "--min-confidence": "leave out columns of a lower mean confidence, or of one residue",
    "--min-occupancy": "leave out columns that a lower share of the rows fill",
    "--mask-residues": "write N for a residue of lower confidence",
}


def _add_mask_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("masks; in a gene they take whole codons")
    for flag, text in _MASKS.items():
        group.add_argument(flag, type=float, metavar="P", help=text)


def _add_gene_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("genes")
    group.add_argument(
        "--codons", action="store_true", help="write whole codons in frame, for PAML and HyPhy"
    )
    group.add_argument("--proteins", metavar="FILE", help="their translation, as aligned FASTA")
    group.add_argument(
        "--code", type=int, metavar="N", help="NCBI's number of the genetic code (default: 1)"
    )


def mask_of(options: argparse.Namespace) -> Mask:
    return Mask(
        confidence=options.min_confidence,
        occupancy=options.min_occupancy,
        residues=options.mask_residues,
    )


def further_outputs(options: argparse.Namespace) -> list[str]:
    """The flags that were given for files which need the whole alignment."""
    return [f"--{name}" for name in ("columns", "consensus", "proteins") if getattr(options, name)]


def checked_outputs(options: argparse.Namespace) -> list[tuple[str, str]]:
    """Each output's path and format, after the checks that need no input."""
    check_gamma(getattr(options, "gamma", None))
    check_code(options.code)
    for flag, threshold in zip(_MASKS, mask_of(options), strict=True):
        if threshold is not None and not 0 <= threshold <= 1:
            raise MealignError(f"{flag} must be from 0 to 1, not {threshold:g}")

    destinations = []
    for path in options.output or ["-"]:
        is_piped = path == "-" and not sys.stdout.isatty()
        form = options.format
        if is_piped and not form:
            form = "fasta"
        destinations.append((path, format_of(path, form, FORMATS)))
    return destinations


def corrections_of(options: argparse.Namespace) -> dict[str, Any]:
    return {
        "trim": options.trim or options.clean,
        "drop_unrelated": options.drop_unrelated or options.clean,
    }
