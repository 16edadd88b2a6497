"""Find the reference alignment of each pair in another aligner's output."""

import sys
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mealign.alphabet import RNA, is_residue, reverse_complement
from mealign.arrays import Integers
from mealign.benchmark.methods.by_column import ALONE
from mealign.errors import MealignError
from mealign.io.ranges import Range
from mealign.io.records import (
    Record,
    check_aligned,
    print_note,
    require_residues,
    with_residues,
)
from mealign.io.references import Reference
from mealign.io.sequences import read_entries
from mealign.io.text import PathLike, label


class Matched(NamedTuple):
    """For each row, the columns of the reference's residues."""

    names: list[str]
    predicted: list[Integers]
    true: list[Integers]


class _Place(NamedTuple):
    """Where a predicted row lies in a reference: residue k is its `offset + step * k`."""

    reference: int
    row: int
    offset: int = 0
    step: int = 1


class Matcher:
    """Rows are matched by their residues, and by name where several reference rows have those.
    One that was trimmed or reversed is matched through the range in its name."""

    def __init__(self, path: PathLike, references: Sequence[Reference]) -> None:
        self._path = path
        self._references = references
        self._by_residues = defaultdict[bytes, list[_Place]](list)
        self._by_source = defaultdict[str, list[_Place]](list)
        for number, reference in enumerate(references):
            for row, record in enumerate(reference.records):
                self._by_residues[_key(record.residues)].append(_Place(number, row))
                self._by_source[_range_of(record).source].append(_Place(number, row))
        self._met = defaultdict[int, set[int]](set)  # each reference's rows that were predicted

    def alignments(self, consecutive: bool) -> Iterator[Matched]:
        for records in _predicted_alignments(self._path, consecutive):
            places = self._in_one_reference(records)
            self._met[places[0].reference].update(place.row for place in places)
            true = [_columns_of(self._record_at(place)) for place in places]
            predicted = [
                _on_reference(record, place, len(true_columns))
                for record, place, true_columns in zip(records, places, true, strict=True)
            ]
            yield Matched([record.name for record in records], predicted, true)

    def _in_one_reference(self, records: list[Record]) -> list[_Place]:
        """Copies of one sequence take different rows, as far as there are any."""
        choices = [self._find(record) for record in records]
        shared = {place.reference for place in choices[0]}
        for record, places in zip(records, choices, strict=True):
            shared &= {place.reference for place in places}
            if not shared:
                raise MealignError(
                    f"{label(self._path)}, line {records[0].line}: no reference alignment holds "
                    f"both {records[0].name!r} and {record.name!r}"
                )

        reference = min(shared)
        times_taken = Counter[int]()  # by row
        chosen = []
        for places in choices:
            within = (place for place in places if place.reference == reference)
            least_taken = min(within, key=lambda place: times_taken[place.row])
            chosen.append(least_taken)
            times_taken[least_taken.row] += 1
        return chosen

    def notes(self) -> Iterator[str]:
        """A note on missing rows. It is right only once all the alignments have been taken."""
        total = sum(len(self._references[number].records) for number in self._met)
        missing = total - sum(map(len, self._met.values()))
        if missing:
            yield (
                f"{label(self._path)} lacks {missing:,} of the reference's {total:,} rows. Only "
                "the others are scored, which flatters it if the hard ones were left out."
            )

    def _find(self, record: Record) -> list[_Place]:
        if places := self._by_residues.get(_key(record.residues)):
            word = record.name.split()[0]
            named = [place for place in places if self._record_at(place).name.split()[0] == word]
            return named or places

        overlapping = []
        for place in self._by_source.get(_range_of(record).source, []):
            if shifted := _through_range(record, self._record_at(place), place):
                overlapping.append(shifted)
        if not overlapping:
            raise MealignError(
                f"{label(self._path)}, line {record.line}: the residues of {record.name!r} are not "
                "those of any sequence in the reference"
            )
        return overlapping

    def _record_at(self, place: _Place) -> Record:
        return self._references[place.reference].records[place.row]


def _range_of(record: Record) -> Range:
    return Range.of(record.name.split()[0], len(record.residues))


def _through_range(record: Record, true: Record, place: _Place) -> _Place | None:
    """Where the record lies in the true one, by the ranges in their names. None unless those
    overlap, and have the same bases there."""
    predicted_range = _range_of(record)
    true_range = _range_of(true)
    if predicted_range.source == record.name.split()[0]:
        return None  # it has no range

    offset = (predicted_range.first - true_range.first) * true_range.step
    step = predicted_range.step * true_range.step
    if step > 0:
        residues = record.residues
        start = offset
    else:
        residues = reverse_complement(record.residues)
        start = offset - len(residues) + 1

    shared = true.residues[max(start, 0) : max(start + len(residues), 0)]
    overhang = max(-start, 0)  # residues before the true record's first
    if not shared or not _key(residues[overhang:]).startswith(_key(shared)):
        return None
    return place._replace(offset=offset, step=step)


def _columns_of(record: Record) -> Integers:
    columns = np.flatnonzero(is_residue(record.row))
    if record.has_insertions:
        is_inserted = [record.row[column].islower() for column in columns.tolist()]
        columns[is_inserted] = ALONE
    return columns


def _on_reference(record: Record, place: _Place, length: int) -> Integers:
    """The predicted column of each of the reference's residues. What was cut is aligned to nothing,
    and a row on the other strand shares columns only with other such rows."""
    columns = _columns_of(record)
    if place.step < 0:
        columns[columns != ALONE] += len(record.row)
    residues = place.offset + place.step * np.arange(len(columns))
    is_within = (residues >= 0) & (residues < length)
    predicted = np.full(length, ALONE)
    predicted[residues[is_within]] = columns[is_within]
    return predicted


def _key(residues: str) -> bytes:
    """The residues as the readers compare them: T is U, X is N, and case is ignored."""
    return residues.encode().translate(RNA.table)


def _predicted_alignments(path: PathLike, consecutive: bool) -> Iterator[list[Record]]:
    """FASTA that cannot be one alignment is read two by two."""
    for entry in read_entries(path):
        records = list(entry.records)
        has_repeats = len({(r.name, r.residues) for r in records}) < len(records)
        is_ragged = len({len(r.row) for r in records}) > 1
        is_fasta = entry.form == "FASTA"
        looks_like_pairs = is_fasta and (has_repeats or is_ragged) and len(records) % 2 == 0
        in_twos = consecutive or looks_like_pairs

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
            alignment = records[start : start + size]
            check_aligned(alignment, label(path))
            yield alignment
