"""The Stockholm annotation of several alignments, as that of the one in which they are merged."""

from collections.abc import Sequence

import numpy as np

from mealign.alphabet import is_residue, reverse_complement
from mealign.arrays import Truths
from mealign.io.markup import Markup

_MIRRORED = str.maketrans("<>()[]{}", "><)(][}{")


def joined_markup(
    parts: Sequence[Markup], sizes: Sequence[int], is_family: Truths
) -> tuple[Markup, list[str]]:
    """The merged alignment's markup, and any notes for the user.

    The parts are already spread over the merged columns, and `sizes` counts the rows of each.
    A tag of the file or of the columns belongs to the first part that has it. A later part's line
    becomes a comment, or gets a tag with the part's number.
    """
    joined = Markup()
    notes = []
    first_row = 0
    for number, (part, size) in enumerate(zip(parts, sizes, strict=True), 1):
        moved = part.with_rows({row: first_row + row for row in range(size)})
        first_row += size
        joined.of_sequences += moved.of_sequences
        joined.of_residues |= moved.of_residues

        taken = {tag for tag, _ in joined.of_file if tag}
        for tag, text in part.of_file:
            if tag in taken:
                joined.of_file.append(("CC", f"Alignment {number}: {tag} {text}"))
            else:
                joined.of_file.append((tag, text))

        for tag, marks in part.of_columns.items():
            if tag in ("seq_cons", "PP_cons"):  # the merged alignment gets a consensus of all rows
                continue
            if joined.of_columns.setdefault(tag, marks) == marks:
                continue
            new_tag = f"{tag}_part{number}"
            while new_tag in joined.of_columns:  # from an earlier merge
                new_tag += "_"
            joined.of_columns[new_tag] = marks
            if tag == "SS_cons":
                notes.append(f"Alignment {number} has another structure; it is kept as {new_tag}.")

    if reference := joined.of_columns.get("RF"):
        is_unmarked = is_family & ~is_residue(reference)
        joined.of_columns["RF"] = "".join(np.where(is_unmarked, "x", list(reference)))
    return joined, notes


def on_other_strand(tag: str, marks: str) -> str:
    """A line of marks for the reverse complement.

    >>> on_other_strand("SS_cons", "<<A.>>a.."), on_other_strand("RF", "GGa.xU")
    ('..A<<.a>>', 'Ax.uCC')
    """
    if tag.startswith("SS"):
        return marks[::-1].translate(_MIRRORED).swapcase()  # a pseudoknot opens with its capital
    if tag.startswith("RF"):
        return reverse_complement(marks)
    return marks[::-1]
