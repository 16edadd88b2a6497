"""`mealign multiway`"""

import argparse
import sys
from itertools import islice
from typing import Any, TextIO

import numpy as np

from mealign.alignment import tenths
from mealign.cli.options import (
    add_output_option,
    add_score_options,
    format_of,
    output_at,
    scores_of,
)
from mealign.errors import MealignError
from mealign.io.progress import progress
from mealign.io.records import Record, print_note
from mealign.io.sequences import read_sequences
from mealign.io.text import label
from mealign.model.classic import substitution_scores
from mealign.multiway.aligner import MultiwayAlignment, align_multiway
from mealign.multiway.gaps import MODELS

SUMMARY = "align two to four sequences exactly, each with global, local or free ends"
EXAMPLES = """examples:
  mealign multiway three.fa                                all global
  mealign multiway three.fa --ends breakpoint              a reference, a prefix and a suffix
  mealign multiway three.fa --ends block --temperature 2   with the partition function
  mealign multiway three.fa --ends global,local:global,free --gaps exact

In the view, - is a gap, and . a column in which that sequence takes no part. With a
temperature, the last line is each column's probability in tenths; * is 0.95 or more."""
_BLOCK_WIDTH = 60  # columns of the view


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="FASTA or another format; - is standard input")
    parser.add_argument(
        "--ends",
        default="global",
        help="global, local, free, block or breakpoint; or LEFT:RIGHT for each, with commas",
    )
    gaps = parser.add_mutually_exclusive_group()
    gaps.add_argument(
        "--gaps", choices=MODELS, default="simple", help="exact: each pair of rows by its own gaps"
    )
    gaps.add_argument(
        "--gap-scores",
        type=_scores,
        metavar="S,S,…",
        help="exact, with these scores for gaps of 1, 2, …; write it as --gap-scores=-10,-12",
    )
    parser.add_argument("--format", choices=("view", "fasta"), help="default: by the ending of -o")
    add_output_option(parser)
    parser.add_argument("--max-memory", metavar="SIZE", help="default: 1.5G")
    add_score_options(parser.add_argument_group("scores"))


def run(options: argparse.Namespace) -> None:
    form = format_of(options.output, options.format, ("view", "fasta"))
    scores = scores_of(options)
    ends = _parsed_ends(options.ends)
    if options.gap_scores and scores.keys() & {"gap_open", "gap_extend"}:
        raise MealignError("--gap-scores takes the place of --gap-open and --gap-extend")
    has_ends_by_row = ends not in ("global", "local", "free", "block")
    records = _read_records(options, by_place=has_ends_by_row)

    with output_at(options.output) as out:
        try:
            with progress("aligning", "alignments", 1) as advance:
                alignment = align_multiway(
                    [record.residues for record in records],
                    ends,
                    max_memory=options.max_memory,
                    gaps=options.gap_scores or options.gaps,
                    **scores,
                )
                advance(1)
        except MealignError as error:
            raise MealignError(f"{label(options.file)}: {error}") from None

        names = _names_with_spans(records, alignment)
        if form == "fasta":
            _write_fasta(out, alignment, names)
        else:
            _write_view(out, alignment, names, has_temperature=bool(options.temperature))


def _parsed_ends(text: str) -> Any:
    """One name for all rows; or for each row a name, or a pair of them for its left and right."""
    if "," not in text:
        return text
    words = text.replace(" ", "").split(",")
    return [tuple(word.split(":")) if ":" in word else word for word in words]


def _read_records(options: argparse.Namespace, by_place: bool) -> list[Record]:
    alphabet, _ = substitution_scores(match=1, mismatch=0, matrix=options.matrix)
    records = list(islice(read_sequences(options.file, alphabet, by_place=by_place), 5))
    if len(records) > 4:
        raise MealignError(
            f"{label(options.file)}, line {records[4].line}: there are more than four sequences"
        )
    return records


def _names_with_spans(records: list[Record], alignment: MultiwayAlignment) -> list[str]:
    names = []
    for record, (start, end) in zip(records, alignment.spans, strict=True):
        span = f"{start + 1}-{end}" if end else "none"
        names.append(f"{record.name.split()[0]}/{span}")
    return names


def _write_fasta(out: TextIO, alignment: MultiwayAlignment, names: list[str]) -> None:
    sys.stderr.write(_heading(alignment))
    for name, row in zip(names, alignment.rows, strict=True):
        out.write(f">{name}\n{row.replace('.', '-')}\n")


def _write_view(
    out: TextIO, alignment: MultiwayAlignment, names: list[str], has_temperature: bool
) -> None:
    out.write(_heading(alignment))
    lines = list(zip(names, alignment.rows, strict=True))
    if alignment.probabilities:
        lines.append(("", tenths(np.array(alignment.probabilities))))
    elif alignment.probabilities is None and has_temperature:
        print_note("the columns' probabilities are left out; they need a higher --max-memory.")

    margin = max(map(len, names))
    for start in range(0, len(alignment.rows[0]), _BLOCK_WIDTH):
        out.write("\n")
        for name, row in lines:
            out.write(f"{name:<{margin}}  {row[start : start + _BLOCK_WIDTH]}\n")


def _scores(text: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not numbers with commas between") from None


def _heading(alignment: MultiwayAlignment) -> str:
    heading = f"# score {alignment.score:g}"
    if alignment.log_partition is not None:
        heading += f", log partition function {alignment.log_partition:.6f}"
    return heading + "\n"
