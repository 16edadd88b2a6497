"""A multiple alignment, with its confidence and its consensus structure."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mealign.alignment import tenths
from mealign.alphabet import is_residue
from mealign.engine.memory import Budget, memory_limit
from mealign.errors import MealignError
from mealign.io.markup import Markup
from mealign.io.rows import (
    as_one_molecule,
    descriptions_in,
    stockholm_text,
    under_residues,
    with_dashes,
    words_for,
)
from mealign.loading import load_model
from mealign.model.kinds import Model
from mealign.msa.conservation import commonest_letters, pair_kinds
from mealign.msa.display import page, picture, text
from mealign.msa.display.sheet import Sheet
from mealign.msa.layout import Placed, laid_out
from mealign.msa.members import Member
from mealign.structure.model import StructureModel
from mealign.structure.notation import brackets_with_knots, in_columns, partners_with_knots

_NOTEBOOK_ROWS = 200


@dataclass(frozen=True, eq=False, repr=False)
class MultipleAlignment:
    """`rows` and `names` are in the order given, and the rows in the letters given.

    `confidence` is (rows, columns), with NaN at gaps. For a residue, it is the expected share of
    the others in its column that belong with it; for one that is alone, the chance of that.
    """

    names: tuple[str, ...]
    rows: tuple[str, ...]
    confidence: NDArray[np.float64]
    _folder: StructureModel | str | None = None  # the model that folds it, if it is RNA
    _limit: int | None = None  # of memory, for that
    notes: tuple[str, ...] = ()  # what the command would tell its user
    members: tuple[Member, ...] = ()  # one for each sequence given, dropped ones too
    _is_family: NDArray[np.bool_] | None = None  # for each column: or else it holds flanks
    _unfolded: tuple[int, ...] = ()  # the rows that take no part in the structure
    old_rows: int = 0  # so many of the first rows were given to `add`; their confidence is 1
    _markup: Markup = field(default_factory=Markup)  # theirs, or a structure that is already known

    @classmethod
    def of(
        cls,
        names: Sequence[str],
        texts: Sequence[str],
        placed: Sequence[tuple[NDArray[np.int32], NDArray[np.float64]]],
        model: Any,
        limit: int | None = None,
    ) -> "MultipleAlignment":
        """From each sequence's columns and confidence."""
        width, each = (
            max(int(columns[-1]) for columns, _ in placed) + 1,
            [Placed(0, *own) for own in placed],
        )
        rows, confidence, _ = laid_out(texts, each, width, memory_limit(limit))
        return cls(tuple(names), tuple(rows), confidence, folder_for(model), limit)

    @cached_property
    def structure(self) -> str:
        """The consensus in dot-bracket, found on first use. Proteins have only dots."""
        from mealign.structure.consensus import consensus

        if "SS_cons" in self._markup.of_columns:
            return brackets_with_knots(partners_with_knots(self._markup.of_columns["SS_cons"]))
        model = self._folder and load_model(self._folder)
        if not isinstance(model, StructureModel):
            return "." * len(self.rows[0])
        marks = np.full(len(self.rows[0]), ".")
        texts = [row.tobytes().decode() for row in self._family_letters[:, self.family_columns]]
        marks[self.family_columns] = list(
            consensus(model, texts, Budget(memory_limit(self._limit)))
        )
        return "".join(marks)

    @property
    def is_nucleotide(self) -> bool:
        return self._folder is not None

    @property
    def family_columns(self) -> NDArray[np.bool_]:
        """For each column, whether it is the family's own, rather than one of flanks."""
        return np.ones(len(self.rows[0]), bool) if self._is_family is None else self._is_family

    @property
    def _letters(self) -> NDArray[np.uint8]:
        return np.frombuffer("".join(self.rows).encode(), np.uint8).reshape(len(self.rows), -1)

    @property
    def _family_letters(self) -> NDArray[np.uint8]:
        return np.delete(self._letters, self._unfolded, axis=0)

    @property
    def column_confidence(self) -> NDArray[np.float64]:
        """The mean of each column's residues; 0 for an empty one. Rows set aside do not count."""
        confidence = np.delete(self.confidence, self._unfolded, axis=0)
        return np.nansum(confidence, axis=0) / np.maximum((~np.isnan(confidence)).sum(axis=0), 1)

    @cached_property
    def consensus(self) -> str:
        """Each column's commonest letter: a small one where most rows have a gap, or in a flank."""
        return commonest_letters(self._family_letters, self.family_columns, self.is_nucleotide)

    def masked(self, least: float) -> "MultipleAlignment":
        """Only the columns whose mean confidence reaches `least`. The structure stays balanced."""
        if not (isinstance(least, Real) and 0 <= least <= 1):
            raise MealignError(f"the least confidence must be from 0 to 1, not {least!r}")
        kept = np.flatnonzero(self.column_confidence >= least)
        if not len(kept):
            raise MealignError(
                f"no column has a mean confidence of {least:g}; the highest is "
                f"{self.column_confidence.max():.3f}"
            )

        def cut(tag: str, marks: str) -> str:
            return (
                in_columns(marks, kept)
                if tag.startswith("SS")
                else "".join(np.array(list(marks))[kept])
            )

        return replace(
            self,
            rows=tuple(row.tobytes().decode() for row in self._letters[:, kept]),
            confidence=self.confidence[:, kept],
            _is_family=self.family_columns[kept],
            _markup=self._with_structure().with_columns(cut),
        )

    def stockholm(self, title: str = "family", words: Sequence[str] | None = None) -> str:
        """With PP, SS_cons, and an RF line that marks the family's columns. `words` name the
        rows."""
        markup, old = self._with_structure(), self.old_rows
        markup.of_columns.setdefault("RF", "".join(np.where(self.family_columns, "x", ".")))
        if not old:
            markup.of_columns["seq_cons"] = self.consensus
        markup.of_sequences = markup.of_sequences + descriptions_in(self.names)
        markup.of_file = [
            (tag, str(len(self)) if tag == "SQ" else value) for tag, value in markup.of_file
        ]
        marks = [""] * old + self.marks[old:]
        return stockholm_text(title, words or words_for(self.names), self.rows, marks, markup)

    def _with_structure(self) -> Markup:
        marks = self._markup.of_columns.get("SS_cons") or self.structure.replace("(", "<").replace(
            ")", ">"
        )
        return replace(self._markup, of_columns=self._markup.of_columns | {"SS_cons": marks})

    def _sheet(self, most_rows: int | None = None) -> Sheet:
        kinds = pair_kinds(self._family_letters, partners_with_knots(self.structure))
        return Sheet(self, self._letters[:most_rows], kinds)

    def page(self, title: str = "family", colour: str = "confidence") -> str:
        """One HTML file that needs nothing else. `colour` is "confidence", "base" or "helix"."""
        return page.page(self._sheet(), title, colour)

    def svg(self, colour: str = "confidence") -> str:
        """The page's picture, for a paper."""
        return picture.svg(self._sheet(), colour)

    @property
    def marks(self) -> list[str]:
        """For each row, its residues' confidence as in Stockholm's PP: tenths, and * from 0.95."""
        return [
            tenths(sure[is_residue(row)])
            for sure, row in zip(self.confidence, self.rows, strict=True)
        ]

    def to_biopython(self) -> Any:
        """A `Bio.Align.MultipleSeqAlignment`, annotated as Biopython's Stockholm reader does."""
        from Bio.Align import MultipleSeqAlignment
        from Bio.Seq import Seq
        from Bio.SeqRecord import SeqRecord

        molecule, rows = as_one_molecule(list(map(with_dashes, self.rows)), self.is_nucleotide)

        records = [
            SeqRecord(
                Seq(row),
                id=name,
                description="",
                annotations={"molecule_type": molecule},
                letter_annotations={"posterior_probability": under_residues(row, marks)},
            )
            for name, row, marks in zip(self.names, rows, self.marks, strict=True)
        ]
        return MultipleSeqAlignment(
            records, column_annotations={"secondary_structure": self.structure}
        )

    def view(self, width: int = 60, colour: bool = False) -> str:
        """Blocks of `width` columns, each with the structure and the mean confidence under it."""
        return text.view(self, width, colour)

    def _repr_html_(self) -> str:
        return page.fragment(self._sheet(_NOTEBOOK_ROWS))

    def __len__(self) -> int:
        return len(self.rows)

    def __str__(self) -> str:
        return self.view()

    def __repr__(self) -> str:
        return f"MultipleAlignment({len(self.rows):,} rows, {len(self.rows[0]):,} columns)"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MultipleAlignment):
            return NotImplemented
        return (self.names, self.rows) == (other.names, other.rows)

    def __hash__(self) -> int:
        return hash((self.names, self.rows))


def folder_for(model: Model) -> StructureModel | str | None:
    """The model that folds an alignment made with this one."""
    if isinstance(model, StructureModel) and model.grammar and model.name != "rna-structure":
        return model
    return "rna-structure" if model.alphabet.is_nucleotide else None
