"""What `msa` and `add` share: their options, and how an alignment and its summary are written."""

import argparse
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TextIO

from mealign.cli.options import (
    add_exact_option,
    add_output_option,
    format_of,
    positive,
    wants_colour,
)
from mealign.errors import MealignError
from mealign.io import rows
from mealign.io.output import writing
from mealign.io.records import print_note
from mealign.io.tables import print_rows
from mealign.io.text import STANDARD_INPUT, unpacked_name
from mealign.io.tree_names import Namer, complaint_about
from mealign.msa.aligner import FAMILY_MODEL, check_gamma
from mealign.msa.display.sheet import COLOURS, summary
from mealign.msa.members import Member
from mealign.msa.result import MultipleAlignment
from mealign.strand import STRANDS

FORMATS = ("view", "fasta", "stockholm", "clustal", "phylip", "nexus", "a2m", "html", "svg")
SUMMARY_COLUMNS = (
    "name",
    "strand",
    "start",
    "end",
    "is_related",
    "mean_confidence",
    "length",
    "left_out",
    "row_name",
)
_ENDINGS = {
    **{"phy": "phylip", "phylip": "phylip", "nex": "nexus", "nexus": "nexus", "nxs": "nexus"},
    **{"a2m": "a2m", "html": "html", "htm": "html", "svg": "svg"},
}
_FOR_TREES = ("fasta", "phylip", "nexus")

Summarise = Callable[[Sequence[Member], Sequence[str]], None]  # with the names of the rows written


def add_family_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--model", default=FAMILY_MODEL, help=f"a built-in name or a file (default: {FAMILY_MODEL})"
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
    group = parser.add_argument_group("mending what the screen finds")
    group.add_argument(
        "--strand",
        choices=STRANDS,
        default="forward",
        help="both: turn rows to the family's strand",
    )
    group.add_argument("--trim", action="store_true", help="cut flanks")
    group.add_argument(
        "--drop-unrelated", action="store_true", help="drop sequences that do not belong"
    )
    group.add_argument("--clean", action="store_true", help="all three")
    group.add_argument(
        "--summary", metavar="FILE", help="a table of what was found for each sequence"
    )
    group = parser.add_argument_group("output")
    group.add_argument("--format", choices=FORMATS, help="default: by the ending of -o, else view")
    add_output_option(group)
    group.add_argument(
        "--min-confidence",
        type=float,
        metavar="P",
        help="leave out columns whose mean confidence is lower",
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
    if options.summary and os.path.realpath(options.summary) == os.path.realpath(
        options.output or "-"
    ):
        raise MealignError("--summary needs a file of its own, apart from the alignment's")
    ending = Path(unpacked_name(options.output or "")).suffix.lower()[1:]
    form = options.format or _ENDINGS.get(ending) or format_of(options)
    if form not in FORMATS:
        raise MealignError(
            f"{options.output}: an alignment is written as {', '.join(FORMATS)}, not {form}"
        )
    return str(form)


def mending_of(options: argparse.Namespace) -> dict[str, Any]:
    return {
        "strand": "both" if options.clean else options.strand,
        "trim": options.trim or options.clean,
        "drop_unrelated": options.drop_unrelated or options.clean,
    }


def title_of(path: str) -> str:
    return "family" if path == STANDARD_INPUT else Path(unpacked_name(path)).stem


@contextmanager
def summary_of(options: argparse.Namespace) -> Iterator[Summarise]:
    drops = mending_of(options)["drop_unrelated"]
    if not options.summary:
        yield lambda members, names: None
        return
    with writing(options.summary) as file:
        print_rows(file, SUMMARY_COLUMNS, ())

        def summarise(members: Sequence[Member], names: Sequence[str]) -> None:
            written = iter(names)
            lines = (
                (*own, next(written) if own.is_related or not drops else "") for own in members
            )
            print_rows(file, SUMMARY_COLUMNS, lines, with_header=False)

        yield summarise


def write_alignment(
    found: MultipleAlignment,
    form: str,
    title: str,
    options: argparse.Namespace,
    out: TextIO,
    summarise: Summarise,
) -> None:
    for note in found.notes:
        print_note(note)
    if options.min_confidence is not None:
        width, found = len(found.rows[0]), found.masked(options.min_confidence)
        print_note(
            f"{len(found.rows[0]):,} of {width:,} columns reach that confidence, and are kept."
        )
    names = written_names(found.names, form, options.safe_names)
    if form in _FOR_TREES and (complaint := complaint_about([first_word(name) for name in names])):
        print_note(complaint)
    summarise(found.members, names[found.old_rows :])
    texts = list(map(rows.with_dashes, found.rows))
    if form == "stockholm":
        out.write(found.stockholm("_".join(title.split()), names))
    elif form == "fasta":
        out.write(rows.fasta_text(names, texts))
    elif form == "a2m":
        out.write(
            rows.fasta_text(names, [rows.a2m_row(row, found.family_columns) for row in texts])
        )
    elif form == "clustal":
        out.write(rows.clustal_text(names, texts))
    elif form == "phylip":
        out.write(rows.phylip_text(names, texts))
    elif form == "nexus":
        out.write(rows.nexus_text(names, texts, found.is_nucleotide))
    else:
        out.write(_to_look_at(replace(found, names=tuple(names)), form, title, options, out))


def written_names(names: Sequence[str], form: str, are_safe: bool) -> list[str]:
    if are_safe:
        return Namer(is_safe=True)(names)
    if form in ("clustal", "phylip", "nexus"):
        return rows.words_for(list(map(rows.in_ascii, names)))
    return rows.words_for(names) if form == "stockholm" else list(names)


def first_word(name: str) -> str:
    return "".join(name.split()[:1])


def _to_look_at(
    found: MultipleAlignment, form: str, title: str, options: argparse.Namespace, out: TextIO
) -> str:
    if form == "html":
        return found.page(title, options.colour)
    if form == "svg":
        return found.svg(options.colour)
    return f"# {summary(found)}\n\n{found.view(colour=wants_colour(out))}\n"
