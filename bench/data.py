"""Find Rfam's seed file for the benchmarks."""

import os
import sys
from pathlib import Path

from mealign.benchmark.data.splitting import Split
from mealign.io.references import Reference, read_references
from mealign.io.sequences import read_sequences


def rfam() -> list[Reference]:
    """From the path on the command line, or else from what the workflow downloaded."""
    paths = sys.argv[1:2] or sorted(map(str, Path("resources/downloads").glob("Rfam-*.seed.gz")))
    if not paths:
        sys.exit("give the path of Rfam.seed.gz (make ... RFAM=path), or run the workflow first")
    return read_references(paths[0])[0]


def given(variable: str) -> str:
    """The path of a file that the project does not download."""
    if not os.path.isfile(os.environ.get(variable, "")):
        sys.exit(f"give the path of a file: make ... {variable}=path; see docs/performance.md")
    return os.environ[variable]


def crw() -> dict[str, Reference]:
    downloaded = Path("resources/downloads/crw-ssu.stk")
    found, _ = read_references(downloaded if downloaded.exists() else given("CRW"))
    return {reference.family: reference for reference in found}


def training_side() -> list[Reference]:
    return [own for own in rfam() if Split().side(own.group) == "train"]


def reference_rows(name: str) -> list[str]:
    """Of a file in the folder that DATA names; docs/performance.md says where each comes from."""
    path = Path(os.environ.get("DATA", ""), name)
    if not path.is_file():
        sys.exit(f"give the folder that holds {name}: make ... DATA=path; see docs/performance.md")
    return [record.row.upper().replace(".", "-") for record in read_sequences(path)]
