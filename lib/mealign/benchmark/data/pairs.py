"""A benchmark pair, and the table of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

from mealign.alignment import Alignment
from mealign.io.references import Reference
from mealign.io.tables import read_rows, write_rows
from mealign.io.text import PathLike

T = TypeVar("T")

COLUMNS = (
    *("pair", "family", "group", "split", "name_x", "name_y", "len_x", "len_y", "identity"),
    *("title", "rna_type", "row_x", "row_y"),
)
STRUCTURES = ("structure_x", "structure_y")


@dataclass(frozen=True)
class Pair:
    name: str
    family: str
    group: str
    reference: Alignment
    split: str = "test"
    title: str = ""
    rna_type: str = "unknown"
    structures: tuple[str, ...] = ()  # the consensus laid on x and on y; only for training

    @classmethod
    def of(cls, source: Reference, first: int, second: int, number: int) -> "Pair":
        """Two rows of an alignment, as its family's pair `number`."""
        return cls(
            name=f"{source.family}_{number}",
            family=source.family,
            group=source.group,
            reference=source.pair(first, second),
            title=source.title,
            rna_type=source.rna_type,
        )


def write_pairs(path: PathLike, pairs: Iterable[Pair]) -> None:
    pairs = list(pairs)
    extra = STRUCTURES if any(pair.structures for pair in pairs) else ()

    def row_of(pair: Pair) -> list[object]:
        reference = pair.reference
        row: list[object] = [pair.name, pair.family, pair.group, pair.split, *reference.names]
        row += [len(reference.x), len(reference.y), reference.identity]
        row += [pair.title, pair.rna_type, *reference.rows]
        row += pair.structures or [""] * len(extra)
        return row

    write_rows(path, COLUMNS + extra, map(row_of, pairs))


def read_pairs(path: PathLike) -> list[Pair]:
    pairs = []
    for row in read_rows(path):
        names = row["name_x"], row["name_y"]
        pair = Pair(
            name=row["pair"],
            family=row["family"],
            group=row["group"],
            reference=Alignment.from_rows(row["row_x"], row["row_y"], names),
            split=row["split"],
            title=row["title"],
            rna_type=row["rna_type"],
            structures=tuple(row[column] for column in STRUCTURES if row.get(column)),
        )
        pairs.append(pair)
    return pairs


def training_pairs(pairs: list[Pair]) -> list[Pair]:
    """The train side. Only the study's protocol has none: it trains on what it scores."""
    return [pair for pair in pairs if pair.split == "train"] or pairs


def shard_of(items: list[T], shard: int | str, shards: int | str) -> list[T]:
    """Every `shards`-th item, with shards numbered from 1."""
    return items[int(shard) - 1 :: int(shards)]
