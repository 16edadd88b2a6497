"""A multiple alignment as the text of each format, and as Biopython's."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mealign.errors import MealignError
from mealign.io import rows
from mealign.io.records import header_of
from mealign.msa.result.conservation import column_marks
from mealign.msa.result.display import page, picture, terminal
from mealign.msa.result.display.sheet import COLOURS, Sheet, summary
from mealign.msa.result.scored import ScoredAlignment

FORMATS = ("view", "fasta", "stockholm", "clustal", "phylip", "nexus", "a2m", "html", "svg")
_WITH_HEADERS = ("fasta", "a2m", "html", "svg")  # a description follows the name


def text_of(
    alignment: ScoredAlignment,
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
            return stockholm_of(alignment, "_".join(title.split()), names)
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
            return page.page(Sheet.of(alignment.renamed(names)), title, colour)
        case "svg":
            return picture.svg(Sheet.of(alignment.renamed(names)), colour)
        case "view":
            view = terminal.view(alignment.renamed(names), colour=in_colour)
            return f"# {summary(alignment)}\n\n{view}\n"
    raise MealignError(f"an alignment is written as {', '.join(FORMATS)}, and not as {form}")


def stockholm_of(alignment: ScoredAlignment, title: str, words: Sequence[str] = ()) -> str:
    """`words` name the rows, in place of the first words of their names."""
    markup = alignment.markup_with_structure()
    facts = alignment.column_facts
    markup.of_columns.setdefault("RF", "".join(np.where(alignment.family_columns, "x", ".")))
    markup.of_columns["PP_cons"] = column_marks(facts.confidence, facts.depth)
    if not alignment.old_rows:
        markup.of_columns["seq_cons"] = alignment.consensus

    markup.of_sequences = rows.descriptions_in(alignment.names) + markup.of_sequences
    if weight := markup.weight_for_new_rows():
        weighed = {row for row, tag, _ in markup.of_sequences if tag == "WT"}
        unweighed = [row for row in range(len(alignment)) if row not in weighed]
        markup.of_sequences += [(row, "WT", weight) for row in unweighed]
    count = str(len(alignment))
    markup.of_file = [(tag, count if tag == "SQ" else value) for tag, value in markup.of_file]

    marks = [""] * alignment.old_rows + alignment.marks[alignment.old_rows :]
    words = words or rows.words_for(alignment.names)
    return rows.stockholm_text(title, words, alignment.rows, marks, markup)


def as_biopython(alignment: ScoredAlignment) -> Any:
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
