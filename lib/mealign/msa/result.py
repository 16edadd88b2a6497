"""A multiple alignment, with its confidence and its consensus structure."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, is_dataclass, replace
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
    description_lines,
    descriptions_by_row,
    descriptions_in,
    stockholm_text,
    under_residues,
    with_dashes,
    words_for,
)
from mealign.loading import load_model
from mealign.msa.conservation import commonest_letters, pair_kinds
from mealign.msa.display import page, picture, text
from mealign.msa.display.sheet import Sheet
from mealign.msa.layout import ByResidue, spread_out
from mealign.msa.members import Insertion, Member
from mealign.msa.profile.structure import folder_for
from mealign.msa.spelling import MIXED, spelled, spellings_in
from mealign.structure.model import StructureModel
from mealign.structure.notation import brackets_with_knots, in_columns, partners_with_knots

_NOTEBOOK_ROWS = 200


class _Table:
    """A field that may be given as `ByResidue`, and is made a table when it is first read."""

    def __set__(self, alignment: Any, value: NDArray[np.float64] | ByResidue) -> None:
        vars(alignment)["confidence"] = value

    def __get__(self, alignment: Any, owner: type | None = None) -> NDArray[np.float64]:
        if alignment is None:
            if is_dataclass(owner):
                return self  # type: ignore[return-value]
            raise AttributeError("confidence")  # to the making of one, this says it has no default
        held = vars(alignment)["confidence"]
        if isinstance(held, ByResidue):
            table = np.full((len(alignment.rows), len(alignment.rows[0])), np.nan)
            table[is_residue("".join(alignment.rows)).reshape(table.shape)] = np.concatenate(
                held.rows
            )
            held = vars(alignment)["confidence"] = table
        return held


@dataclass(frozen=True, eq=False, repr=False)
class MultipleAlignment:
    """`rows` and `names` are in the order given, and the rows in the letters given.

    `confidence` is (rows, columns), with NaN at gaps. For a residue, it is the expected share of
    the others in its column that belong with it; for one that is alone, the chance of that.
    """

    names: tuple[str, ...]
    rows: tuple[str, ...]
    confidence: _Table = _Table()
    _folder: StructureModel | str | None = None  # the model that folds it, if it is RNA
    _limit: int | None = None  # of memory, for that
    notes: tuple[str, ...] = ()  # what the command would tell its user
    members: tuple[Member, ...] = ()  # one for each sequence given, dropped ones too
    _is_family: NDArray[np.bool_] | None = None  # for each column: or else it holds flanks
    _unfolded: tuple[int, ...] = ()  # the rows that take no part in the structure
    old_rows: int = 0  # so many of the first rows were given to `add`; their confidence is 1
    _markup: Markup = field(default_factory=Markup)  # theirs, or a structure that is already known
    insertions: tuple[Insertion, ...] = ()  # what `keep_columns` left out
    model: str = ""  # the name of the one that aligned it; after `add`, most of the new rows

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
        width = max(int(columns[-1]) for columns, _ in placed) + 1
        rows = [spread_out(text, own[0], width) for text, own in zip(texts, placed, strict=True)]
        confidence = ByResidue([sure for _, sure in placed])
        return cls(tuple(names), tuple(rows), confidence, folder_for(model), limit)

    @property
    def _by_residue(self) -> ByResidue:
        held = vars(self)["confidence"]
        if isinstance(held, ByResidue):
            return held
        return ByResidue([sure[is_residue(row)] for sure, row in zip(held, self.rows, strict=True)])

    def spelled(self, letters: str | None) -> "MultipleAlignment":
        """With T for "dna", or U for "rna". With None, a note says if the rows have both."""
        if letters:
            rows = tuple(spelled(row, letters) for row in self.rows)
            notes = tuple(note for note in self.notes if note != MIXED)
            return replace(self, rows=rows, confidence=self._by_residue, notes=notes)
        if self.is_nucleotide and len(spellings_in(self.rows)) > 1 and MIXED not in self.notes:
            return replace(self, confidence=self._by_residue, notes=(*self.notes, MIXED))
        return self

    @property
    def descriptions(self) -> tuple[str, ...]:
        """Each row's, if it was given apart from the name, as a `SeqRecord`'s is."""
        return tuple(descriptions_by_row(self._markup, len(self)))

    def with_descriptions(self, descriptions: Sequence[str]) -> "MultipleAlignment":
        """From one for each of `members`."""
        has_all = len(self.members) == len(self) - self.old_rows
        each = zip(descriptions, self.members, strict=True)
        kept = [text for text, member in each if has_all or member.is_related]
        lines = self._markup.of_sequences + description_lines(kept, self.old_rows)
        markup = replace(self._markup, of_sequences=lines)
        return replace(self, confidence=self._by_residue, _markup=markup)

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
        (sums, depth), set_aside = np.zeros((2, len(self.rows[0]))), set(self._unfolded)
        for number, sure in enumerate(self._by_residue.rows):
            if number not in set_aside:
                is_filled = is_residue(self.rows[number])
                sums[is_filled] += sure
                depth += is_filled
        return sums / np.maximum(depth, 1)

    @cached_property
    def consensus(self) -> str:
        """Each column's commonest letter: a small one where most rows have a gap, or in a flank."""
        return commonest_letters(self._family_letters, self.family_columns, self.is_nucleotide)

    def masked(self, least: float) -> "MultipleAlignment":
        """Only the columns whose mean confidence reaches `least`. The structure stays balanced."""
        if not (isinstance(least, Real) and 0 <= least <= 1):
            raise MealignError(f"the least confidence must be from 0 to 1, not {least!r}")
        is_kept = self.column_confidence >= least
        kept = np.flatnonzero(is_kept)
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

        each = zip(self._by_residue.rows, self.rows, strict=True)
        return replace(
            self,
            rows=tuple(row.tobytes().decode() for row in self._letters[:, kept]),
            confidence=ByResidue([sure[is_kept[is_residue(row)]] for sure, row in each]),
            _is_family=self.family_columns[kept],
            _markup=self._with_structure().with_columns(cut),
        )

    def without_rows(self, left_out: Collection[int]) -> "MultipleAlignment":
        """Without the rows of those numbers. `members` stays as it is."""
        kept = [row for row in range(len(self)) if row not in left_out]
        numbers, confidence = {old: new for new, old in enumerate(kept)}, self._by_residue.rows
        return replace(
            self,
            names=tuple(self.names[row] for row in kept),
            rows=tuple(self.rows[row] for row in kept),
            confidence=ByResidue([confidence[row] for row in kept]),
            _unfolded=tuple(numbers[row] for row in self._unfolded if row in numbers),
            old_rows=sum(row < self.old_rows for row in kept),
            _markup=self._markup.with_rows(numbers),
        )

    def stockholm(self, title: str = "family", words: Sequence[str] | None = None) -> str:
        """With PP, SS_cons, and an RF line that marks the family's columns. `words` name the
        rows."""
        markup, old = self._with_structure(), self.old_rows
        markup.of_columns.setdefault("RF", "".join(np.where(self.family_columns, "x", ".")))
        if not old:
            markup.of_columns["seq_cons"] = self.consensus
        markup.of_sequences = descriptions_in(self.names) + markup.of_sequences
        if weight := markup.weight_for_new_rows():
            weighed = {row for row, tag, _ in markup.of_sequences if tag == "WT"}
            markup.of_sequences += [(k, "WT", weight) for k in range(len(self)) if k not in weighed]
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
        return [tenths(sure.astype(float)) for sure in self._by_residue.rows]

    def to_biopython(self) -> Any:
        """A `Bio.Align.MultipleSeqAlignment`, annotated as Biopython's Stockholm reader does."""
        from Bio.Align import MultipleSeqAlignment
        from Bio.Seq import Seq
        from Bio.SeqRecord import SeqRecord

        molecule, rows = as_one_molecule(list(map(with_dashes, self.rows)), self.is_nucleotide)
        each = zip(self.names, self.descriptions, rows, self.marks, strict=True)
        records = [
            SeqRecord(
                Seq(row),
                id=name,
                description=description,
                annotations={"molecule_type": molecule},
                letter_annotations={"posterior_probability": under_residues(row, marks)},
            )
            for name, description, row, marks in each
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
