"""Sets of sequences of one family, each with its reference alignment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from mealign.alphabet import RNA, UNKNOWN, canonical, reverse_complement
from mealign.benchmark.data.preparation import origin_of
from mealign.benchmark.data.randomness import draw, generator
from mealign.benchmark.data.splitting import Split
from mealign.errors import MealignError
from mealign.io.references import Reference, read_references
from mealign.io.tables import read_rows, write_rows
from mealign.io.text import PathLike
from mealign.structure.notation import brackets, partners_in, projected

COLUMNS = (
    *("set", "family", "group", "title", "size", "length", "identity", "structure", "rows"),
    *("condition", "reversed", "held_out", "tree"),
)
_FOR_IDENTITY = 100  # the rows of a larger set are thinned to about so many


@dataclass(frozen=True)
class FamilySet:
    """In `rows`, a small letter is an insertion, aligned to nothing."""

    name: str
    family: str
    group: str
    title: str
    rows: tuple[str, ...]
    structure: str  # a bracket or a dot for each column, or nothing
    condition: str = "clean"  # see `faults`
    reversed_rows: tuple[int, ...] = ()  # those that an aligner is given on the other strand
    held_out: int = 0  # so many of the last rows are to be added to the others
    tree: str = ""  # the true one, in Newick; the rows are its leaves s0, s1 and so on

    @classmethod
    def simulated(
        cls, name: str, title: str, rows: tuple[str, ...], condition: str = "clean"
    ) -> "FamilySet":
        """A simulated set is a family and a group of its own, and has no structure."""
        return cls(
            name, family=name, group=name, title=title, rows=rows, structure="", condition=condition
        )

    @property
    def sequences(self) -> list[str]:
        """The sequences as an aligner is given them."""
        texts = [row.replace("-", "").upper() for row in self.rows]
        return [
            reverse_complement(t) if k in self.reversed_rows else t for k, t in enumerate(texts)
        ]

    @property
    def has_reference(self) -> bool:
        return not all(row.islower() for row in self.rows)

    @cached_property
    def identity(self) -> float:
        """The mean identity of two rows: their identical aligned pairs over the shorter length."""
        rows = self.rows[:: max(1, len(self.rows) // _FOR_IDENTITY)]
        letters = np.array([np.frombuffer(row.encode(), np.uint8) for row in rows])
        aligned = (letters >= ord("A")) & (letters <= ord("Z"))
        lengths = (letters != ord("-")).sum(axis=1)
        shares = [
            (aligned[a] & (letters[a] == letters[b])).sum() / min(lengths[a], lengths[b])
            for a, b in combinations(range(len(letters)), 2)
        ]
        return float(np.mean(shares))


def prepare_sets(
    recipe: Mapping[str, Any], path: str, record: str | None = None
) -> tuple[list[FamilySet], dict[str, Any]]:
    """The sets, and their provenance with notes."""
    references, notes = tested_references(recipe, path)
    sets = []
    for request in recipe["sets"]:
        size = request["size"]
        longest = request["max_length"]
        drawn = draw_sets(references, size, request["most"], longest, recipe["seed"])
        sets += drawn
        if not drawn:
            notes.append(f"No family has {size} different sequences of up to {longest} nt.")
    if not sets:
        raise MealignError(f"{recipe['source']}: {notes[-1]} Change the sizes under families.sets")
    about = {"origin": origin_of(recipe["source"], path, record)}
    return sets, about | {"notes": [*recipe.get("notes", ()), *notes]}


def tested_references(recipe: Mapping[str, Any], path: str) -> tuple[list[Reference], list[str]]:
    """The references, and notes on them. Of Rfam, only the test side is taken."""
    references, notes = read_references(path, recipe["pattern"])
    if recipe["source"] == "rfam":
        split = Split(recipe["seed"], recipe["test_fraction"])
        references = [
            reference for reference in references if split.side(reference.group) == "test"
        ]
    return references, notes


def draw_sets(
    references: Sequence[Reference], size: int, most: int | None, longest: int, seed: int
) -> list[FamilySet]:
    """A set from each family that has `size` different sequences, or from `most` such families."""
    chosen: dict[str, tuple[Reference, list[int]]] = {}  # with the rows to draw from
    for reference in references:
        distinct = {
            canonical(record.residues): row
            for row, record in enumerate(reference.records)
            if len(record.residues) <= longest
        }
        if len(distinct) >= size:
            chosen.setdefault(reference.family, (reference, list(distinct.values())))
    families = sorted(chosen, key=lambda family: draw(seed, "sets", family))[:most]

    sets = []
    for family in sorted(families):
        reference, rows = chosen[family]
        sets.append(_drawn(reference, rows, size, seed))
    return sets


def without_empty_columns(rows: Sequence[str]) -> tuple[str, ...]:
    letters = np.array([np.frombuffer(row.encode(), np.uint8) for row in rows])
    is_filled = (letters != ord("-")).any(axis=0)
    return tuple(row.tobytes().decode() for row in letters[:, is_filled])


def write_sets(path: PathLike, sets: Sequence[FamilySet]) -> None:
    write_rows(path, COLUMNS, map(_cells, sets))


def _cells(family: FamilySet) -> list[Any]:
    return [
        family.name,
        family.family,
        family.group,
        family.title,
        len(family.rows),
        max(map(len, family.sequences)),
        family.identity,
        family.structure,
        " ".join(family.rows),
        family.condition,
        " ".join(map(str, family.reversed_rows)),
        family.held_out,
        family.tree,
    ]


def read_sets(path: PathLike) -> list[FamilySet]:
    return [
        FamilySet(
            name=row["set"],
            family=row["family"],
            group=row["group"],
            title=row["title"],
            rows=tuple(row["rows"].split()),
            structure=row["structure"],
            condition=row["condition"],
            reversed_rows=tuple(map(int, row["reversed"].split())),
            held_out=int(row["held_out"]),
            tree=row["tree"],
        )
        for row in read_rows(path)
    ]


def _drawn(reference: Reference, rows: list[int], size: int, seed: int) -> FamilySet:
    rng = generator(seed, "set", reference.family, size)
    picked = rng.choice(rows, size, replace=False)
    columns = np.flatnonzero((reference.codes[picked] != UNKNOWN).any(axis=0))

    codes = reference.codes[picked][:, columns]
    aligned = reference.aligned[picked][:, columns]
    letters = np.array([*RNA.symbols, "-"])[np.minimum(codes, len(RNA.symbols))]
    letters = np.where(aligned, letters, np.char.lower(letters))
    texts = tuple("".join(row) for row in letters)

    structure = ""
    if len(reference.structure) == reference.codes.shape[1]:
        structure = brackets(projected(partners_in(reference.structure), columns))
    name = f"{reference.family}_{size}"
    return FamilySet(name, reference.family, reference.group, reference.title, texts, structure)
