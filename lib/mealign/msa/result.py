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
from mealign.msa import display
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

    @classmethod
    def of(
        cls,
        names: Sequence[str],
        texts: Sequence[str],
        placed: Sequence[tuple[NDArray[np.int32], NDArray[np.float64]]],
        model: Any,
        limit: int | None = None,
        notes: Sequence[str] = (),
    ) -> "MultipleAlignment":
        """From each sequence's columns and confidence."""
        width = max(int(columns[-1]) for columns, _ in placed) + 1
        letters = np.full((len(texts), width), ord("-"), np.uint8)
        confidence = np.full(letters.shape, np.nan)
        for row, (text, (columns, sure)) in enumerate(zip(texts, placed, strict=True)):
            letters[row, columns] = np.frombuffer(text.encode(), np.uint8)
            confidence[row, columns] = sure
        folder: StructureModel | str | None = None
        if isinstance(model, StructureModel) and model.grammar and model.name != "rna-structure":
            folder = model
        elif model.alphabet.is_nucleotide:
            folder = "rna-structure"
        return cls(
            tuple(names),
            tuple(row.tobytes().decode() for row in letters),
            confidence,
            folder,
            limit,
            tuple(notes),
        )

    @cached_property
    def structure(self) -> str:
        """The consensus in dot-bracket, found on first use. Proteins have only dots."""
        from mealign.structure.consensus import consensus

        model = self._folder and load_model(self._folder)
        if not isinstance(model, StructureModel):
            return "." * len(self.rows[0])
        return consensus(model, self.rows, Budget(memory_limit(self._limit)))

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
