"""A multiple alignment, with its confidence and its consensus structure."""

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, is_dataclass, replace
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mealign.alignment import tenths
from mealign.alphabet import GAPS, is_residue, is_usual
from mealign.arrays import Floats, Integers, Singles, Truths
from mealign.auto.genetic_codes import STANDARD
from mealign.engine.memory import Budget, memory_limit
from mealign.io.markup import Markup
from mealign.io.output import write_text
from mealign.io.rows import (
    description_lines,
    descriptions_by_row,
    descriptions_in,
    stockholm_text,
    words_for,
)
from mealign.io.text import PathLike, unpacked_name
from mealign.io.tree_names import written_names
from mealign.io.writers import format_for
from mealign.loading import load_model
from mealign.model.rates import CODING, OWN_RATES
from mealign.msa.conservation import column_marks, commonest_letters, pair_kinds
from mealign.msa.display import page, picture, text
from mealign.msa.display.formats import as_biopython, text_of
from mealign.msa.display.sheet import Sheet
from mealign.msa.finishing.codons import in_codons, translated
from mealign.msa.finishing.genes import gene_frames, sampled_frames
from mealign.msa.finishing.masks import ColumnFacts, Mask, RowMask, kept_columns, note_on
from mealign.msa.finishing.triplets import Triplets
from mealign.msa.layout import ByResidue, spread_out
from mealign.msa.members import FRAMESHIFT, Insertion, Member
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
    _code: int | None = None  # the genetic code, if one was given
    is_in_codons: bool = False  # as `codons` leaves it
    _numbers: Integers | None = None  # of its columns, if a mask has left some out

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
        each = zip(descriptions, self.members, strict=True)
        kept = [text for text, member in each if self._has_row(member)]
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

    @cached_property
    def _column_facts(self) -> ColumnFacts:
        sums, depth, filled = np.zeros((3, len(self.rows[0])))
        set_aside = set(self._unfolded)
        for number, sure in enumerate(self._by_residue.rows):
            is_filled = is_residue(self.rows[number])
            filled += is_filled
            if number not in set_aside:
                sums[is_filled] += sure
                depth += is_filled
        return ColumnFacts(filled / len(self), depth, sums / np.maximum(depth, 1))

    @property
    def column_confidence(self) -> NDArray[np.float64]:
        """The mean of each column's residues; 0 for an empty one. Rows set aside do not count."""
        return self._column_facts.confidence.copy()

    @property
    def column_numbers(self) -> Integers:
        """From 1, as they were before any mask."""
        return np.arange(1, len(self.rows[0]) + 1) if self._numbers is None else self._numbers

    @property
    def occupancy(self) -> NDArray[np.float64]:
        """For each column, the share of the rows that have a residue there."""
        return self._column_facts.occupancy.copy()

    @cached_property
    def consensus(self) -> str:
        """Each column's commonest letter: a small one where most rows have a gap, or in a flank."""
        return commonest_letters(self._family_letters, self.family_columns, self.is_nucleotide)

    @property
    def consensus_sequence(self) -> str:
        """Without gaps: the family's columns that most of the rows which reach them fill."""
        is_kept = self.family_columns & is_usual(
            ~np.isin(self._family_letters, list(GAPS.encode()))
        )
        return "".join(compress(self.consensus.upper(), is_kept))

    def kept_columns(self, least: float | None, *, occupancy: float | None = None) -> Truths:
        """For each column, whether `masked` keeps it."""
        mask = Mask(least, occupancy)
        mask.check()
        return kept_columns(self._column_facts, self._triplets, mask)

    def masked(
        self, least: float | None, *, occupancy: float | None = None, residues: float | None = None
    ) -> "MultipleAlignment":
        """Only the columns of two or more residues whose mean confidence reaches `least`, and that
        an `occupancy` of the rows fill. A residue less sure than `residues` becomes N. None asks
        for nothing. In a gene whole codons go, and the structure stays balanced."""
        mask = Mask(least, occupancy, residues)
        mask.check()
        is_kept = self.kept_columns(least, occupancy=occupancy)
        unknown = "N" if self.is_nucleotide else "X"
        row_mask = RowMask(is_kept, self._triplets, mask, unknown)
        rows, confidence = zip(*map(row_mask.apply, self.rows, self._by_residue.rows), strict=True)
        masked = self._in_columns(np.flatnonzero(is_kept), rows, confidence)
        return replace(
            masked,
            confidence=ByResidue(confidence),
            notes=(*self.notes, note_on(self.rows, rows, mask, unknown)),
            _numbers=self.column_numbers[is_kept],
        )

    def codons(self) -> "MultipleAlignment":
        """Whole codons in frame. A frameshift, a stop or a partial codon is mended with N or gaps,
        and `members` say where. What is no gene is refused."""
        if self.is_in_codons:
            return self
        frames = gene_frames(self._family_letters, self.is_nucleotide, self._code, self._is_gene)
        code = self._code or STANDARD
        found = in_codons(self.names, self.rows, self._by_residue.rows, frames, code)
        mended = iter(found.mended[self.old_rows :])
        members = [
            member._replace(frameshifts=next(mended)) if self._has_row(member) else member
            for member in self.members
        ]
        notes = [note for note in self.notes if not note.startswith(FRAMESHIFT)]
        return replace(
            self._in_columns(found.columns, found.rows, found.confidence),
            confidence=ByResidue(found.confidence),
            notes=(*notes, *found.notes),
            members=tuple(members),
            is_in_codons=True,
            _numbers=None,
        )

    def proteins(self) -> tuple[str, ...]:
        """The aligned translation of `codons`."""
        return tuple(translated(row, self._code or STANDARD) for row in self.codons().rows)

    @property
    def _is_gene(self) -> bool:
        return self.model == CODING

    @cached_property
    def _triplets(self) -> Triplets:
        if self.is_in_codons:
            return Triplets.throughout(len(self.rows[0]))
        if self._is_gene:
            return Triplets.of(sampled_frames(self._family_letters, self._code))
        return Triplets.none(len(self.rows[0]))

    def _has_row(self, member: Member) -> bool:
        return member.is_related or len(self.members) == len(self) - self.old_rows

    def _in_columns(
        self, kept: Integers, rows: Sequence[str], confidence: Sequence[Singles | Floats]
    ) -> "MultipleAlignment":
        """With new rows, that stand in some of its columns."""

        def cut(tag: str, marks: str) -> str:
            if tag.startswith("SS"):
                return in_columns(marks, kept)
            return "".join(np.array(list(marks))[kept])

        # An RNA's structure is found while it has all of its columns.
        may_fold = self.model not in (CODING, OWN_RATES)
        markup = self._with_structure() if may_fold else self._markup
        return replace(
            self,
            rows=tuple(rows),
            confidence=ByResidue(confidence),
            _is_family=self.family_columns[kept],
            _markup=markup.with_columns(cut),
        )

    def with_note(self, note: str) -> "MultipleAlignment":
        return replace(self, confidence=self._by_residue, notes=(*self.notes, note))

    def renamed(self, names: Sequence[str]) -> "MultipleAlignment":
        return replace(self, names=tuple(names), confidence=self._by_residue)

    def write(self, path: PathLike, format: str | None = None, *, safe_names: bool = False) -> None:
        """As the command's `-o`: the ending sets the format, and the file appears whole."""
        form = format or format_for(os.fspath(path))
        names = written_names(self.names, form, safe_names)
        title = Path(unpacked_name(os.fspath(path))).stem
        write_text(path, text_of(self, form, names, title, with_descriptions=not safe_names))

    def without_rows(self, left_out: Collection[int]) -> "MultipleAlignment":
        """Without the rows of those numbers. `members` stays as it is."""
        kept = [row for row in range(len(self)) if row not in left_out]
        numbers = {old: new for new, old in enumerate(kept)}
        confidence = self._by_residue.rows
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
        """With PP, PP_cons, SS_cons, and an RF line for the family's columns. `words` name the
        rows."""
        markup = self._with_structure()
        old = self.old_rows
        markup.of_columns.setdefault("RF", "".join(np.where(self.family_columns, "x", ".")))
        markup.of_columns["PP_cons"] = column_marks(
            self.column_confidence, self._column_facts.depth
        )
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
        return as_biopython(self)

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
