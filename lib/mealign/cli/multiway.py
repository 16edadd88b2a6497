"""`mealign multiway`"""

import argparse
import sys
from itertools import islice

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
from mealign.io.records import print_note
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
    if form not in ("view", "fasta"):
        raise MealignError(f"{options.output}: multiway writes a view or FASTA, not {form}")
    scores = scores_of(options)
    ends = options.ends
    if "," in ends:
        ends = [
            tuple(own.split(":")) if ":" in own else own for own in ends.replace(" ", "").split(",")
        ]
    is_placed = ends not in ("global", "local", "free", "block")  # each row has ends of its own
    if options.gap_scores and scores.keys() & {"gap_open", "gap_extend"}:
        raise MealignError("--gap-scores takes the place of --gap-open and --gap-extend")
    alphabet, _ = substitution_scores(1, 0, options.matrix)
    records = list(islice(read_sequences(options.file, alphabet, by_place=is_placed), 5))
    if len(records) > 4:
        raise MealignError(
            f"{label(options.file)}, line {records[4].line}: there are more than four sequences"
        )
    with output_at(options.output) as out:
        try:
            with progress("aligning", "alignments", 1) as advance:
                sequences = [record.residues for record in records]
                found = align_multiway(
                    sequences,
                    ends,
                    max_memory=options.max_memory,
                    gaps=options.gap_scores or options.gaps,
                    **scores,
                )
                advance(1)
        except MealignError as error:
            raise MealignError(f"{label(options.file)}: {error}") from None
        names = [
            f"{record.name.split()[0]}/{f'{start + 1}-{end}' if end else 'none'}"
            for record, (start, end) in zip(records, found.spans, strict=True)
        ]
        if form == "fasta":
            sys.stderr.write(_heading(found))
            out.writelines(
                f">{n}\n{row.replace('.', '-')}\n" for n, row in zip(names, found.rows, strict=True)
            )
            return
        out.write(_heading(found))
        lines = list(zip(names, found.rows, strict=True))
        if found.probabilities:
            lines.append(("", tenths(np.array(found.probabilities))))
        elif found.probabilities is None and options.temperature:
            print_note("the columns' probabilities are left out; they need a higher --max-memory.")
        for start in range(0, len(found.rows[0]), 60):
            out.write("\n")
            for name, row in lines:
                out.write(f"{name:<{max(map(len, names))}}  {row[start : start + 60]}\n")


def _scores(text: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not numbers with commas between") from None


def _heading(found: MultiwayAlignment) -> str:
    total = (
        "" if found.log_partition is None else f", log partition function {found.log_partition:.6f}"
    )
    return f"# score {found.score:g}{total}\n"
