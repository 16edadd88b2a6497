"""Find the reference alignment of each pair in another aligner's output."""

import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, product
from typing import NamedTuple

from mealign.alignment import Alignment, Move
from mealign.alphabet import RNA, reverse_complement
from mealign.errors import MealignError
from mealign.io.ranges import Range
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
        self._places = cache(self._find)
        self._met = defaultdict[int, set[int]](set)  # each reference's rows that were predicted

    def pairs(self, consecutive: bool) -> Iterator[tuple[Alignment, Alignment]]:
        """Each predicted pair with its reference."""
        for x, y in _predicted_pairs(self._path, consecutive):
            choices = product(self._places(x), self._places(y))
            together = [(one, other) for one, other in choices if one.reference == other.reference]
            if not together:
                raise MealignError(
                    f"{label(self._path)}, line {x.line}: no reference alignment holds both "
                    f"{x.name!r} and {y.name!r}"
                )
            of_x, of_y = min(together, key=lambda places: places[0].row == places[1].row)
            self._met[of_x.reference] |= {of_x.row, of_y.row}
            reference = self._references[of_x.reference].pair(of_x.row, of_y.row)
            yield _on_reference(alignment_of(x, y), reference, of_x, of_y), reference

    def notes(self) -> Iterator[str]:
        """Once the pairs have been taken."""
        total = sum(len(self._references[number].records) for number in self._met)
        if missing := total - sum(map(len, self._met.values())):
            yield (
                f"{label(self._path)} lacks {missing:,} of the reference's {total:,} rows. Only "
                "the others are scored, which flatters it if the hard ones were left out."
            )

    def _find(self, record: Record) -> list[_Place]:
        if places := self._by_residues.get(_key(record.residues)):
            word = record.name.split()[0]
            named = [place for place in places if self._record_at(place).name.split()[0] == word]
            return named or places
        of_its_source = self._by_source.get(_range_of(record).source, [])
        found = [_through_range(record, self._record_at(place), place) for place in of_its_source]
        if not any(found):
            raise MealignError(
                f"{label(self._path)}, line {record.line}: the residues of {record.name!r} are not "
                "those of any sequence in the reference"
            )
        return [place for place in found if place]

    def _record_at(self, place: _Place) -> Record:
        return self._references[place.reference].records[place.row]


def _range_of(record: Record) -> Range:
    return Range.of(record.name.split()[0], len(record.residues))


def _through_range(record: Record, true: Record, place: _Place) -> _Place | None:
    """None unless their ranges overlap, and have the same bases there."""
    predicted_range = _range_of(record)
    true_range = _range_of(true)
    if predicted_range.source == record.name.split()[0]:
        return None  # it has no range
    offset = (predicted_range.first - true_range.first) * true_range.step
    step = predicted_range.step * true_range.step
    residues = record.residues if step > 0 else reverse_complement(record.residues)
    start = offset if step > 0 else offset - len(residues) + 1
    shared = true.residues[max(start, 0) : max(start + len(residues), 0)]
    if not shared or not _key(residues[max(-start, 0) :]).startswith(_key(shared)):
        return None
    return place._replace(offset=offset, step=step)


def _on_reference(found: Alignment, reference: Alignment, of_x: _Place, of_y: _Place) -> Alignment:
    """Of the reference's sequences. What was cut from them is aligned to nothing."""
    if (_key(found.x), _key(found.y)) == (_key(reference.x), _key(reference.y)):
        return found
    lengths = len(reference.x), len(reference.y)
    pairs = found.pairs * (of_x.step, of_y.step) + (of_x.offset, of_y.offset)
    is_kept = ((pairs >= 0) & (pairs < lengths)).all(axis=1) & (of_x.step == of_y.step)
    moves = []
    last_i = last_j = -1
    for i, j in [*sorted(pairs[is_kept].tolist()), lengths]:
        moves += [Move.X] * (i - last_i - 1) + [Move.Y] * (j - last_j - 1) + [Move.MATCH]
        last_i, last_j = i, j
    return Alignment(reference.x, reference.y, bytes(moves[:-1]), names=found.names)


def _key(residues: str) -> bytes:
    """As the readers compare letters: T is U, X is N, and case is ignored."""
    return residues.encode().translate(RNA.table)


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
