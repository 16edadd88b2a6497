"""How a multiple alignment and its tables are written."""

import argparse
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from mealign.alphabet import GAPS
from mealign.cli.options import output_at, wants_colour
from mealign.errors import MealignError
from mealign.io import rows
from mealign.io.records import Note, header_of, print_note
from mealign.io.tables import print_rows
from mealign.io.text import STANDARD_INPUT, unpacked_name
from mealign.io.tree_names import complaint_about, written_names
from mealign.msa.display.sheet import summary
from mealign.msa.members import Names
from mealign.msa.result import MultipleAlignment

_FOR_TREES = ("fasta", "phylip", "nexus")
_WITH_HEADERS = ("fasta", "a2m", "html", "svg")  # a description follows the name

AddRows = Callable[[Iterable[Sequence[Any]]], None]


def title_of(path: str) -> str:
    return "family" if path == STANDARD_INPUT else Path(unpacked_name(path)).stem


@contextmanager
def table_at(path: str | None, columns: Sequence[str]) -> Iterator[AddRows]:
    """A table that rows are added to; without a path, they go nowhere."""
    if not path:
        yield lambda lines: None
        return
    with output_at(path) as file:
        is_begun = False  # the header waits, so that a command that fails prints none

        def add_rows(lines: Iterable[Sequence[Any]]) -> None:
            nonlocal is_begun
            print_rows(file, columns, lines, with_header=not is_begun)
            is_begun = True

        yield add_rows
        add_rows(())


class Output(NamedTuple):
    form: str
    file: TextIO


@contextmanager
def opened(outputs: Sequence[tuple[str, str]]) -> Iterator[list[Output]]:
    """From each one's path and format."""
    with ExitStack() as stack:
        yield [Output(form, stack.enter_context(output_at(path))) for path, form in outputs]


def write_alignment(
    found: MultipleAlignment,
    outputs: Sequence[Output],
    title: str,
    options: argparse.Namespace,
    tell: Note = print_note,
) -> list[str]:
    """Gives each row's name in the first output; "" for one that masking left empty."""
    for note in found.notes:
        tell(note)
    by_output = [written_names(found.names, form, options.safe_names) for form, _ in outputs]
    emptied = set[int]()
    if options.min_confidence is not None:
        found, emptied = _masked(found, options.min_confidence, tell)
    notes = []
    for output, every_name in zip(outputs, by_output, strict=True):
        names = [name for row, name in enumerate(every_name) if row not in emptied]
        if output.form in _FOR_TREES:
            notes.append(complaint_about(names))
        if output.form in ("phylip", "nexus") and not options.safe_names:
            notes.append(_note_on_renaming(found.names, names, output.form))
        if output.form in _WITH_HEADERS and not options.safe_names:
            names = list(map(header_of, names, found.descriptions))
        _write(found, names, output, title, options)
    for note in dict.fromkeys(filter(None, notes)):
        tell(note)
    return ["" if row in emptied else name for row, name in enumerate(by_output[0])]


def _note_on_renaming(given: Sequence[str], written: Sequence[str], form: str) -> str | None:
    renamed = Names()
    for word, name in zip(rows.words_for(given), written, strict=True):
        if name != word:
            renamed.add(word, f" as {name}")
    return f"Renamed for the readers of {form.upper()}: {renamed}." if renamed else None


def _write(
    found: MultipleAlignment,
    names: list[str],
    output: Output,
    title: str,
    options: argparse.Namespace,
) -> None:
    form, out = output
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


def _masked(
    found: MultipleAlignment, least: float, tell: Note
) -> tuple[MultipleAlignment, set[int]]:
    """Without the rows that keep no known residue, at which tree builders stop."""
    width, found = len(found.rows[0]), found.masked(least)
    tell(f"{len(found.rows[0]):,} of {width:,} columns reach that confidence, and are kept.")
    unknown = GAPS + ("NnXx" if found.is_nucleotide else "Xx")
    emptied = [row for row, text in enumerate(found.rows) if not text.strip(unknown)]
    if len(emptied) == len(found):
        raise MealignError("the columns that reach that confidence hold no known residue")
    if emptied:
        names = Names(found.names[row] for row in emptied)
        tell(f"Left out, since no known residue is in those columns: {names}.")
    return found.without_rows(set(emptied)), set(emptied)


def _to_look_at(
    found: MultipleAlignment, form: str, title: str, options: argparse.Namespace, out: TextIO
) -> str:
    if form == "html":
        return found.page(title, options.colour)
    if form == "svg":
        return found.svg(options.colour)
    return f"# {summary(found)}\n\n{found.view(colour=wants_colour(out))}\n"
