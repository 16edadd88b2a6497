"""A multiple alignment as the text of each format, and as Biopython's."""

from collections.abc import Sequence
from typing import Any, Protocol, Self

from mealign.arrays import Truths
from mealign.errors import MealignError
from mealign.io import rows
from mealign.io.records import header_of
from mealign.msa.display.sheet import COLOURS, Shown, summary

FORMATS = ("view", "fasta", "stockholm", "clustal", "phylip", "nexus", "a2m", "html", "svg")
_WITH_HEADERS = ("fasta", "a2m", "html", "svg")  # a description follows the name


class Written(Shown, Protocol):
    """What is written of a `MultipleAlignment`."""

    @property
    def descriptions(self) -> tuple[str, ...]: ...
    @property
    def family_columns(self) -> Truths: ...
    @property
    def is_nucleotide(self) -> bool: ...
    @property
    def marks(self) -> list[str]: ...
    def renamed(self, names: Sequence[str]) -> Self: ...
    def stockholm(self, title: str, words: Sequence[str]) -> str: ...
    def page(self, title: str, colour: str) -> str: ...
    def svg(self, colour: str) -> str: ...
    def view(self, *, colour: bool) -> str: ...


def text_of(
    alignment: Written,
    form: str,
    names: Sequence[str],
    title: str,
    *,
    with_descriptions: bool = True,
    colour: str = COLOURS[0],
    in_colour: bool = False,
) -> str:
    """`names` suit the format. `colour` is that of a page, and `in_colour` is for the view."""
    if form in _WITH_HEADERS and with_descriptions:
        names = list(map(header_of, names, alignment.descriptions))
    texts = list(map(rows.with_dashes, alignment.rows))
    match form:
        case "stockholm":
            return alignment.stockholm("_".join(title.split()), names)
        case "fasta":
            return rows.fasta_text(names, texts)
        case "a2m":
            is_match = alignment.family_columns
            return rows.fasta_text(names, [rows.a2m_row(row, is_match) for row in texts])
        case "clustal":
            return rows.clustal_text(names, texts)
        case "phylip":
            return rows.phylip_text(names, texts)
        case "nexus":
            return rows.nexus_text(names, texts, alignment.is_nucleotide)
        case "html":
            return alignment.renamed(names).page(title, colour)
        case "svg":
            return alignment.renamed(names).svg(colour)
        case "view":
            return f"# {summary(alignment)}\n\n{alignment.renamed(names).view(colour=in_colour)}\n"
    raise MealignError(f"an alignment is written as {', '.join(FORMATS)}, and not as {form}")


def as_biopython(alignment: Written) -> Any:
    from Bio.Align import MultipleSeqAlignment
    from Bio.Seq import Seq
    from Bio.SeqRecord import SeqRecord

    with_dashes = list(map(rows.with_dashes, alignment.rows))
    molecule, texts = rows.as_one_molecule(with_dashes, alignment.is_nucleotide)
    by_row = zip(alignment.names, alignment.descriptions, texts, alignment.marks, strict=True)
    records = [
        SeqRecord(
            Seq(text),
            id=name,
            description=description,
            annotations={"molecule_type": molecule},
            letter_annotations={"posterior_probability": rows.under_residues(text, marks)},
        )
        for name, description, text, marks in by_row
    ]
    structure = {"secondary_structure": alignment.structure}
    return MultipleSeqAlignment(records, column_annotations=structure)
