"""What the tools share: Rfam's seed file, and tables in Markdown."""

import sys
from collections.abc import Iterable
from pathlib import Path

from mealign.benchmark.data.splitting import Split
from mealign.io.references import Reference, read_references


def rfam() -> list[Reference]:
    """From the path on the command line, or else from what the workflow downloaded."""
    paths = sys.argv[1:2] or sorted(map(str, Path("resources/downloads").glob("Rfam-*.seed.gz")))
    if not paths:
        sys.exit("give the path of Rfam.seed.gz (make ... RFAM=path), or run the workflow first")
    return read_references(paths[0])[0]


def training_side() -> list[Reference]:
    return [own for own in rfam() if Split().side(own.group) == "train"]


def print_table(header: str, rows: Iterable[Iterable[object]]) -> None:
    print(f"\n| {header} |\n|{'---|' * (header.count('|') + 1)}")
    for row in rows:
        print("|", " | ".join(map(str, row)), "|")
