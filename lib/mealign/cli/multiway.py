"""`mealign multiway`"""

import argparse
import sys
from itertools import islice

from mealign.cli.options import add_output_option, add_score_options, output_of, scores_of
from mealign.errors import MealignError
from mealign.io.progress import progress
from mealign.io.sequences import read_sequences
from mealign.io.text import label
from mealign.io.writers import format_for
from mealign.model.classic import substitution_scores
from mealign.multiway.aligner import MultiwayAlignment, align_multiway

SUMMARY = "align two to four sequences exactly, each with global or local ends"
EXAMPLES = """examples:
  mealign multiway three.fa                                all global
  mealign multiway three.fa --ends breakpoint              a reference, a prefix and a suffix
  mealign multiway three.fa --ends block --temperature 2   with the partition function
  mealign multiway three.fa --ends global,local:global,local

In the view, - is a gap, and . a column in which that sequence takes no part."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="FASTA or another format; - is standard input")
    parser.add_argument(
        "--ends",
        default="global",
        help="global, local, block or breakpoint; or LEFT:RIGHT for each sequence, with commas",
    )
    parser.add_argument("--format", choices=("view", "fasta"), help="default: by the ending of -o")
    add_output_option(parser)
    parser.add_argument("--max-memory", metavar="SIZE", help="default: 1.5G")
    add_score_options(parser.add_argument_group("scores"))


def run(options: argparse.Namespace) -> None:
    form = options.format or format_for(options.output)
    if form not in ("view", "fasta"):
        raise MealignError(f"{options.output}: multiway writes a view or FASTA, not {form}")
    scores, ends = scores_of(options), options.ends
    if "," in ends:
        ends = [
            tuple(own.split(":")) if ":" in own else own for own in ends.replace(" ", "").split(",")
        ]
    is_placed = ends not in ("global", "local", "block")  # each row has ends of its own
    alphabet, _ = substitution_scores(1, 0, options.matrix)
    records = list(islice(read_sequences(options.file, alphabet, by_place=is_placed), 5))
    if len(records) > 4:
        raise MealignError(
            f"{label(options.file)}, line {records[4].line}: there are more than four sequences"
        )
    with output_of(options) as out:
        try:
            with progress("aligning", "alignments", 1) as advance:
                sequences = [record.residues for record in records]
                found = align_multiway(sequences, ends, max_memory=options.max_memory, **scores)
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
        for start in range(0, len(found.rows[0]), 60):
            out.write("\n")
            for name, row in zip(names, found.rows, strict=True):
                out.write(f"{name:<{max(map(len, names))}}  {row[start : start + 60]}\n")


def _heading(found: MultiwayAlignment) -> str:
    total = (
        "" if found.log_partition is None else f", log partition function {found.log_partition:.6f}"
    )
    return f"# score {found.score:g}{total}\n"
