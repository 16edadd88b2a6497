"""`mealign msa`"""

import argparse
import sys
from itertools import islice

from mealign.alphabet import Alphabet
from mealign.cli.compile_ahead import compiling_ahead
from mealign.cli.family_options import (
    add_family_options,
    checked_format,
    mending_of,
    summary_of,
    title_of,
    write_alignment,
)
from mealign.cli.options import output_of
from mealign.errors import MealignError, TooLargeError
from mealign.io.records import Record, print_note, with_residues
from mealign.io.sequences import described, read_entries
from mealign.io.text import STANDARD_INPUT, label
from mealign.loading import load_model
from mealign.msa.aligner import FAMILY_MODEL, msa
from mealign.msa.limits import MOST_ROWS

SUMMARY = "align a whole family, with confidence and a consensus structure"
EXAMPLES = """examples:
  mealign msa family.fa                          look at it
  mealign msa family.fa -o family.sto            for Infernal's cmbuild
  mealign msa family.fa -o family.html           a page with its base pairs; or family.svg
  mealign msa hits.fa --clean --summary hits.tsv -o hits.sto    search hits, as they come
  mealign msa a.fa b.fa --min-confidence 0.8 --safe-names -o sure.phy    for a tree builder
  mealign msa big.fa --model rna --threads 4 -o big.afa    faster, from sequence alone"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="*", metavar="FILE", help="FASTA or another format; - is standard input"
    )
    add_family_options(parser)


def run(options: argparse.Namespace) -> None:
    paths, model, form = (
        paths_in(options, "msa"),
        load_model(options.model),
        checked_format(options),
    )
    records = list[Record]()
    for path in paths:
        records += _family_in(path, model.alphabet, MOST_ROWS - len(records), form == "stockholm")
    with output_of(options) as out, summary_of(options) as summarise, compiling_ahead():
        try:
            found = msa(
                [_Named(record.name, record.residues) for record in records],
                FAMILY_MODEL if options.model is FAMILY_MODEL else model,
                gamma=options.gamma,
                threads=options.threads,
                max_memory=options.max_memory,
                progress=not options.quiet,
                exact=options.exact,
                **mending_of(options),
            )
            write_alignment(found, form, title_of(paths[0]), options, out, summarise)
        except MealignError as error:
            raise MealignError(f"{', '.join(map(label, paths))}: {error}") from None


def paths_in(options: argparse.Namespace, command: str) -> list[str]:
    if not options.file and sys.stdin.isatty():
        raise MealignError(
            f"give a file of sequences, or pipe one in; see mealign {command} --help"
        )
    if options.file.count(STANDARD_INPUT) > 1:
        raise MealignError("only one of the files can be standard input")
    return options.file or [STANDARD_INPUT]


def _family_in(path: str, alphabet: Alphabet, room: int, with_descriptions: bool) -> list[Record]:
    records, alignments = list[Record](), 0
    for entry in read_entries(path, alphabet):
        own = with_residues(
            described(entry) if with_descriptions else entry.records, label(path), print_note
        )
        records += islice(own, room + 1 - len(records))
        alignments += 1
        if len(records) > room:
            raise TooLargeError(
                f"{label(path)}: a family may have at most {MOST_ROWS:,} sequences; "
                f"mealign add takes any number"
            )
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
