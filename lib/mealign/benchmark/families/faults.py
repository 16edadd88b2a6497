"""The faults that users' sequences have, given to a clean set."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mealign.alphabet import canonical, is_residue
from mealign.benchmark.data.randomness import generator
from mealign.benchmark.families.sets import FamilySet
from mealign.io.references import Reference
from mealign.msa.result.alignment import MultipleAlignment

LONGEST_FLANK = 150
_FRAGMENT = (0.3, 0.6)  # of a row's residues
_RAGGED = 0.2  # the most of a row that is cut from each end
_UNKNOWN = (0.05, 0.2)  # of a row's residues, in one run of N
_COPIES = (20, 5)  # of the first row and of the second
_REVERSED = 0.3  # of the rows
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
        """Random bases, if there is no other group."""
        others = np.flatnonzero(self._groups != group)
        if not len(others):
            return random_bases(rng, round(length))
        apart = abs(np.log(self._lengths[others] / length))
        records = self._references[
            rng.choice(others[apart <= max(_LIKE_LENGTH, apart.min())])
        ].records
        return canonical(records[rng.integers(len(records))].residues)


def with_faults(own: FamilySet, condition: str, unrelated: UnrelatedRNAs, seed: int) -> FamilySet:
    """Flanks and the unrelated row are insertions, aligned to nothing."""
    if condition == "clean":
        return own
    rng = generator(seed, "faults", own.name)
    own = replace(own, name=f"{own.name}_{condition}", condition=condition)
    if condition == "ragged":
        own = ragged(own, rng)
    if condition == "unknown":
        own = with_runs_of_n(own, rng)
    if condition == "copies":
        own = replace(own, rows=own.rows + own.rows[:1] * _COPIES[0] + own.rows[1:2] * _COPIES[1])
    if condition in ("fragments", "all"):
        own = cut_short(own, rng)
    if condition in ("flanks", "hits", "all"):
        own = flanked(own, rng)
    if condition in ("hits", "all"):
        own = with_unrelated(with_reversed(own, rng), unrelated, rng)
    return own


def ragged(own: FamilySet, rng: np.random.Generator) -> FamilySet:
    rows = []
    for row in own.rows:
        columns = np.flatnonzero(is_residue(row))
        before, after = (rng.uniform(0, _RAGGED, 2) * len(columns)).astype(int)
        rows.append(_between(row, int(columns[before]), int(columns[-1 - after]) + 1))
    return replace(own, rows=tuple(rows))


def with_runs_of_n(own: FamilySet, rng: np.random.Generator) -> FamilySet:
    """In every other row. Half of those share the place, as when one amplicon drops out."""
    rows = list(own.rows)
    shared = rng.random()
    for k in range(0, len(rows), 2):
        columns = np.flatnonzero(is_residue(rows[k]))
        count = round(len(columns) * rng.uniform(*_UNKNOWN))
        first = int((len(columns) - count) * (rng.random() if k % 4 else shared))
        letters = np.array(list(rows[k]))
        letters[columns[first : first + count]] = "N"
        rows[k] = "".join(letters)
    return replace(own, rows=tuple(rows))


def with_shared_insertion(own: FamilySet, length: int, rng: np.random.Generator) -> FamilySet:
    """In the first fifth of the rows."""
    inserted = random_bases(rng, length)
    place = int(len(own.rows[0]) * rng.uniform(0.2, 0.8))
    rows = tuple(
        row[:place] + (inserted if k < len(own.rows) // 5 else "-" * length) + row[place:]
        for k, row in enumerate(own.rows)
    )
    return replace(own, rows=rows)


def _between(row: str, start: int, end: int) -> str:
    return ("-" * start + row[start:end]).ljust(len(row), "-")


def cut_short(own: FamilySet, rng: np.random.Generator) -> FamilySet:
    """Every other row."""
    rows = list(own.rows)
    for k in range(1, len(rows), 2):
        columns = [column for column, letter in enumerate(rows[k]) if letter != "-"]
        kept = max(1, round(len(columns) * rng.uniform(*_FRAGMENT)))
        first = int(rng.integers(len(columns) - kept + 1))
        rows[k] = _between(rows[k], columns[first], columns[first + kept - 1] + 1)
    return replace(own, rows=tuple(rows))


def flanked(own: FamilySet, rng: np.random.Generator) -> FamilySet:
    def flank() -> str:
        return (
            random_bases(rng, int(rng.integers(LONGEST_FLANK + 1)))
            .lower()
            .ljust(LONGEST_FLANK, "-")
        )

    dots = "." * LONGEST_FLANK
    rows = tuple(flank() + row + flank() for row in own.rows)
    return replace(own, rows=rows, structure=own.structure and dots + own.structure + dots)


def with_reversed(own: FamilySet, rng: np.random.Generator) -> FamilySet:
    chosen = rng.choice(len(own.rows), int(_REVERSED * len(own.rows) + 1e-9), replace=False)
    return replace(own, reversed_rows=tuple(sorted(chosen.tolist())))


def with_unrelated(own: FamilySet, unrelated: UnrelatedRNAs, rng: np.random.Generator) -> FamilySet:
    length = max(sum(map(str.isupper, row)) for row in own.rows)
    text = unrelated.draw(rng, own.group, max(1, length)).lower()
    width = max(len(text), len(own.rows[0]))
    rows = tuple(row.ljust(width, "-") for row in (*own.rows, text))
    return replace(own, rows=rows, structure=own.structure and own.structure.ljust(width, "."))


def row_for_each(found: MultipleAlignment) -> list[str]:
    """With gaps for each sequence that was dropped."""
    if len(found.rows) == len(found.members):
        return list(found.rows)
    rows = iter(found.rows)
    return [
        next(rows) if member.is_related else "-" * len(found.rows[0]) for member in found.members
    ]
