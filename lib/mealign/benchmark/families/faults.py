"""Give a clean set the faults of search hits: flanks, fragments, other strands and a stranger."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mealign.alphabet import canonical
from mealign.benchmark.data.randomness import generator
from mealign.benchmark.families.sets import FamilySet
from mealign.io.references import Reference
from mealign.msa.result import MultipleAlignment

CONDITIONS = ("clean", "flanks", "fragments", "all")
LONGEST_FLANK = 150
_FRAGMENT = (0.3, 0.6)  # of a row's residues
_REVERSED = 0.3  # of the rows
_LIKE_LENGTH = 0.25  # a stranger's length differs from the set's by at most this share, if it can


def random_bases(rng: np.random.Generator, count: int) -> str:
    return "".join(rng.choice(list("ACGU"), count))


class Strangers:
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


def with_faults(own: FamilySet, condition: str, strangers: Strangers, seed: int) -> FamilySet:
    """Flanks and the stranger are insertions, aligned to nothing."""
    if condition == "clean":
        return own
    rng = generator(seed, "faults", own.name)
    own = replace(own, name=f"{own.name}_{condition}", condition=condition)
    if condition in ("fragments", "all"):
        own = cut_short(own, rng)
    if condition in ("flanks", "all"):
        own = flanked(own, rng)
    if condition == "all":
        own = with_stranger(turned(own, rng), strangers, rng)
    return own


def cut_short(own: FamilySet, rng: np.random.Generator) -> FamilySet:
    """Every other row."""
    rows = list(own.rows)
    for k in range(1, len(rows), 2):
        columns = [column for column, letter in enumerate(rows[k]) if letter != "-"]
        kept = max(1, round(len(columns) * rng.uniform(*_FRAGMENT)))
        first = int(rng.integers(len(columns) - kept + 1))
        start, end = columns[first], columns[first + kept - 1] + 1
        rows[k] = ("-" * start + rows[k][start:end]).ljust(len(rows[k]), "-")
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


def turned(own: FamilySet, rng: np.random.Generator) -> FamilySet:
    chosen = rng.choice(len(own.rows), int(_REVERSED * len(own.rows) + 1e-9), replace=False)
    return replace(own, reversed_rows=tuple(sorted(chosen.tolist())))


def with_stranger(own: FamilySet, strangers: Strangers, rng: np.random.Generator) -> FamilySet:
    length = max(sum(map(str.isupper, row)) for row in own.rows)
    text = strangers.draw(rng, own.group, max(1, length)).lower()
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
