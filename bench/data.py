"""Find Rfam's seed file for the benchmarks."""

import sys
from pathlib import Path

from mealign.io.references import Reference, read_references


def rfam() -> list[Reference]:
    """From the path on the command line, or else from what the workflow downloaded."""
    paths = sys.argv[1:2] or sorted(map(str, Path("resources/downloads").glob("Rfam-*.seed.gz")))
    if not paths:
        sys.exit("give the path of Rfam.seed.gz (make ... RFAM=path), or run the workflow first")
    return read_references(paths[0])[0]
