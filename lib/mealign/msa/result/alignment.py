"""A multiple alignment as users have it: to mask, to cut into codons, to look at and to write."""

import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from mealign.arrays import Floats, Integers, Singles, Truths
from mealign.auto.genetic_codes import STANDARD
from mealign.io.output import write_text
from mealign.io.text import PathLike, unpacked_name
from mealign.io.tree_names import written_names
from mealign.io.writers import format_for
from mealign.model.rates import CODING, OWN_RATES
from mealign.msa.layout import ByResidue
from mealign.msa.result.codons import in_codons, translated
from mealign.msa.result.display import formats, page, picture, terminal
from mealign.msa.result.display.sheet import Sheet
from mealign.msa.result.genes import gene_frames, sampled_frames
from mealign.msa.result.masks import Mask, RowMask, kept_columns, note_on
from mealign.msa.result.members import FRAMESHIFT
from mealign.msa.result.scored import ScoredAlignment
from mealign.msa.result.triplets import Triplets
from mealign.structure.notation import in_columns

_NOTEBOOK_ROWS = 200


class MultipleAlignment(ScoredAlignment):
    """`rows` and `names` are in the order given, and the rows in the letters given.

    `confidence` is (rows, columns), with NaN at gaps. For a residue, it is the expected share of
    the others in its column that belong with it; for one that is alone, the chance of that.
    """

    def kept_columns(self, least: float | None, *, occupancy: float | None = None) -> Truths:
        """For each column, whether `masked` keeps it."""
        return self.columns_kept_by(Mask(least, occupancy))

    def masked(
        self, least: float | None, *, occupancy: float | None = None, residues: float | None = None
    ) -> Self:
        """Only the columns of two or more residues whose mean confidence reaches `least`, and that
        an `occupancy` of the rows fill. A residue less sure than `residues` becomes N. None asks
        for nothing. In a gene whole codons go, and the structure stays balanced."""
        return self.masked_by(Mask(least, occupancy, residues))

    def columns_kept_by(self, mask: Mask) -> Truths:
        mask.check()
        return kept_columns(self.column_facts, self._triplets, mask)

    def masked_by(self, mask: Mask) -> Self:
        is_kept = self.columns_kept_by(mask)
        unknown = "N" if self.is_nucleotide else "X"
        row_mask = RowMask(is_kept, self._triplets, mask, unknown)
        rows, confidence = zip(*map(row_mask.apply, self.rows, self.by_residue.rows), strict=True)
        return self._in_columns(np.flatnonzero(is_kept), rows, confidence).changed(
            notes=(*self.notes, note_on(self.rows, rows, mask, unknown)),
            kept_numbers=self.column_numbers[is_kept],
        )

    def codons(self) -> Self:
        """Whole codons in frame. A frameshift, a stop or a partial codon is mended with N or gaps,
        and `members` say where. What is no gene is refused."""
        if self.is_in_codons:
            return self
        is_known_gene = self.model == CODING
        letters = self.family_letters
        frames = gene_frames(letters, self.is_nucleotide, self.genetic_code, is_known_gene)
        code = self.genetic_code or STANDARD
        codons = in_codons(self.names, self.rows, self.by_residue.rows, frames, code)

        mended = iter(codons.mended[self.old_rows :])
        members = [
            member._replace(frameshifts=next(mended)) if self.has_row(member) else member
            for member in self.members
        ]
        notes = [note for note in self.notes if not note.startswith(FRAMESHIFT)]
        return self._in_columns(codons.columns, codons.rows, codons.confidence).changed(
            notes=(*notes, *codons.notes),
            members=tuple(members),
            is_in_codons=True,
            kept_numbers=None,
        )

    def proteins(self) -> tuple[str, ...]:
        """The aligned translation of `codons`."""
        return tuple(translated(row, self.genetic_code or STANDARD) for row in self.codons().rows)

    @cached_property
    def _triplets(self) -> Triplets:
        if self.is_in_codons:
            return Triplets.throughout(self.width)
        if self.model == CODING:
            return Triplets.of(sampled_frames(self.family_letters, self.genetic_code))
        return Triplets.none(self.width)

    def _in_columns(
        self, kept: Integers, rows: Sequence[str], confidence: Sequence[Singles | Floats]
    ) -> Self:
        """With new rows, that stand in some of its columns."""

        def cut(tag: str, marks: str) -> str:
            if tag.startswith("SS"):
                return in_columns(marks, kept)
            return "".join(np.array(list(marks))[kept])

        # An RNA's structure is found while it has all of its columns.
        may_fold = self.model not in (CODING, OWN_RATES)
        markup = self.markup_with_structure() if may_fold else self.markup
        return self.changed(
            rows=tuple(rows),
            confidence=ByResidue(confidence),
            is_family=self.family_columns[kept],
            markup=markup.with_columns(cut),
        )

    def write(self, path: PathLike, format: str | None = None, *, safe_names: bool = False) -> None:
        """As the command's `-o`: the ending sets the format, and the file appears whole."""
        form = format or format_for(os.fspath(path))
        names = written_names(self.names, form, safe_names)
        title = Path(unpacked_name(os.fspath(path))).stem
        text = formats.text_of(self, form, names, title, with_descriptions=not safe_names)
        write_text(path, text)

    def stockholm(self, title: str = "family") -> str:
        """With PP, PP_cons, SS_cons, and an RF line for the family's columns."""
        return formats.stockholm_of(self, title)

    def to_biopython(self) -> Any:
        """A `Bio.Align.MultipleSeqAlignment`, annotated as Biopython's Stockholm reader does."""
        return formats.as_biopython(self)

    def page(self, title: str = "family", colour: str = "confidence") -> str:
        """One HTML file that needs nothing else. `colour` is "confidence", "base" or "helix"."""
        return page.page(Sheet.of(self), title, colour)

    def svg(self, colour: str = "confidence") -> str:
        """The page's picture, for a paper."""
        return picture.svg(Sheet.of(self), colour)

    def view(self, width: int = 60, colour: bool = False) -> str:
        """Blocks of `width` columns, each with the structure and the mean confidence under it."""
        return terminal.view(self, width, colour)

    def _repr_html_(self) -> str:
        return page.fragment(Sheet.of(self, _NOTEBOOK_ROWS))

    def __str__(self) -> str:
        return self.view()

    def __repr__(self) -> str:
        return f"MultipleAlignment({len(self):,} rows, {self.width:,} columns)"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MultipleAlignment):
            return NotImplemented
        return (self.names, self.rows) == (other.names, other.rows)

    def __hash__(self) -> int:
        return hash((self.names, self.rows))
