"""`mealign align`"""

import argparse
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, nullcontext
from importlib.util import find_spec
from itertools import combinations, islice
from pathlib import Path
from typing import TextIO

import numpy as np

from mealign.aligner.batches import align_pairs
from mealign.aligner.choices import model_for
from mealign.aligner.functions import posterior
from mealign.aligner.relatedness import Relatedness, relatedness
from mealign.aligner.strand import STRANDS
from mealign.alignment import Alignment
from mealign.alphabet import Alphabet
from mealign.cli.advice import advice_on
from mealign.cli.compile_ahead import compiling_ahead
from mealign.cli.options import (
    add_exact_option,
    add_model_options,
    add_output_option,
    format_of,
    model_of,
    output_at,
    setting_of,
    wants_colour,
)
from mealign.engine.batch import Detail
from mealign.errors import MealignError, PairError
from mealign.io.output import replacing
from mealign.io.progress import progress
from mealign.io.records import Record, print_note
from mealign.io.sequences import read_sequences
from mealign.io.text import STANDARD_INPUT, label
from mealign.io.writers import WRITERS, tsv, tsv_header, view
from mealign.loading import AUTO, DEFAULT_MODEL, ModelLike, load_model

SUMMARY = "align pairs of sequences"
EXAMPLES = """examples:
  mealign align pair.fa                           a file of two sequences
  mealign align queries.fa targets.fa -o out.tsv  each query against each target
  mealign align family.fa --all-pairs --format stockholm
  zcat pairs.fa.gz | mealign align --consecutive --format fasta --threads 4
  mealign align reads.fastq genes.gb --strand both -o out.tsv
  mealign align pair.fa --scheme threshold --gamma 0.1    only pairs that are 90% sure
  mealign align pair.fa --mode local --match 2 --mismatch -3 --gap-open -5 --gap-extend -2
  mealign align pair.fa --posterior p.tsv --heatmap p.png

In the view, the line under an alignment is each pair's probability in tenths; * is 0.95 or more."""

RecordPairs = Iterable[tuple[Record, Record]]

_DETAILS = {
    "view": Detail.PAIRS | Detail.OPTIONAL,
    "tsv": Detail.PAIRS | Detail.OPTIONAL,
    "stockholm": Detail.PAIRS | Detail.RESIDUES | Detail.OPTIONAL,
    "fasta": Detail.NONE,
    "clustal": Detail.NONE,
}
_NO_CONFIDENCE = "the confidence of {!r} against {!r} is left out; it needs a higher --max-memory."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="FASTA or another format; - is standard input"
    )
    parser.add_argument(
        "file2", nargs="?", metavar="FILE2", help="align every record of FILE to every one of these"
    )
    pairing = parser.add_mutually_exclusive_group()
    pairing.add_argument("--all-pairs", action="store_true", help="every pair of FILE's records")
    pairing.add_argument("--consecutive", action="store_true", help="records 1 and 2, 3 and 4, ...")
    parser.add_argument(
        "--strand",
        choices=STRANDS,
        default="auto",
        help="take the second sequence's reverse complement. auto (the default): where only that "
        "fits; both: wherever it fits better; forward: never",
    )
    parser.add_argument("--format", choices=WRITERS, help="default: by the ending of -o, else view")
    add_output_option(parser)
    parser.add_argument(
        "--posterior", metavar="FILE", help="save one pair's posterior: .npy, or TSV"
    )
    parser.add_argument("--heatmap", metavar="FILE", help="draw it: .png, .svg or .pdf")
    parser.add_argument(
        "--relatedness",
        action="store_true",
        help="add each pair's evidence of a relation: bits and p_value",
    )
    add_exact_option(parser)
    parser.add_argument("--max-memory", metavar="SIZE", help="of work space (default: 1.5G)")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")
    add_model_options(parser, AUTO)


def run(options: argparse.Namespace) -> None:
    asked_model = model_of(options, AUTO)
    model = load_model(DEFAULT_MODEL if asked_model == AUTO else asked_model)
    setting_of(options, model)  # so that a bad setting fails before any input is read
    form = format_of(options.output, options.format, WRITERS)
    if options.relatedness:
        _check_relatedness(form, model.alphabet)

    pairs, total = _pairs(options, model.alphabet)
    saves_posterior = options.posterior or options.heatmap
    if saves_posterior:
        _check_heat_map(options.heatmap)
        pairs = _only_pair(pairs, options, "--posterior and --heatmap take one pair")
        total = 1
    elif form == "clustal":
        cause = "a Clustal file holds one alignment; for more, use --format stockholm, fasta or tsv"
        pairs = _only_pair(pairs, options, cause)
        total = 1

    with (
        output_at(options.output) as out,
        compiling_ahead("align") if form == "view" else nullcontext(),
    ):
        write = _writer(form, options, out)
        quiet = options.quiet or (out.isatty() and total != 1)  # results scrolling by are progress
        alignments = _aligned(pairs, asked_model, form, options, total=total, quiet=quiet)
        for number, alignment in enumerate(alignments):
            if saves_posterior:
                _save_posterior(alignment, asked_model, options)
            if form == "tsv" and number == 0:
                out.write(tsv_header(options.strand == "both", options.relatedness))
            out.write(write(alignment))
            if _DETAILS[form] and not alignment.has_confidence:
                print_note(_NO_CONFIDENCE.format(*alignment.names))

        if form == "view" and number == 0:  # only a single pair gets advice
            out.flush()
            pair_model = model_for(alignment.x, alignment.y, asked_model)
            for advice in advice_on(alignment, pair_model, options):
                print_note(advice)


def _check_relatedness(form: str, alphabet: Alphabet) -> None:
    if form not in ("view", "tsv"):
        raise MealignError(
            f"--relatedness goes with the view or with --format tsv, not with {form}"
        )
    if not alphabet.is_nucleotide:
        raise MealignError("--relatedness is for nucleotides, and this model is for proteins")


def _writer(form: str, options: argparse.Namespace, out: TextIO) -> Callable[[Alignment], str]:
    with_strand = options.strand == "both"
    colour = wants_colour(out)

    def write(alignment: Alignment) -> str:
        related = _relatedness(alignment, options) if options.relatedness else None
        if form == "view":
            return view(alignment, colour, with_strand, related)
        return tsv(alignment, with_strand, related)

    return write if form in ("view", "tsv") else WRITERS[form]


def _relatedness(alignment: Alignment, options: argparse.Namespace) -> Relatedness:
    try:
        bits, p_value = relatedness(alignment.x, alignment.y)
    except MealignError as error:
        x, y = alignment.names
        raise MealignError(f"{label(options.file)}: {x!r} against {y!r}: {error}") from None
    tries = 2 if options.strand == "both" else 1  # the better strand was chosen
    return Relatedness(bits, min(1.0, tries * p_value))


def _aligned(
    pairs: RecordPairs,
    model: ModelLike,
    form: str,
    options: argparse.Namespace,
    total: int | None,
    quiet: bool,
) -> Iterator[Alignment]:
    """Each alignment carries its records' names, and so does the error of a pair that fails."""
    waiting: deque[tuple[Record, Record]] = deque()  # read, and not yet aligned

    def sequences() -> Iterator[tuple[str, str]]:
        for x, y in pairs:
            waiting.append((x, y))
            yield x.residues, y.residues

    alignments = align_pairs(
        sequences(),
        model,
        (options.decoder, options.scheme, options.gamma),
        threads=options.threads,
        max_memory=options.max_memory,
        detail=_DETAILS[form],
        strand=options.strand,
        exact=options.exact,
    )
    done = 0
    with ExitStack() as stack:
        advance = stack.enter_context(progress("aligning", "pairs", total, quiet))
        try:
            for alignment in alignments:
                x, y = waiting.popleft()
                alignment.names = (x.name, y.name) if form == "tsv" else (x.header, y.header)
                done += 1
                advance(1)
                if total == 1:
                    stack.close()  # so that the bar ends before the result begins
                yield alignment
        except PairError as error:
            x, y = waiting[error.index - done]
            raise MealignError(
                f"{label(options.file)}: {x.name!r} against {y.name!r}: {error.cause}"
            ) from None


def _pairs(options: argparse.Namespace, alphabet: Alphabet) -> tuple[RecordPairs, int | None]:
    """The pairs, and their number if it is known. FILE streams wherever it can."""
    if options.file is None:
        if sys.stdin.isatty():
            raise MealignError("give a file of sequences, or pipe one in; see mealign align --help")
        options.file = STANDARD_INPUT
    source = label(options.file)
    records = read_sequences(options.file, alphabet, by_place=options.consecutive)
    records = _at_least_one(records, source)

    if options.file2 is not None:
        if options.all_pairs or options.consecutive:
            raise MealignError("--all-pairs and --consecutive take one file, not two")
        if options.file == options.file2 == STANDARD_INPUT:
            raise MealignError("only one of the two files can be standard input")
        targets = list(_at_least_one(read_sequences(options.file2, alphabet), label(options.file2)))
        return ((x, y) for x in records for y in targets), None
    if options.consecutive:
        return _consecutive(records, source), None
    return _every_pair(records, source, options.all_pairs)


def _every_pair(records: Iterator[Record], source: str, all_pairs: bool) -> tuple[RecordPairs, int]:
    """The pairs and their number. Without `all_pairs`, there must be just two records."""
    listed = list(islice(records, None if all_pairs else 3))
    count = len(listed)
    if count == 1:
        raise MealignError(
            f"{source}, line {listed[0].line}: {listed[0].name!r} is the only sequence, and two "
            "are needed; add another, or give a second file"
        )
    if count > 2 and not all_pairs:
        raise MealignError(
            f"{source}, line {listed[2].line}: there are more than two sequences; align them "
            "together with mealign msa, or in pairs with --all-pairs or --consecutive"
        )
    return combinations(listed, 2), count * (count - 1) // 2


def _at_least_one(records: Iterator[Record], source: str) -> Iterator[Record]:
    if (first := next(records, None)) is None:
        raise MealignError(f"{source}: every row is all gaps")
    yield first
    yield from records


def _consecutive(records: Iterator[Record], source: str) -> RecordPairs:
    for x in records:
        if (y := next(records, None)) is None:
            raise MealignError(
                f"{source}, line {x.line}: {x.name!r} has no partner; --consecutive needs an "
                "even number of sequences"
            )
        yield x, y


def _check_heat_map(path: str | None) -> None:
    if path and Path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise MealignError(f"{path}: a heat map's name must end in .png, .svg or .pdf")
    if path and not find_spec("matplotlib"):
        raise MealignError("--heatmap needs matplotlib; install it with: pip install matplotlib")


def _only_pair(pairs: RecordPairs, options: argparse.Namespace, cause: str) -> RecordPairs:
    first = list(islice(pairs, 2))
    if len(first) > 1:
        raise MealignError(f"{label(options.file)} gives several pairs, but {cause}")
    return first


def _save_posterior(
    alignment: Alignment, asked_model: ModelLike, options: argparse.Namespace
) -> None:
    model = model_for(alignment.x, alignment.y, asked_model)
    table = posterior(alignment.x, alignment.y, model, max_memory=options.max_memory)
    with ExitStack() as files:  # neither is replaced unless both are written
        if options.posterior and options.posterior.endswith(".npy"):
            with files.enter_context(replacing(options.posterior)).open("wb") as file:
                np.save(file, table)
        elif options.posterior:
            np.savetxt(files.enter_context(output_at(options.posterior)), table, "%.6g", "\t")
        if options.heatmap:
            from mealign.report.heatmap import heat_map

            path = files.enter_context(replacing(options.heatmap))
            kind = options.heatmap[-3:]
            heat_map(table, alignment).savefig(path, format=kind.lower(), dpi=150)
