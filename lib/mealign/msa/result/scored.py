"""An alignment's rows and their confidence, and what follows from those for each column."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, is_dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple, Self

import numpy as np

from mealign.alignment import tenths
from mealign.alphabet import GAPS, is_residue, is_usual
from mealign.arrays import Bytes, Floats, Integers, Truths
from mealign.engine.memory import Budget, memory_limit
from mealign.io.markup import Markup
from mealign.io.rows import description_lines, descriptions_by_row
from mealign.loading import load_model
from mealign.msa.layout import ByResidue
from mealign.msa.result.conservation import commonest_letters
from mealign.msa.result.members import Insertion, Member
from mealign.msa.result.spelling import MIXED, spelled, spellings_in
from mealign.structure.model import StructureModel
from mealign.structure.notation import brackets_with_knots, partners_with_knots


class ColumnFacts(NamedTuple):
    occupancy: Floats  # the share of the rows that have a residue there
    depth: Floats  # the number of residues, in rows that are not set aside
    confidence: Floats  # their mean


class _LazyTable:
    """A field that may be given as `ByResidue`, and is made a table when it is first read."""

    def __set__(self, alignment: Any, value: Floats | ByResidue) -> None:
        vars(alignment)["confidence"] = value

    def __get__(self, alignment: Any, owner: type | None = None) -> Floats:
        if alignment is None:
            if is_dataclass(owner):
                return self  # type: ignore[return-value]
            raise AttributeError("confidence")  # to the making of one, this says it has no default
        stored = vars(alignment)["confidence"]
        if not isinstance(stored, ByResidue):
            return stored
        table = np.full((len(alignment.rows), alignment.width), np.nan)
        is_filled = is_residue("".join(alignment.rows)).reshape(table.shape)
        table[is_filled] = np.concatenate(stored.rows)
        vars(alignment)["confidence"] = table
        return table


@dataclass(frozen=True, eq=False, repr=False)
class ScoredAlignment:
    names: tuple[str, ...]
    rows: tuple[str, ...]
    confidence: _LazyTable = _LazyTable()
    folding_model: StructureModel | str | None = None  # None unless the rows are nucleotides
    memory_limit: int | None = None  # for folding
    notes: tuple[str, ...] = ()  # what the command would tell its user
    members: tuple[Member, ...] = ()  # one for each sequence given, dropped ones too
    is_family: Truths | None = None  # see `family_columns`
    set_aside: tuple[int, ...] = ()  # the rows that take no part in the structure or the consensus
    old_rows: int = 0  # so many of the first rows were given to `add`; their confidence is 1
    markup: Markup = field(default_factory=Markup)  # theirs, or a structure that is already known
    insertions: tuple[Insertion, ...] = ()  # what `keep_columns` left out
    model: str = ""  # the name of the one that aligned it; after `add`, most of the new rows
    genetic_code: int | None = None  # if one was given
    is_in_codons: bool = False  # as `codons` leaves it
    kept_numbers: Integers | None = None  # of its columns, if a mask has left some out

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return len(self.rows[0])

    @property
    def is_nucleotide(self) -> bool:
        return self.folding_model is not None

    @property
    def descriptions(self) -> tuple[str, ...]:
        """Each row's, if it was given apart from the name, as a `SeqRecord`'s is."""
        return tuple(descriptions_by_row(self.markup, len(self)))

    def has_row(self, member: Member) -> bool:
        """Or else it was dropped."""
        return member.is_related or len(self.members) == len(self) - self.old_rows

    @property
    def letters(self) -> Bytes:
        """(rows, columns) of ASCII."""
        return np.frombuffer("".join(self.rows).encode(), np.uint8).reshape(len(self), -1)

    @property
    def family_letters(self) -> Bytes:
        """Without the rows that are set aside."""
        return np.delete(self.letters, self.set_aside, axis=0)

    @property
    def by_residue(self) -> ByResidue:
        """The confidence, without making its table."""
        stored = vars(self)["confidence"]
        if isinstance(stored, ByResidue):
            return stored
        return ByResidue([stored[k][is_residue(row)] for k, row in enumerate(self.rows)])

    @property
    def marks(self) -> list[str]:
        """For each row, its residues' confidence as in Stockholm's PP: tenths, and * from 0.95."""
        return [tenths(confidence.astype(float)) for confidence in self.by_residue.rows]

    @property
    def family_columns(self) -> Truths:
        """For each column, whether it is the family's own, rather than one of flanks."""
        return np.ones(self.width, bool) if self.is_family is None else self.is_family

    @property
    def column_numbers(self) -> Integers:
        """From 1, as they were before any mask."""
        return np.arange(1, self.width + 1) if self.kept_numbers is None else self.kept_numbers

    @cached_property
    def column_facts(self) -> ColumnFacts:
        filled = np.zeros(self.width)
        depth = np.zeros(self.width)
        sums = np.zeros(self.width)
        set_aside = set(self.set_aside)
        for row, confidence in enumerate(self.by_residue.rows):
            is_filled = is_residue(self.rows[row])
            filled += is_filled
            if row not in set_aside:
                sums[is_filled] += confidence
                depth += is_filled
        return ColumnFacts(filled / len(self), depth, sums / np.maximum(depth, 1))

    @property
    def column_confidence(self) -> Floats:
        """The mean of each column's residues; 0 for an empty one. Rows set aside do not count."""
        return self.column_facts.confidence.copy()

    @property
    def occupancy(self) -> Floats:
        """For each column, the share of the rows that have a residue there."""
        return self.column_facts.occupancy.copy()

    @cached_property
    def consensus(self) -> str:
        """Each column's commonest letter: a small one where most rows have a gap, or in a flank."""
        return commonest_letters(self.family_letters, self.family_columns, self.is_nucleotide)

    @property
    def consensus_sequence(self) -> str:
        """Without gaps: the family's columns that most of the rows which reach them fill."""
        is_filled = ~np.isin(self.family_letters, list(GAPS.encode()))
        is_kept = self.family_columns & is_usual(is_filled)
        return "".join(compress(self.consensus.upper(), is_kept))

    @cached_property
    def structure(self) -> str:
        """The consensus in dot-bracket, found on first use. Proteins have only dots."""
        from mealign.structure.consensus import consensus  # numba takes a while to import

        if "SS_cons" in self.markup.of_columns:
            return brackets_with_knots(partners_with_knots(self.markup.of_columns["SS_cons"]))
        model = self.folding_model and load_model(self.folding_model)
        if not isinstance(model, StructureModel):
            return "." * self.width
        texts = [row.tobytes().decode() for row in self.family_letters[:, self.family_columns]]
        budget = Budget(memory_limit(self.memory_limit))
        marks = np.full(self.width, ".")
        marks[self.family_columns] = list(consensus(model, texts, budget))
        return "".join(marks)

    def markup_with_structure(self) -> Markup:
        marks = self.markup.of_columns.get("SS_cons")
        if not marks:
            marks = self.structure.replace("(", "<").replace(")", ">")
        return replace(self.markup, of_columns=self.markup.of_columns | {"SS_cons": marks})

    def changed(self, **fields: Any) -> Self:
        """A copy with those fields. `replace` by itself would make the table of confidence."""
        if "confidence" not in fields:
            fields["confidence"] = self.by_residue
        return replace(self, **fields)

    def with_note(self, note: str) -> Self:
        return self.changed(notes=(*self.notes, note))

    def renamed(self, names: Sequence[str]) -> Self:
        return self.changed(names=tuple(names))

    def with_descriptions(self, descriptions: Sequence[str]) -> Self:
        """From one for each of `members`."""
        kept = list(compress(descriptions, map(self.has_row, self.members)))
        lines = self.markup.of_sequences + description_lines(kept, self.old_rows)
        return self.changed(markup=replace(self.markup, of_sequences=lines))

    def spelled(self, letters: str | None) -> Self:
        """With T for "dna", or U for "rna". With None, a note says if the rows have both."""
        if letters:
            rows = tuple(spelled(row, letters) for row in self.rows)
            notes = tuple(note for note in self.notes if note != MIXED)
            return self.changed(rows=rows, notes=notes)
        if self.is_nucleotide and len(spellings_in(self.rows)) > 1 and MIXED not in self.notes:
            return self.with_note(MIXED)
        return self

    def without_rows(self, left_out: Collection[int]) -> Self:
        """Without the rows of those numbers. `members` stays as it is."""
        kept = [row for row in range(len(self)) if row not in left_out]
        new_row_of = {old: new for new, old in enumerate(kept)}
        confidence = self.by_residue.rows
        return self.changed(
            names=tuple(self.names[row] for row in kept),
            rows=tuple(self.rows[row] for row in kept),
            confidence=ByResidue([confidence[row] for row in kept]),
            set_aside=tuple(new_row_of[row] for row in self.set_aside if row in new_row_of),
            old_rows=sum(row < self.old_rows for row in kept),
            markup=self.markup.with_rows(new_row_of),
        )
