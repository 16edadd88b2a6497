"""Write the rows of `mealign add` batch by batch, so that memory does not grow with them."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, TextIO

import numpy as np

from mealign.alignment import tenths
from mealign.alphabet import is_residue
from mealign.cli.family_output import Output
from mealign.io import rows
from mealign.io.markup import Markup
from mealign.io.records import header_of, print_note
from mealign.io.tree_names import Namer, complaint_about
from mealign.msa.result.conservation import column_marks
from mealign.msa.result.spelling import spelled

if TYPE_CHECKING:
    from mealign.msa.adding.adder import Adder
    from mealign.msa.adding.new_row import NewRow

_STOCKHOLM_MARGIN = 40  # a stream cannot know its longest name

Batches = Iterator[list["NewRow"]]
# Each batch once it is written, with the names under which its kept rows went out.
WrittenBatches = Iterator[tuple[list["NewRow"], list[str]]]


def write_streamed(
    adder: "Adder",
    batches: Batches,
    outputs: list[Output],
    title: str,
    options: argparse.Namespace,
) -> WrittenBatches:
    """There is one output, of FASTA, A2M or Stockholm. It is whole once the result is exhausted."""
    (output,) = outputs
    if output.form == "stockholm":
        return _stream_stockholm(adder, batches, output.file, title, options)
    return _stream_fasta(adder, batches, output, options)


def _stream_fasta(
    adder: "Adder", batches: Batches, output: Output, options: argparse.Namespace
) -> WrittenBatches:
    """A2M is FASTA with its rows spelled another way, and so is written here too."""
    form, out = output
    rename = Namer(is_safe=True) if options.safe_names else list  # `list` renames nothing
    old_names = rename(adder.trusted.names)  # even if they are left out, no new row may take one
    complaint = None
    if not options.new_only:
        complaint = complaint_about(old_names)
        old_texts = _old_texts(adder, form, options)
        descriptions = rows.descriptions_by_row(adder.trusted.markup, len(old_texts))
        out.write(_fasta_text(old_names, descriptions, old_texts, options.safe_names))

    for batch in batches:
        kept = list(filter(adder.is_kept, batch))
        names = rename(_row_names(kept, adder))
        complaint = complaint or complaint_about(names)
        texts = [_new_text(row, adder, form) for row in kept]
        descriptions = [row.description for row in kept]
        out.write(_fasta_text(names, descriptions, texts, options.safe_names))
        yield batch, names

    _print_notes(adder)
    if complaint and form == "fasta":
        print_note(complaint)


def _stream_stockholm(
    adder: "Adder", batches: Batches, out: TextIO, title: str, options: argparse.Namespace
) -> WrittenBatches:
    rename = Namer(is_safe=options.safe_names)
    old_names = rename(adder.trusted.names)
    old_texts = _old_texts(adder, "stockholm", options)
    markup = _stockholm_markup(adder)
    margin = max(_STOCKHOLM_MARGIN, rows.stockholm_margin(old_names, markup))
    column_confidence = _ColumnConfidence(adder)
    out.write(rows.stockholm_head("_".join(title.split()), old_names, markup))
    out.write(rows.stockholm_rows(old_names, old_texts, markup, margin))

    for batch in batches:
        kept = list(filter(adder.is_kept, batch))
        row_names = _row_names(kept, adder)
        names = rename(row_names)
        texts = [_new_text(row, adder, "stockholm") for row in kept]
        column_confidence.add(kept)
        annotation = _sequence_annotation(kept, row_names, names, markup)
        out.write(annotation + _rows_with_confidence(kept, names, texts, margin))
        yield batch, names

    markup.of_columns["PP_cons"] = column_confidence.marks()
    out.write(rows.stockholm_foot(markup, margin))
    _print_notes(adder)


def _row_names(new_rows: list["NewRow"], adder: "Adder") -> list[str]:
    """Their names before any is made safe or unique."""
    corrections = adder.options.corrections
    return [corrections.row_name(row.member) for row in new_rows]


def _old_texts(adder: "Adder", form: str, options: argparse.Namespace) -> list[str]:
    trusted = adder.trusted
    texts = [rows.with_dashes(spelled(row, options.letters)) for row in trusted.rows]
    if form != "a2m":
        return texts
    texts = [rows.a2m_row(text, trusted.is_match) for text in texts]
    if options.keep_columns:
        return texts
    return [text.replace(".", "") for text in texts]  # the new rows will have no dots either


def _new_text(row: "NewRow", adder: "Adder", form: str) -> str:
    if not adder.options.keep_columns:
        return row.a2m(adder.trusted.is_match)
    text = row.text(adder.width)
    return rows.a2m_row(text, adder.trusted.is_match) if form == "a2m" else text


def _fasta_text(
    names: list[str], descriptions: list[str], texts: list[str], safe_names: bool
) -> str:
    headers = names if safe_names else list(map(header_of, names, descriptions))
    return rows.fasta_text(headers, texts)


def _stockholm_markup(adder: "Adder") -> Markup:
    """The number of sequences is not known at the start, so no line states it."""
    trusted = adder.trusted
    markup = trusted.markup_with(adder.partners)
    defaults = {
        "SS_cons": "." * adder.width,
        "RF": "".join(np.where(trusted.is_match, "x", ".")),
    }
    return replace(
        markup,
        of_file=[line for line in markup.of_file if line[0] != "SQ"],
        of_sequences=markup.of_sequences + rows.descriptions_in(trusted.names),
        of_columns=defaults | markup.of_columns,
    )


def _sequence_annotation(
    new_rows: list["NewRow"], row_names: list[str], names: list[str], old_markup: Markup
) -> str:
    """The `#=GS` lines of a batch. A description includes any later words of its row's name."""
    lines = []
    if weight := old_markup.weight_for_new_rows():
        lines += [f"#=GS {name} WT {weight}\n" for name in names]
    descriptions = [row.description for row in new_rows]
    headers = list(map(header_of, row_names, descriptions))
    for index, tag, text in rows.descriptions_in(headers):
        lines.append(f"#=GS {names[index]} {tag} {text}\n")
    return "".join(lines)


def _rows_with_confidence(
    new_rows: list["NewRow"], names: list[str], texts: list[str], margin: int
) -> str:
    marks = {}
    for index, row in enumerate(new_rows):
        confidence = tenths(row.confidence.astype(float))
        marks[index, "PP"] = rows.under_residues(texts[index], confidence)
    return rows.stockholm_rows(names, texts, Markup(of_residues=marks), margin)


class _ColumnConfidence:
    """Each column's mean confidence, over the rows so far. A trusted residue's confidence is 1."""

    def __init__(self, adder: "Adder") -> None:
        self._depth = np.zeros(adder.width)
        for text in adder.trusted.rows:
            self._depth += is_residue(text)
        self._sums = self._depth.copy()

    def add(self, new_rows: list["NewRow"]) -> None:
        for row in new_rows:
            if row.member.mean_confidence:
                self._depth[row.columns] += 1
                self._sums[row.columns] += row.confidence

    def marks(self) -> str:
        means = self._sums / np.maximum(self._depth, 1)
        return column_marks(means, self._depth)


def _print_notes(adder: "Adder") -> None:
    for note in adder.notes():
        print_note(note)
