"""An alignment that a caller gave, from a file or from Python: to add to, to merge or to assess."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from mealign.aligner.chunks import name_of
from mealign.alphabet import NO_RESIDUE, RNA, is_residue, is_tidy, residues_of
from mealign.arrays import Bytes, Integers, Truths
from mealign.errors import MealignError, TooLargeError
from mealign.io.aligned import PADDED, aligned_records, check_in_step, padded
from mealign.io.markup import Markup
from mealign.io.records import Entry, description_of
from mealign.io.rows import description_lines
from mealign.io.sequences import NEVER_ALIGNED, read_entries
from mealign.io.text import PathLike, label
from mealign.msa.limits import LONGEST, MOST_ROWS
from mealign.msa.result.alignment import MultipleAlignment
from mealign.structure.notation import brackets

MOST_CELLS = 3 * 10**8
_SAMPLED = 300  # rows that make the profile; more gain nothing
_LISTED = 12


@dataclass(frozen=True)
class Trusted:
    names: list[str]
    rows: list[str]
    markup: Markup = field(default_factory=Markup)
    notes: tuple[str, ...] = ()
    insert_columns: tuple[int, ...] = ()  # those that hold insertions, where no RF line says so

    @cached_property
    def is_match(self) -> Truths:
        """For each column, whether it is the family's own, and not one of insertions."""
        is_match = is_residue(self.markup.of_columns.get("RF", "x" * len(self.rows[0])))
        is_match[list(self.insert_columns)] = False
        return is_match if is_match.any() else ~is_match

    def sample(self) -> Bytes:
        """Codes of different rows, in an order that does not depend on the file's."""
        distinct = sorted({row.encode().translate(RNA.table) for row in self.rows})
        distinct = [row for row in distinct if row.strip(bytes([NO_RESIDUE]))]
        chosen = np.sort(np.random.default_rng(0).permutation(len(distinct))[:_SAMPLED])
        return np.array([np.frombuffer(distinct[k], np.uint8) for k in chosen.tolist()])

    def markup_with(self, partners: Integers | None) -> Markup:
        """With that structure, unless it has one."""
        if partners is None or "SS_cons" in self.markup.of_columns:
            return self.markup
        marks = brackets(partners).replace("(", "<").replace(")", ">")
        return replace(self.markup, of_columns=self.markup.of_columns | {"SS_cons": marks})

    @classmethod
    def of(cls, alignment: Any, family: str | None = None) -> "Trusted":
        if isinstance(alignment, Trusted):
            return alignment._checked()
        is_file = isinstance(alignment, str | os.PathLike)
        if family is not None and not is_file:
            raise MealignError("family names one alignment of a file, and this is no file")
        trusted = _from_file(alignment, family) if is_file else _from_python(alignment)
        try:
            trusted._checked()
            if not is_file and not isinstance(alignment, MultipleAlignment):
                check_in_step(trusted.rows)
            return trusted
        except MealignError as error:
            source = label(alignment) if is_file else "the alignment"
            raise type(error)(f"{source}: {error}") from None

    def _checked(self) -> "Trusted":
        if not any(map(residues_of, self.rows)):
            raise MealignError("it has no residues")
        count = len(self.rows)
        width = len(self.rows[0])
        if count > MOST_ROWS or count * width > MOST_CELLS:
            raise TooLargeError(
                f"it has {count:,} rows of {width:,} columns, and may have {MOST_ROWS:,} "
                f"rows and {MOST_CELLS:,} cells"
            )
        for name, row in zip(self.names, self.rows, strict=True):
            if len(row) != width:
                raise MealignError(
                    f"{name!r} has {len(row)} columns and {self.names[0]!r} has {width}"
                )
            if not is_tidy(row):
                raise MealignError(f"{name!r} holds more than letters and gaps")
            try:
                length = len(RNA.encode(residues_of(row)))
            except MealignError as error:
                raise MealignError(f"{name!r}: {error}") from None
            if length > LONGEST:
                raise TooLargeError(
                    f"{name!r} has {length:,} residues, and a row may have {LONGEST:,}"
                )
        lines = {f"#=GC {tag}": marks for tag, marks in self.markup.of_columns.items()}
        lines |= {
            f"#=GR {self.names[row]} {tag}": marks
            for (row, tag), marks in self.markup.of_residues.items()
        }
        for line, marks in lines.items():
            if len(marks) != width:
                raise MealignError(f"{line} has {len(marks)} columns, and the rows have {width}")
        return self


def _from_file(path: PathLike, family: str | None) -> Trusted:
    chosen = list[Entry]()
    titles = []
    notes = list[str]()
    for number, entry in enumerate(read_entries(path, note=notes.append), 1):
        entry.records = list(entry.records)
        if entry.form in NEVER_ALIGNED and len(entry.records) > 1:
            raise MealignError(
                f"{label(path)}, line {entry.records[1].line}: {entry.form} holds sequences, not "
                f"an alignment, so it may have only one; align them first with mealign msa"
            )
        keys = [entry.tags[tag] for tag in ("ID", "AC") if tag in entry.tags]
        titles.append(keys[0] if keys else str(number))
        if family in (*keys, str(number)) or (family is None and number == 1):
            chosen.append(entry)
    listed = ", ".join(titles[:_LISTED]) + (", …" if len(titles) > _LISTED else "")
    if family is None and len(titles) > 1:
        raise MealignError(
            f"{label(path)} holds {len(titles):,} alignments: {listed}; name one with --family"
        )
    if len(chosen) != 1:
        cause = f"no alignment is called {family!r}"
        if chosen:
            cause = f"{len(chosen)} alignments are called {family!r}; give the number of one"
        raise MealignError(f"{label(path)}: {cause}; it holds {listed}")
    records = aligned_records(chosen[0], label(path), notes.append)
    markup = chosen[0].markup
    if chosen[0].form != "Stockholm":
        markup.of_sequences = description_lines(record.description for record in records)
    if chosen[0].stray_markup:
        notes.append(
            f"{label(path)}, from line {chosen[0].stray_markup}: annotation of rows "
            f"that are not there is left out."
        )
    names = [record.name for record in records]
    rows = [record.row for record in records]
    inserted = tuple[int, ...]()
    if records[0].has_insertions:
        inserted = tuple(k for k, mark in enumerate(rows[0]) if mark == "." or mark.islower())
    return Trusted(names, rows, markup, tuple(notes), inserted)


def _from_python(alignment: Any) -> Trusted:
    if isinstance(alignment, MultipleAlignment):
        inserted = tuple(np.flatnonzero(~alignment.family_columns).tolist())
        names = list(alignment.names)
        rows = list(alignment.rows)
        return Trusted(names, rows, replace(alignment.markup), insert_columns=inserted)
    if isinstance(alignment, Mapping):
        names = list(map(str, alignment))
        rows = list(alignment.values())
    else:
        rows = list(alignment)
        names = [name_of(row, f"row{k}") for k, row in enumerate(rows, 1)]
    structure = getattr(alignment, "column_annotations", {}).get("secondary_structure")
    markup = Markup(
        of_sequences=description_lines(map(description_of, rows)),
        of_columns={"SS_cons": structure} if structure else {},
    )
    texts = [str(getattr(row, "seq", row)) for row in rows]
    whole = padded(texts)
    notes = () if whole == texts else (f"The alignment: {PADDED}",)
    return Trusted(names, whole, markup, notes)
