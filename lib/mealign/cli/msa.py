"""`mealign msa`"""

import argparse
import sys
from itertools import islice
from pathlib import Path
from typing import TextIO

from mealign.alphabet import Alphabet
from mealign.cli.options import (
    add_exact_option,
    add_output_option,
    format_of,
    output_of,
    positive,
    wants_colour,
)
from mealign.errors import MealignError, TooLargeError
from mealign.io import rows
from mealign.io.records import Record, print_note, with_residues
from mealign.io.sequences import read_entries
from mealign.io.text import STANDARD_INPUT, label, unpacked_name
from mealign.loading import load_model
from mealign.msa import display
from mealign.msa.aligner import FAMILY_MODEL, check_gamma, msa
from mealign.msa.limits import MOST_ROWS
from mealign.msa.result import MultipleAlignment

SUMMARY = "align a whole family, with confidence and a consensus structure"
EXAMPLES = """examples:
  mealign msa family.fa                          look at it
  mealign msa family.fa -o family.sto            for Infernal's cmbuild
  mealign msa family.fa -o family.html           a page, coloured by confidence
  mealign msa family.fa --gamma 0.3 -o sure.afa  only what is 70% sure shares a column
  mealign msa big.fa --model rna --threads 4 -o big.afa    faster, from sequence alone"""
FORMATS = ("view", "fasta", "stockholm", "clustal", "html")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="FASTA or another format; - is standard input"
    )
    parser.add_argument(
        "--model", default=FAMILY_MODEL, help=f"a built-in name or a file (default: {FAMILY_MODEL})"
    )
    parser.add_argument(
        "--gamma",
        type=float,
        help="above 0, up to 1; lower is more careful and wider (default: compact)",
    )
    parser.add_argument("--format", choices=FORMATS, help="default: by the ending of -o, else view")
    add_output_option(parser)
    parser.add_argument("--threads", type=positive, default=1, metavar="N", help="default: 1")
    add_exact_option(parser)
    parser.add_argument("--max-memory", metavar="SIZE", help="of work space (default: 1.5G)")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")


def run(options: argparse.Namespace) -> None:
    if options.file is None and sys.stdin.isatty():
        raise MealignError("give a file of sequences, or pipe one in; see mealign msa --help")
    path, model = options.file or STANDARD_INPUT, load_model(options.model)
    form = format_of(options)
    is_page = unpacked_name(options.output or "").lower().endswith((".html", ".htm"))
    if is_page and not options.format:
        form = "html"
    if form not in FORMATS:
        raise MealignError(f"{options.output}: msa writes {', '.join(FORMATS)}, not {form}")
    check_gamma(options.gamma)
    records = _family_in(path, model.alphabet)
    with output_of(options) as out:
        try:
            found = msa(
                [_Named(record.name, record.residues) for record in records],
                FAMILY_MODEL if options.model is FAMILY_MODEL else model,
                gamma=options.gamma,
                threads=options.threads,
                max_memory=options.max_memory,
                progress=not options.quiet,
                exact=options.exact,
            )
        except MealignError as error:
            raise MealignError(f"{label(path)}: {error}") from None
        for note in found.notes:
            print_note(note)
        title = "family" if path == STANDARD_INPUT else Path(unpacked_name(path)).stem
        out.write(_text(found, form, title, out))


def _family_in(path: str, alphabet: Alphabet) -> list[Record]:
    records, alignments = list[Record](), 0
    for entry in read_entries(path, alphabet):
        own = with_residues(entry.records, label(path), print_note)
        records += islice(own, MOST_ROWS + 1 - len(records))
        alignments += 1
        if len(records) > MOST_ROWS:
            raise TooLargeError(f"{label(path)}: a family may have at most {MOST_ROWS:,} sequences")
    if alignments > 1:
        print_note(
            f"{label(path)} holds {alignments:,} alignments; their rows are taken as one family."
        )
    return records


class _Named(str):
    """Residues with an `id`, as a `SeqRecord` has; names may repeat, so a dict will not do."""

    id: str

    def __new__(cls, name: str, residues: str) -> "_Named":
        made = super().__new__(cls, residues)
        made.id = name
        return made


def _text(found: MultipleAlignment, form: str, title: str, out: TextIO) -> str:
    if form == "fasta":
        return rows.fasta_text(found.names, found.rows)
    if form == "clustal":
        return rows.clustal_text(found.names, found.rows)
    if form == "stockholm":
        words, word = rows.words_for(found.names), "_".join(title.split())
        structure = found.structure.replace("(", "<").replace(")", ">")
        return rows.stockholm_text(word, words, found.rows, found.marks, structure)
    if form == "html":
        return display.page(found, title)
    return f"# {display.summary(found)}\n\n{found.view(colour=wants_colour(out))}\n"
