"""How a multiple alignment and its tables are written."""

import argparse
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from mealign.alphabet import GAPS
from mealign.cli.family_options import mask_of
from mealign.cli.options import output_at, wants_colour
from mealign.errors import MealignError
from mealign.io import rows
from mealign.io.records import Note, print_note
from mealign.io.tables import print_rows
from mealign.io.text import STANDARD_INPUT, unpacked_name
from mealign.io.tree_names import complaint_about, written_names
from mealign.msa.result.alignment import MultipleAlignment
from mealign.msa.result.display.formats import text_of
from mealign.msa.result.masks import Mask
from mealign.msa.result.members import Member, Names
from mealign.structure.notation import partners_with_knots

_FOR_TREES = ("fasta", "phylip", "nexus")
_OF_A_COLUMN = ("column", "occupancy", "confidence", "consensus", "partner", "kept")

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


class Written(NamedTuple):
    names: list[str]  # each row's in the first output; "" for one that masking left empty
    members: tuple[Member, ...]


def write_alignment(
    found: MultipleAlignment,
    outputs: Sequence[Output],
    title: str,
    options: argparse.Namespace,
    tell: Note = print_note,
) -> Written:
    """As codons and masked, if that is asked for, and with the further outputs."""
    if options.codons:
        found = found.codons()
    _write_columns(found, options)
    if options.consensus:
        _write_fasta(options.consensus, [f"{title} consensus"], [found.consensus_sequence])
    by_output = [written_names(found.names, form, options.safe_names) for form, _ in outputs]
    if options.proteins:
        _write_proteins(found, options, tell)
    found, emptied = _masked(found, mask_of(options))
    notes: list[str | None] = [*found.notes]
    for (form, out), every_name in zip(outputs, by_output, strict=True):
        names = [name for row, name in enumerate(every_name) if row not in emptied]
        if form in _FOR_TREES:
            notes.append(complaint_about(names))
        if form in ("phylip", "nexus") and not options.safe_names:
            notes.append(_note_on_renaming(found.names, names, form))
        text = text_of(
            found,
            form,
            names,
            title,
            with_descriptions=not options.safe_names,
            colour=options.colour,
            in_colour=wants_colour(out),
        )
        out.write(text)
    for note in dict.fromkeys(filter(None, notes)):
        tell(note)
    names = ["" if row in emptied else name for row, name in enumerate(by_output[0])]
    return Written(names, found.members)


def _write_columns(found: MultipleAlignment, options: argparse.Namespace) -> None:
    if not options.columns:
        return
    partners = partners_with_knots(found.structure).tolist()
    lines = zip(
        range(1, len(partners) + 1),
        found.occupancy.tolist(),
        found.column_confidence.tolist(),
        [letter.strip("-") for letter in found.consensus],
        [partner + 1 if partner >= 0 else None for partner in partners],
        found.columns_kept_by(mask_of(options)).tolist(),
        strict=True,
    )
    with table_at(options.columns, _OF_A_COLUMN) as add_lines:
        add_lines(lines)


def _write_proteins(found: MultipleAlignment, options: argparse.Namespace, tell: Note) -> None:
    """Of what --codons would write."""
    codons = found.codons()
    for note in codons.notes:
        if note not in found.notes:
            tell(f"In the proteins: {note}")
    every_name = written_names(codons.names, "fasta", options.safe_names)
    masked, emptied = _masked(codons, mask_of(options))
    names = [name for row, name in enumerate(every_name) if row not in emptied]
    _write_fasta(options.proteins, names, masked.proteins())


def _write_fasta(path: str, names: Sequence[str], texts: Sequence[str]) -> None:
    with output_at(path) as file:
        file.write(rows.fasta_text(names, texts))


def _note_on_renaming(given: Sequence[str], written: Sequence[str], form: str) -> str | None:
    renamed = Names()
    for word, name in zip(rows.words_for(given), written, strict=True):
        if name != word:
            renamed.add(word, f" as {name}")
    return f"Renamed for the readers of {form.upper()}: {renamed}." if renamed else None


def _masked(found: MultipleAlignment, mask: Mask) -> tuple[MultipleAlignment, set[int]]:
    """Without the rows that keep no known residue, at which tree builders stop."""
    if mask.is_empty and not found.is_in_codons:
        return found, set()
    if not mask.is_empty:
        found = found.masked_by(mask)
    unknown = GAPS + ("NnXx" if found.is_nucleotide else "Xx")
    emptied = [row for row, text in enumerate(found.rows) if not text.strip(unknown)]
    if len(emptied) == len(found):
        raise MealignError("the mask leaves no known residue")
    if emptied:
        names = Names(found.names[row] for row in emptied)
        found = found.with_note(f"Left out, since no known residue is in those columns: {names}.")
    return found.without_rows(set(emptied)), set(emptied)
