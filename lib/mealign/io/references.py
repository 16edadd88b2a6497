"""Reference alignments from a file or a folder, each with its family."""

import os
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mealign.alignment import Alignment
from mealign.alphabet import GAPS, RNA, UNKNOWN
from mealign.errors import MealignError
from mealign.io.aligned import aligned_records
from mealign.io.records import Entry, Record, alignment_of, with_residues
from mealign.io.sequences import NEVER_ALIGNED, read_entries
from mealign.io.text import PathLike, WrongKindOfFile, label, unpacked_name
from mealign.io.writers import format_for

_MOST_NOTES = 20


@dataclass(frozen=True)
class Reference:
    """One multiple alignment. A family may have several."""

    family: str
    records: list[Record]
    tags: dict[str, str] = field(default_factory=dict)
    structure: str = ""  # the consensus, a mark a column, if the file has one

    @property
    def group(self) -> str:
        """What must not straddle the split: the clan if there is one, else the family."""
        return self.tags.get("CL") or self.family

    @property
    def is_named(self) -> bool:
        """Whether the family's name comes from the alignment itself, rather than from its path."""
        return bool(self.tags.get("AC") or self.tags.get("ID"))

    @property
    def title(self) -> str:
        return self.tags.get("ID") or self.family

    @property
    def rna_type(self) -> str:
        """The most general telling word of Rfam's TP line: miRNA, snoRNA, riboswitch, ..."""
        words = [word.strip() for word in self.tags.get("TP", "").split(";") if word.strip()]
        if "snoRNA" in words:
            return "snoRNA"
        if not words:
            return "unknown"
        return words[1] if len(words) > 1 else words[0]

    @cached_property
    def codes(self) -> NDArray[np.uint8]:
        """(rows, columns), with `UNKNOWN` at gaps."""
        text = "".join(record.row for record in self.records).encode().translate(RNA.table)
        return np.frombuffer(text, np.uint8).reshape(len(self.records), -1)

    @cached_property
    def aligned(self) -> NDArray[np.bool_]:
        """(rows, columns): the residues that are aligned to the others of their column."""
        if not self.records[0].has_insertions:
            return self.codes != UNKNOWN
        return np.array([[letter.isupper() for letter in record.row] for record in self.records])

    @cached_property
    def lengths(self) -> NDArray[np.int64]:
        return (self.codes != UNKNOWN).sum(axis=1)

    def pair(self, first: int, second: int) -> Alignment:
        return alignment_of(self.records[first], self.records[second])


def read_references(path: PathLike, pattern: str = "*") -> tuple[list[Reference], list[str]]:
    """The alignments, and a note for each kind of thing that was passed over.

    A family is named by its AC line, else its ID line, else its folder, else its file.
    """
    notes: list[str] = []
    if os.path.isdir(path):
        references = _read_folder(Path(path), pattern, notes)
    else:
        references = _read_file(path, notes)

    singletons = [reference for reference in references if len(reference.records) < 2]
    if len(singletons) == len(references):
        record = singletons[0].records[0]
        raise MealignError(
            f"{label(path)}, line {record.line}: {record.name!r} is the only sequence of its "
            "alignment, and a reference needs two or more"
        )
    if singletons:
        families = [reference.family for reference in singletons]
        notes.append(_listing("Alignments of one sequence give no pair", families))

    references = [reference for reference in references if len(reference.records) > 1]
    gapless = [reference.family for reference in references if _may_be_unaligned(reference)]
    if gapless:
        what = "References that have no gaps, unless as padding at the end, may be unaligned"
        notes.append(_listing(what, gapless))

    if len(notes) > _MOST_NOTES:  # the last three stay, since they may sum up the whole folder
        notes[_MOST_NOTES - 3 : -3] = [f"There are {len(notes) - _MOST_NOTES:,} more such notes."]
    return references, notes


def _may_be_unaligned(reference: Reference) -> bool:
    """An alignment with a name of its own is taken at its word."""
    rows = reference.records
    is_gapless = all(len(record.row.rstrip(GAPS)) == len(record.residues) for record in rows)
    return is_gapless and not reference.is_named and not rows[0].has_insertions


def files_in(folder: Path, pattern: str = "*") -> list[Path]:
    """The files below a folder that are not hidden, in a fixed order."""
    files = []
    for parent, _, names in os.walk(folder, followlinks=True):
        for name in names:
            path = Path(parent, name)
            is_hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
            if not is_hidden and path.match(pattern):
                files.append(path)
    return sorted(files)


def _read_folder(folder: Path, pattern: str, notes: list[str]) -> list[Reference]:
    files = set(files_in(folder, pattern))
    by_file = {}  # the key is the parts of a file's path below the folder
    unaligned = []
    others = []
    for path in sorted(files):
        parts = path.relative_to(folder).parts
        if ".raw." in path.name and path.with_name(path.name.replace(".raw.", ".ref.")) in files:
            unaligned.append(path.name)
        elif alignments := _read_if_alignments(path, notes):
            by_file[parts] = alignments
        else:
            others.append("/".join(parts))

    depth = _family_depth(list(by_file))
    references = []
    for parts, alignments in by_file.items():
        has_family_folder = len(parts) != depth + 1
        for reference in alignments:
            if has_family_folder and not reference.is_named:
                reference = replace(reference, family=parts[depth])
            references.append(reference)

    if unaligned:
        notes.append(_listing("Unaligned twins of .ref. files were passed over", unaligned))
    if others:
        notes.append(_listing("Files that hold no alignment were passed over", others))
    if not references:
        raise MealignError(f"{folder}: no file of alignments matches {pattern!r}")
    return references


def _family_depth(paths: list[tuple[str, ...]]) -> int:
    """Which part of a path names its family. Folders that wrap every alignment are not families."""
    depth = 0
    while True:
        is_shared = len({parts[depth] for parts in paths}) == 1
        if not is_shared or any(len(parts) <= depth + 2 for parts in paths):
            return depth
        depth += 1


def _read_if_alignments(path: Path, notes: list[str]) -> list[Reference]:
    is_promised = format_for(path.name) in ("fasta", "stockholm", "clustal")  # by its name
    if not is_promised and (path.suffix == ".md" or path.name.upper().startswith("README")):
        return []
    try:
        return _read_file(path, notes, passing_over=NEVER_ALIGNED)
    except WrongKindOfFile:
        if is_promised:
            raise
        return []


def _read_file(
    path: PathLike, notes: list[str], passing_over: tuple[str, ...] = ()
) -> list[Reference]:
    entries: list[Entry] = []
    for entry in read_entries(path, note=notes.append):
        if entry.form in passing_over:
            return []
        entry.records = list(with_residues(entry.records, label(path), notes.append))
        if not entry.records:
            raise MealignError(f"{label(path)}, line {entry.line}: every row is all gaps")
        entry.records = aligned_records(entry, label(path), notes.append)
        entries.append(entry)

    stem = Path(unpacked_name(label(path))).stem
    references = []
    for number, entry in enumerate(entries, 1):
        name_by_file = f"{stem}_{number}" if len(entries) > 1 else stem
        family = entry.tags.get("AC") or entry.tags.get("ID") or name_by_file
        references.append(Reference(family, list(entry.records), entry.tags, entry.structure))
    return references


def _listing(what: str, names: list[str]) -> str:
    examples = ", ".join(names[:5])
    if len(names) > 5:
        examples += ", …"
    return f"{what} ({len(names)}): {examples}."
