"""Every output reads back as it was written, whatever its rows are called."""

import io
from argparse import ArgumentParser

import numpy as np
import pytest
from Bio import AlignIO
from hypothesis import example, given, settings
from hypothesis import strategies as st
from mealign import Alignment, MultipleAlignment
from mealign.cli.family_options import add_output_options
from mealign.cli.family_output import Output, write_alignment
from mealign.io.markup import Markup
from mealign.io.sequences import parse_entries
from mealign.io.writers import WRITERS

OPTIONS = ArgumentParser()
add_output_options(OPTIONS)

# What some reader takes for markup, a structure, a number or residues.
PIECES = [
    *(">", "#", "//", "@", ";", "'", '"', "[", "]", "((((", "))", "<", "*", ".", "=", "-", "_"),
    *(" ", "a", "A", "ACGU", "1", "12", "é", "酵", "\u200b", "\ufeff", "/150-1", "x" * 95),
    *("#=GS", "#S", "#A3M#", "#NEXUS", "CLUSTAL", "alifold", "LOCUS", "end", "matrix", "P1;"),
    *("ss_pred", "_consensus", "SS_cons", "alignment", "MSF: 4 Type:"),
]
PRINTABLE = st.characters(exclude_categories=("Cc", "Cs", "Cf"))


def as_read(header):
    """The name that a FASTA file with that header gives."""
    (entry,) = parse_entries([f">{header}", "ACGU"], "in")
    return next(iter(entry.records)).name


NAMES = st.lists(st.sampled_from(PIECES) | PRINTABLE, max_size=3).map("".join).map(as_read)


@st.composite
def alignments(draw, most_rows):
    width = draw(st.sampled_from([1, 2, 4, 12, 61]))
    row = st.text("ACGTN-", min_size=width, max_size=width).filter(lambda text: text.strip("-"))
    return draw(st.lists(st.tuples(NAMES, row), min_size=2, max_size=most_rows))


def read(text, form):
    (entry,) = parse_entries(text.split("\n"), f"out.{form}", note=pytest.fail)
    return list(entry.records)


@pytest.mark.parametrize("form", ["fasta", "a2m", "stockholm", "clustal", "phylip", "nexus"])
@settings(max_examples=100)
@given(alignments(4), st.booleans())
@example([(">a", "AC-T"), ("b", "ACGT")], False)
@example([("a", "N"), (">b", "A")], False)
@example([("alifold", "AC"), ("((((", "AC"), ("<", "AC"), ("s1_consensus", "AC")], False)
@example([("\u200ba b", "AC"), ("(.", "AC"), ("(//", "AC")], True)
def test_a_family_reads_back(form, named_rows, are_safe):
    names, rows = zip(*named_rows, strict=True)
    width = len(rows[0])
    is_family = np.arange(width) % 5 < 3
    markup = Markup(of_columns={"SS_cons": "." * width})
    confidence = np.ones((len(rows), width))
    found = MultipleAlignment(names, rows, confidence, "rna", is_family=is_family, markup=markup)
    options = OPTIONS.parse_args(["--safe-names"] * are_safe)
    out = io.StringIO()
    written = write_alignment(found, [Output(form, out)], "title", options).names

    records = read(out.getvalue(), form)
    assert [record.name for record in records] == written
    assert (
        tuple(record.row.upper().replace(".", "-").replace("U", "T") for record in records) == rows
    )
    if form in ("fasta", "a2m") and not are_safe:
        assert tuple(written) == names
    else:
        assert len(set(written)) == len(names)
    if form == "stockholm":
        assert [own.description for own in records] == [name.partition(" ")[2] for name in names]
    if form in ("stockholm", "phylip", "nexus"):
        out.seek(0)
        theirs = AlignIO.read(out, form.replace("phylip", "phylip-relaxed"))
        assert [record.id for record in theirs] == written


@pytest.mark.parametrize("form", ["fasta", "stockholm", "clustal"])
@given(alignments(2))
def test_a_pair_reads_back(form, named_rows):
    names, rows = zip(*named_rows, strict=True)
    pair = Alignment.from_rows(*rows, names)
    records = read(WRITERS[form](pair), form)
    assert tuple(record.row for record in records) == pair.rows
    if form == "fasta":
        assert tuple(record.name for record in records) == names
    if form == "stockholm":
        assert [own.description for own in records] == [name.partition(" ")[2] for name in names]
