"""The faults that users' sequences have, given to a clean set."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mealign.alphabet import canonical, is_residue
from mealign.benchmark.data.randomness import generator
from mealign.benchmark.families.sets import FamilySet
from mealign.io.references import Reference
from mealign.msa.result.alignment import MultipleAlignment

LONGEST_FLANK = 150  # bases
_FRAGMENT = (0.3, 0.6)  # the least and the most of a row's residues that a fragment keeps
_RAGGED = 0.2  # the most of a row that is cut from each end
_UNKNOWN = (0.05, 0.2)  # the least and the most of a row's residues in its run of N
_COPIES_OF_FIRST_ROW = 20
_COPIES_OF_SECOND_ROW = 5
_REVERSED = 0.3  # the share of the rows
_LIKE_LENGTH = 0.25  # the share by which an unrelated row's length may differ, if one is at hand


def random_bases(rng: np.random.Generator, count: int) -> str:
    return "".join(rng.choice(list("ACGU"), count))


class UnrelatedRNAs:
    """Real RNAs, to draw one of another group and of like length."""

    def __init__(self, references: Sequence[Reference]) -> None:
        self._references = references
        self._groups = np.array([reference.group for reference in references])
        self._lengths = np.array([np.median(reference.lengths) for reference in references])

    def draw(self, rng: np.random.Generator, group: str, length: float) -> str:
        """An RNA that is not of `group`; or random bases, if there is no other group."""
        others = np.flatnonzero(self._groups != group)
        if not len(others):
            return random_bases(rng, round(length))
        difference = abs(np.log(self._lengths[others] / length))
        of_like_length = others[difference <= max(_LIKE_LENGTH, difference.min())]
        records = self._references[rng.choice(of_like_length)].records
        return canonical(records[rng.integers(len(records))].residues)


def with_faults(
    family: FamilySet, condition: str, unrelated: UnrelatedRNAs, seed: int
) -> FamilySet:
    """Flanks and the unrelated row are insertions, aligned to nothing."""
    if condition == "clean":
        return family
    rng = generator(seed, "faults", family.name)
    family = replace(family, name=f"{family.name}_{condition}", condition=condition)
    if condition == "ragged":
        family = ragged(family, rng)
    if condition == "unknown":
        family = with_runs_of_n(family, rng)
    if condition == "copies":
        copies = family.rows[:1] * _COPIES_OF_FIRST_ROW + family.rows[1:2] * _COPIES_OF_SECOND_ROW
        family = replace(family, rows=family.rows + copies)
    if condition in ("fragments", "all"):
        family = cut_short(family, rng)
    if condition in ("flanks", "hits", "all"):
        family = flanked(family, rng)
    if condition in ("hits", "all"):
        family = with_reversed(family, rng)
        family = with_unrelated(family, unrelated, rng)
    return family


def ragged(family: FamilySet, rng: np.random.Generator) -> FamilySet:
    rows = []
    for row in family.rows:
        columns = np.flatnonzero(is_residue(row))
        before, after = (rng.uniform(0, _RAGGED, 2) * len(columns)).astype(int)
        start = int(columns[before])
        end = int(columns[-1 - after]) + 1
        rows.append(_between(row, start, end))
    return replace(family, rows=tuple(rows))


def with_runs_of_n(family: FamilySet, rng: np.random.Generator) -> FamilySet:
    """Every other row gets one. Half of those share the place, as when one amplicon drops out."""
    rows = list(family.rows)
    shared_place = rng.random()
    for k in range(0, len(rows), 2):
        columns = np.flatnonzero(is_residue(rows[k]))
        count = round(len(columns) * rng.uniform(*_UNKNOWN))
        place = shared_place if k % 4 == 0 else rng.random()
        first = int((len(columns) - count) * place)
        letters = np.array(list(rows[k]))
        letters[columns[first : first + count]] = "N"
        rows[k] = "".join(letters)
    return replace(family, rows=tuple(rows))


def with_shared_insertion(family: FamilySet, length: int, rng: np.random.Generator) -> FamilySet:
    """The first fifth of the rows get the same bases, at the same place."""
    inserted = random_bases(rng, length)
    place = int(len(family.rows[0]) * rng.uniform(0.2, 0.8))
    rows = []
    for k, row in enumerate(family.rows):
        middle = inserted if k < len(family.rows) // 5 else "-" * length
        rows.append(row[:place] + middle + row[place:])
    return replace(family, rows=tuple(rows))


def _between(row: str, start: int, end: int) -> str:
    """The row with gaps in place of all that lies outside these columns."""
    return ("-" * start + row[start:end]).ljust(len(row), "-")


def cut_short(family: FamilySet, rng: np.random.Generator) -> FamilySet:
    """Every other row becomes a fragment."""
    rows = list(family.rows)
    for k in range(1, len(rows), 2):
        columns = [column for column, letter in enumerate(rows[k]) if letter != "-"]
        kept = max(1, round(len(columns) * rng.uniform(*_FRAGMENT)))
        first = int(rng.integers(len(columns) - kept + 1))
        rows[k] = _between(rows[k], columns[first], columns[first + kept - 1] + 1)
    return replace(family, rows=tuple(rows))


def flanked(family: FamilySet, rng: np.random.Generator) -> FamilySet:
    def flank() -> str:
        length = int(rng.integers(LONGEST_FLANK + 1))
        return random_bases(rng, length).lower().ljust(LONGEST_FLANK, "-")

    rows = tuple(flank() + row + flank() for row in family.rows)
    dots = "." * LONGEST_FLANK
    structure = dots + family.structure + dots if family.structure else ""
    return replace(family, rows=rows, structure=structure)


def with_reversed(family: FamilySet, rng: np.random.Generator) -> FamilySet:
    count = int(_REVERSED * len(family.rows) + 1e-9)  # a whole number must not be rounded down
    chosen = rng.choice(len(family.rows), count, replace=False)
    return replace(family, reversed_rows=tuple(sorted(chosen.tolist())))


def with_unrelated(
    family: FamilySet, unrelated: UnrelatedRNAs, rng: np.random.Generator
) -> FamilySet:
    length = max(sum(map(str.isupper, row)) for row in family.rows)
    text = unrelated.draw(rng, family.group, max(1, length)).lower()
    width = max(len(text), len(family.rows[0]))
    rows = tuple(row.ljust(width, "-") for row in (*family.rows, text))
    structure = family.structure.ljust(width, ".") if family.structure else ""
    return replace(family, rows=rows, structure=structure)


def rows_with_dropped(alignment: MultipleAlignment) -> list[str]:
    """A row for each sequence that was given. One that was dropped has only gaps."""
    if len(alignment.rows) == len(alignment.members):
        return list(alignment.rows)
    rows = iter(alignment.rows)
    gaps = "-" * len(alignment.rows[0])
    return [next(rows) if member.is_related else gaps for member in alignment.members]
