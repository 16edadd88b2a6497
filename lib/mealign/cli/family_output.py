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
_COLUMNS_HEADER = ("column", "occupancy", "confidence", "consensus", "partner", "kept")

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
def opened(destinations: Sequence[tuple[str, str]]) -> Iterator[list[Output]]:
    """Each destination is a path and a format."""
    with ExitStack() as stack:
        yield [Output(form, stack.enter_context(output_at(path))) for path, form in destinations]


class Written(NamedTuple):
    names: list[str]  # each row's in the first output; "" for one that masking left empty
    members: tuple[Member, ...]


def write_alignment(
    alignment: MultipleAlignment,
    outputs: Sequence[Output],
    title: str,
    options: argparse.Namespace,
    tell: Note = print_note,
) -> Written:
    """Write every output that the options ask for, as codons and masked if they ask for that."""
    if options.codons:
        alignment = alignment.codons()
    _write_columns(alignment, options)
    if options.consensus:
        _write_fasta(options.consensus, [f"{title} consensus"], [alignment.consensus_sequence])
    # Rows are named before the mask leaves any out, so that it changes no other row's name.
    names_by_output = [
        written_names(alignment.names, form, options.safe_names) for form, _ in outputs
    ]
    if options.proteins:
        _write_proteins(alignment, options, tell)

    alignment, emptied = _masked(alignment, mask_of(options))
    notes: list[str | None] = [*alignment.notes]
    for (form, out), every_name in zip(outputs, names_by_output, strict=True):
        names = [name for row, name in enumerate(every_name) if row not in emptied]
        if form in _FOR_TREES:
            notes.append(complaint_about(names))
        if form in ("phylip", "nexus") and not options.safe_names:
            notes.append(_note_on_renaming(alignment.names, names, form))
        text = text_of(
            alignment,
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
    names = ["" if row in emptied else name for row, name in enumerate(names_by_output[0])]
    return Written(names, alignment.members)


def _write_columns(alignment: MultipleAlignment, options: argparse.Namespace) -> None:
    if not options.columns:
        return
    partners = partners_with_knots(alignment.structure).tolist()
    lines = zip(
        range(1, len(partners) + 1),
        alignment.occupancy.tolist(),
        alignment.column_confidence.tolist(),
        [letter.strip("-") for letter in alignment.consensus],
        [partner + 1 if partner >= 0 else None for partner in partners],
        alignment.columns_kept_by(mask_of(options)).tolist(),
        strict=True,
    )
    with table_at(options.columns, _COLUMNS_HEADER) as add_lines:
        add_lines(lines)


def _write_proteins(alignment: MultipleAlignment, options: argparse.Namespace, tell: Note) -> None:
    """The translation of what --codons would write."""
    codons = alignment.codons()
    for note in codons.notes:
        if note not in alignment.notes:
            tell(f"In the proteins: {note}")
    every_name = written_names(codons.names, "fasta", options.safe_names)
    masked, emptied = _masked(codons, mask_of(options))
    names = [name for row, name in enumerate(every_name) if row not in emptied]
    _write_fasta(options.proteins, names, masked.proteins())


def _write_fasta(path: str, names: Sequence[str], texts: Sequence[str]) -> None:
    with output_at(path) as file:
        file.write(rows.fasta_text(names, texts))


def _note_on_renaming(original: Sequence[str], written: Sequence[str], form: str) -> str | None:
    renamed = Names()
    for word, name in zip(rows.words_for(original), written, strict=True):
        if name != word:
            renamed.add(word, f" as {name}")
    return f"Renamed for the readers of {form.upper()}: {renamed}." if renamed else None


def _masked(alignment: MultipleAlignment, mask: Mask) -> tuple[MultipleAlignment, set[int]]:
    """The masked alignment, and the rows that it leaves out.

    Those keep no known residue, and tree builders stop at such a row.
    """
    if mask.is_empty and not alignment.is_in_codons:
        return alignment, set()
    if not mask.is_empty:
        alignment = alignment.masked_by(mask)

    unknown = GAPS + ("NnXx" if alignment.is_nucleotide else "Xx")
    emptied = [row for row, text in enumerate(alignment.rows) if not text.strip(unknown)]
    if len(emptied) == len(alignment):
        raise MealignError("the mask leaves no known residue")
    if emptied:
        names = Names(alignment.names[row] for row in emptied)
        note = f"Left out, since no known residue is in those columns: {names}."
        alignment = alignment.with_note(note)
    return alignment.without_rows(set(emptied)), set(emptied)
