"""The table of what each kind of input scores. `make accuracy` measures it again."""

import os
import shutil
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from accuracy.kinds import IN_ANY_CLONE, WITH_DATA, WITH_INDELIBLE
from mealign.benchmark.families.indelible import PROGRAM
from mealign.io.tables import read_rows, write_rows

TABLE = Path(__file__).with_name("pinned.tsv")
KINDS = IN_ANY_CLONE | WITH_INDELIBLE | WITH_DATA


def pinned():
    return {row["input"]: (float(row["f1"]), float(row["width"])) for row in read_rows(TABLE)}


def measured(kind):
    """None for a kind whose data or program is missing."""
    if kind in WITH_DATA:
        data = os.environ.get("MEALIGN_TEST_DATA")
        return KINDS[kind](Path(data)) if data else None
    if kind in WITH_INDELIBLE and not shutil.which(PROGRAM):
        return None
    return KINDS[kind]()


def rewrite():
    before = pinned() if TABLE.exists() else {}
    rows = []
    with ProcessPoolExecutor() as pool:
        for kind, scores in zip(KINDS, pool.map(measured, KINDS), strict=True):
            if scores is None:
                print(f"{kind}: not measured, since its data or its program is missing")
                scores = before[kind]
            rows.append((kind, *(f"{score:.4f}" for score in scores)))
    write_rows(TABLE, ("input", "f1", "width"), rows)


if __name__ == "__main__":
    rewrite()
