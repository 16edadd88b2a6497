"""A multiple alignment, with its confidence and its consensus structure."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mealign.alignment import tenths
from mealign.alphabet import is_residue
from mealign.engine.memory import Budget, memory_limit
from mealign.loading import load_model
from mealign.model.kinds import Model
from mealign.msa import display
from mealign.msa.layout import Placed, laid_out
from mealign.msa.members import Member
from mealign.structure.model import StructureModel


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

        model = self._folder and load_model(self._folder)
        if not isinstance(model, StructureModel):
            return "." * len(self.rows[0])
        rows, marks = (
            np.delete(self._letters, self._unfolded, axis=0),
            np.full(len(self.rows[0]), "."),
        )
        texts = [row.tobytes().decode() for row in rows[:, self.family_columns]]
        marks[self.family_columns] = list(
            consensus(model, texts, Budget(memory_limit(self._limit)))
        )
        return "".join(marks)

    @property
    def family_columns(self) -> NDArray[np.bool_]:
        """For each column, whether it is the family's own, rather than one of flanks."""
        return np.ones(len(self.rows[0]), bool) if self._is_family is None else self._is_family

    @property
    def _letters(self) -> NDArray[np.uint8]:
        return np.frombuffer("".join(self.rows).encode(), np.uint8).reshape(len(self.rows), -1)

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

        from mealign.io.rows import under_residues

        records = [
            SeqRecord(
                Seq(row),
                id=name,
                description="",
                letter_annotations={"posterior_probability": under_residues(row, marks)},
            )
            for name, row, marks in zip(self.names, self.rows, self.marks, strict=True)
        ]
        return MultipleSeqAlignment(
            records, column_annotations={"secondary_structure": self.structure}
        )

    def view(self, width: int = 60, colour: bool = False) -> str:
        """Blocks of `width` columns, each with the structure and the mean confidence under it."""
        return display.text(self, width, colour)

    def _repr_html_(self) -> str:
        return display.fragment(self)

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
