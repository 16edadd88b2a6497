"""Find the reference alignment of each pair in another aligner's output."""

import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

from mealign.alignment import Alignment
from mealign.alphabet import RNA
from mealign.errors import MealignError
from mealign.io.records import (
    Record,
    alignment_of,
    check_aligned,
    print_note,
    require_residues,
    with_residues,
)
from mealign.io.references import Reference
from mealign.io.sequences import read_entries
from mealign.io.text import PathLike, label

Row = tuple[int, int]  # a reference, and a row of it


def matched(
    path: PathLike, references: Sequence[Reference], consecutive: bool = False
) -> Iterator[tuple[Alignment, Alignment]]:
    """Each predicted pair with its reference.

    Rows are matched by their residues. Where several reference rows have those, the name decides.
    """
    rows: dict[bytes, list[Row]] = defaultdict(list)
    for k, reference in enumerate(references):
        for row, record in enumerate(reference.records):
            rows[_key(record)].append((k, row))

    def candidates(record: Record) -> list[Row]:
        found = rows.get(_key(record))
        if not found:
            raise MealignError(
                f"{label(path)}, line {record.line}: the residues of {record.name!r} are not "
                "those of any sequence in the reference"
            )
        word = record.name.split()[0]
        return [
            (k, r) for k, r in found if references[k].records[r].name.split()[0] == word
        ] or found

    for x, y in _predicted_pairs(path, consecutive):
        both = [(k, i, j) for k, i in candidates(x) for other, j in candidates(y) if k == other]
        if not both:
            raise MealignError(
                f"{label(path)}, line {x.line}: no reference alignment holds both {x.name!r} and "
                f"{y.name!r}"
            )
        k, i, j = min(both, key=lambda choice: choice[1] == choice[2])
        yield alignment_of(x, y), references[k].pair(i, j)


def _key(record: Record) -> bytes:
    """As the readers compare letters: T is U, X is N, and case is ignored."""
    return record.residues.encode().translate(RNA.table)


def _predicted_pairs(path: PathLike, consecutive: bool) -> Iterator[tuple[Record, Record]]:
    """All pairs of each alignment. FASTA that cannot be one alignment is read two by two."""
    for entry in read_entries(path):
        records = list(entry.records)
        repeats = len({(r.name, r.residues) for r in records}) < len(records)
        ragged = len({len(r.row) for r in records}) > 1
        is_fasta = entry.form == "FASTA"
        in_twos = consecutive or (is_fasta and (repeats or ragged) and len(records) % 2 == 0)
        if in_twos or sum(bool(record.residues) for record in records) < 2:
            records = [require_residues(record, label(path)) for record in records]
        records = list(with_residues(records, label(path), print_note))
        if len(records) < 2 or (in_twos and len(records) % 2):
            raise MealignError(
                f"{label(path)}, line {records[-1].line}: {records[-1].name!r} has no other "
                "sequence to be aligned with"
            )
        if is_fasta and len(records) > 2 and not consecutive:
            how = "consecutive pairs" if in_twos else "one alignment; for pairs, pass --consecutive"
            print(f"{label(path)}: its {len(records):,} records are read as {how}", file=sys.stderr)
        size = 2 if in_twos else len(records)
        for start in range(0, len(records), size):
            check_aligned(records[start : start + size], label(path))
            yield from combinations(records[start : start + size], 2)
