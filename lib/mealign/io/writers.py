"""Pairwise alignments as text, one function a format."""

import copy
import os
import re
from collections.abc import Callable

from mealign.alignment import Alignment, DetailedAlignment, Move, tenths
from mealign.io.markup import Markup
from mealign.io.rows import clustal_text, descriptions_in, fasta_text, stockholm_text, words_for
from mealign.io.tables import as_text
from mealign.io.text import unpacked_name

TSV_COLUMNS = (
    "name_x",
    "name_y",
    "len_x",
    "len_y",
    "aligned",
    "identity",
    "score",
    "expected_accuracy",
    "cigar",
)
ENDINGS = {
    "fasta": ("fa", "fas", "fasta", "fna", "afa", "mfa"),
    "stockholm": ("sto", "stk", "sth", "stockholm", "seed"),
    "clustal": ("aln", "clw", "clustal"),
    "tsv": ("tsv",),
    "phylip": ("phy", "phylip"),
    "nexus": ("nex", "nexus", "nxs"),
    "html": ("html", "htm"),
    "a2m": ("a2m",),
    "svg": ("svg",),
    "view": ("txt", "text", "out", "log", "view"),
}
# An ending is neither a version, as in NC_045512.2, nor the ten random characters of mktemp.
_ENDING = re.compile(r"(?!\d+$)[a-z0-9]{1,9}")


def view(
    alignment: Alignment,
    colour: bool = False,
    with_strand: bool = False,
    related: tuple[float, float] | None = None,
) -> str:
    shown = copy.copy(alignment)
    word_x, word_y = words_for(_names(alignment))
    shown.names = word_x, word_y

    name_x, name_y = alignment.names
    heading = f"# {name_x} against {name_y}"
    if alignment.strand == "-":
        heading += ", strand -: its reverse complement, along which its positions count"
    elif with_strand:
        heading += ", strand +"

    figures = f"# score {alignment.score:.2f}, identity {alignment.identity:.1%}"
    if alignment.has_confidence:
        figures += f", expected accuracy {alignment.expected_accuracy:.1%}"
    if related:
        bits, p_value = related
        figures += f"\n# relatedness {bits:.1f} bits, p-value {p_value:.2g}"
    return f"{heading}\n{figures}\n\n{shown.view(colour=colour)}\n\n"


def fasta(alignment: Alignment) -> str:
    return fasta_text(_names(alignment), alignment.rows)


def stockholm(alignment: Alignment) -> str:
    """PP is the probability of a residue's pair, or for an unaligned one that it is unaligned."""
    names = words_for(_names(alignment))
    marks = []
    if isinstance(alignment, DetailedAlignment):
        for side, unaligned in enumerate(alignment.unaligned):
            probabilities = unaligned.copy()
            probabilities[alignment.pairs[:, side]] = alignment.confidence
            marks.append(tenths(probabilities))
    markup = Markup(of_sequences=descriptions_in(alignment.names))
    return stockholm_text("_vs_".join(names), names, alignment.rows, marks, markup)


def clustal(alignment: Alignment) -> str:
    return clustal_text(_names(alignment), alignment.rows)


def tsv_header(with_strand: bool = False, with_relatedness: bool = False) -> str:
    columns = list(TSV_COLUMNS)
    if with_strand:
        columns.append("strand")
    if with_relatedness:
        columns += ["bits", "p_value"]
    return "\t".join(columns) + "\n"


def tsv(
    alignment: Alignment, with_strand: bool = False, related: tuple[float, float] | None = None
) -> str:
    names = alignment.names if with_strand else _names(alignment)
    fields = [
        *map(_cell, names),
        len(alignment.x),
        len(alignment.y),
        alignment.moves.count(Move.MATCH),
        f"{alignment.identity:.4f}",
        f"{alignment.score:.4f}",
        f"{alignment.expected_accuracy:.4f}" if alignment.has_confidence else "",
        alignment.cigar,
    ]
    if with_strand:
        fields.append(alignment.strand)
    if related:
        bits, p_value = related
        fields += [f"{bits:.2f}", f"{p_value:.3g}"]
    return "\t".join(map(str, fields)) + "\n"


WRITERS: dict[str, Callable[[Alignment], str]] = {
    "view": view,
    "fasta": fasta,
    "stockholm": stockholm,
    "clustal": clustal,
    "tsv": tsv,
}


def _cell(name: str) -> str:
    text = as_text(name)
    if '"' not in text:
        return text
    escaped = text.replace('"', '""')
    return f'"{escaped}"'


def _names(alignment: Alignment) -> tuple[str, str]:
    """A reverse complement's name ends in /rc, before any description."""
    x, y = alignment.names
    if alignment.strand == "-":
        word, space, description = y.partition(" ")
        y = f"{word}/rc{space}{description}"
    return x, y


def format_for(path: str | None) -> str:
    """The format that a file's name suggests. One that no command writes is known by its ending.

    >>> format_for("out.sto.gz"), format_for("out.txt"), format_for("out"), format_for("out.vcf")
    ('stockholm', 'view', 'view', 'vcf')
    """
    name = os.path.basename(unpacked_name(path or "")).lower()
    stem, _, ending = name.rpartition(".")
    for form, endings in ENDINGS.items():
        if ending in endings:
            return form
    is_device = path is not None and os.path.exists(path) and not os.path.isfile(path)
    if stem and _ENDING.fullmatch(ending) and not is_device:
        return ending
    return "view"
