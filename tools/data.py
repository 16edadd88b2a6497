"""What the tools share: Rfam's seed file, and tables in Markdown."""

import sys
from collections.abc import Iterable
from pathlib import Path

from mealign.benchmark.data.splitting import Split
from mealign.io.references import Reference, read_references


def rfam() -> list[Reference]:
    """Rfam's seeds, from the path on the command line, or else as the workflow downloaded them."""
    paths = sys.argv[1:2] or sorted(map(str, Path("resources/downloads").glob("Rfam-*.seed.gz")))
    if not paths:
        sys.exit("give the path of Rfam.seed.gz (make ... RFAM=path), or run the workflow first")
    references, _ = read_references(paths[0])
    return references


def training_side() -> list[Reference]:
    return [reference for reference in rfam() if Split().side(reference.group) == "train"]


def print_table(header: str, rows: Iterable[Iterable[object]]) -> None:
    columns = header.count("|") + 1
    print(f"\n| {header} |")
    print("|" + "---|" * columns)
    for row in rows:
        print("|", " | ".join(map(str, row)), "|")
