"""Options that several commands share."""

import argparse
import os
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TextIO

from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.data.sampling import Request, sample
from mealign.decoding import DECODERS, SCHEMES, Setting
from mealign.errors import MealignError
from mealign.io.output import writing
from mealign.io.records import print_note
from mealign.io.references import Reference, read_references
from mealign.io.text import label
from mealign.io.writers import format_for
from mealign.loading import AUTO, ModelLike, load_model
from mealign.model.classic import MODES, classic
from mealign.model.kinds import Model


def positive(text: str) -> int:
    if not text.isdigit() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1")
    return int(text)


def add_model_options(parser: argparse.ArgumentParser, default: str) -> None:
    group = parser.add_argument_group("model and decoder")
    group.add_argument("--model", help=f"a built-in name or a model file (default: {default})")
    group.add_argument("--decoder", choices=DECODERS, help="default: the model's own")
    group.add_argument("--scheme", choices=SCHEMES, help="how MEA weighs the posterior")
    group.add_argument(
        "--gamma", type=float, help="the scheme's γ; under threshold, lower aligns only surer pairs"
    )
    group.add_argument("--threads", type=positive, default=1, metavar="N", help="default: 1")

    group = parser.add_argument_group(
        "classic scoring, in place of a model; any of these turns it on"
    )
    group.add_argument("--mode", choices=MODES, help="default: global")
    add_score_options(group)


def setting_of(options: argparse.Namespace, model: Model) -> Setting:
    if options.decoder == "viterbi" and (options.scheme or options.gamma is not None):
        raise MealignError("--scheme and --gamma are for MEA, and cannot go with --decoder viterbi")
    if options.decoder == "viterbi" and model.name in ("rna", "rna-structure"):
        print_note(f"{model.name} is trained for MEA; for Viterbi, use --model rna-viterbi.")
    return Setting.choose(model.defaults, options.decoder, options.scheme, options.gamma)


def add_score_options(group: Any) -> None:
    """Scores are added, so penalties are negative."""
    group.add_argument("--match", type=float, metavar="S", help="default: 5")
    group.add_argument("--mismatch", type=float, metavar="S", help="default: -4")
    group.add_argument(
        "--matrix", help="a substitution matrix in their place: NUC.4.4, BLOSUM62, a file"
    )
    group.add_argument(
        "--gap-open", type=float, metavar="S", help="a gap's first residue (default: -10)"
    )
    group.add_argument(
        "--gap-extend", type=float, metavar="S", help="each further one (default: -1)"
    )
    group.add_argument("--temperature", type=float, metavar="T", help="of the partition function")


def scores_of(options: argparse.Namespace) -> dict[str, Any]:
    """The score options that were given."""
    scores = {}
    for name in ("match", "mismatch", "matrix", "gap_open", "gap_extend", "temperature", "mode"):
        value = getattr(options, name, None)
        if value is not None:
            scores[name] = value
    if "matrix" in scores and scores.keys() & {"match", "mismatch"}:
        raise MealignError(
            "--matrix takes the place of --match and --mismatch; give one or the other"
        )
    return scores


def model_of(options: argparse.Namespace, default: str) -> ModelLike:
    """The loaded model, or `AUTO` if the sequences are to choose one."""
    scores = scores_of(options)
    if scores and options.model:
        flag = next(iter(scores)).replace("_", "-")
        raise MealignError(f"--{flag} is for classic scoring, and cannot go with --model")
    if scores:
        return classic(**scores)
    name = options.model or default
    return AUTO if name == AUTO else load_model(name)


def add_exact_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--exact", action="store_true", help="fill a long pair's whole table, not only a corridor"
    )


class _OnlyOnce(argparse.Action):
    def __call__(
        self, parser: argparse.ArgumentParser, options: Any, path: Any, flag: str | None = None
    ) -> None:
        if getattr(options, self.dest) is not None:
            parser.error(f"{flag} is given twice, and this command writes one such file")
        setattr(options, self.dest, path)


def add_output_option(parser: Any) -> None:
    parser.add_argument(
        "-o", "--output", action=_OnlyOnce, metavar="FILE", help="default: standard output"
    )


def format_of(path: str | None, asked: str | None, written: Collection[str]) -> str:
    """`--format`, or else what the path's ending suggests, if the command writes that."""
    form = asked or format_for(path)
    if form not in written:
        raise MealignError(
            f"{path}: this command writes {', '.join(written)}, and not {form}; "
            f"change the file's ending, or give --format"
        )
    return form


@contextmanager
def output_at(path: str | None) -> Iterator[TextIO]:
    if path is None or path == "-":
        yield sys.stdout
    else:
        with writing(path) as file:
            yield file


def wants_colour(out: TextIO) -> bool:
    return out.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def add_reference_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "alignments",
        nargs="+",
        metavar="ALIGNMENTS",
        help="files or folders of alignments: Stockholm, aligned FASTA, Clustal and others",
    )
    group = parser.add_argument_group("the pairs drawn from them")
    group.add_argument("--per-family", type=positive, default=50, metavar="N", help="default: 50")
    group.add_argument("--pairs", type=positive, metavar="N", help="in all (default: no limit)")
    group.add_argument("--seed", type=int, default=1, help="default: 1")


def references_in(path: str) -> list[Reference]:
    """The alignments of a file or a folder. Any notes on reading them are printed."""
    references, notes = read_references(path)
    for note in notes:
        print_note(note if note.startswith(label(path)) else f"{label(path)}: {note}")
    return references


def reference_pairs(options: argparse.Namespace) -> list[Pair]:
    references = _distinct_references(options.alignments)
    request = Request(pairs=options.pairs, per_family=options.per_family)
    try:
        pairs = sample(references, request, options.seed)
    except MealignError as error:
        raise MealignError(f"{', '.join(options.alignments)}: {error}") from None

    sizes = [len(reference.records) for reference in references]
    possible = sum(size * (size - 1) // 2 for size in sizes)
    print(
        f"Using {len(pairs):,} of {possible:,} pairs: at most {options.per_family} a family, "
        "and none of identical sequences.",
        file=sys.stderr,
    )
    return pairs


def _distinct_references(paths: list[str]) -> list[Reference]:
    """Files of one name in different folders are different families, so a later one is renamed."""
    references = []
    seen = set[str]()
    for path in paths:
        path_references = references_in(path)
        for reference in path_references:
            is_named_by_file = os.path.isfile(path) and not reference.is_named
            if is_named_by_file and reference.family in seen:
                reference = replace(reference, family=f"{path}:{reference.family}")
            references.append(reference)
        seen |= {reference.family for reference in path_references}
    return references
