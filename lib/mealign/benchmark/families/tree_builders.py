"""A tree from an alignment, by FastTree or IQ-TREE."""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from mealign.benchmark.methods.programs import run_program
from mealign.errors import MealignError
from mealign.io.rows import fasta_text

_PROGRAMS = {"fasttree": ("FastTree", "fasttree"), "iqtree": ("iqtree2", "iqtree3", "iqtree")}
_OPTIONS = {
    "fasttree": "-nt -gtr -nosupport -quiet -nopr",
    "iqtree": "-m GTR+G -st DNA --fast -T 1 --seed 1 --keep-ident -s",
}
_PATIENCE = 3600  # seconds


def program_of(builder: str) -> str | None:
    return next(filter(shutil.which, _PROGRAMS[builder]), None)


def tree_of(rows: Sequence[str], builder: str) -> str | None:
    """A tree in Newick, with the leaves s0, s1 and so on. None if the builder refuses the rows."""
    program = program_of(builder)
    if not program:
        raise MealignError(f"trees need {_PROGRAMS[builder][0]}, which is not on the PATH")
    with tempfile.TemporaryDirectory(prefix="mealign-") as folder:
        rows_file = Path(folder, "rows.afa")
        printed = Path(folder, "out")
        names = [f"s{number}" for number in range(len(rows))]
        as_dna = [row.upper().replace("U", "T") for row in rows]
        rows_file.write_text(fasta_text(names, as_dna))

        words = [program, *_OPTIONS[builder].split(), str(rows_file)]
        _, failure = run_program(words, printed, Path(folder, "err"), _PATIENCE)
        if failure:
            return None
        tree_file = printed if builder == "fasttree" else Path(f"{rows_file}.treefile")
        return tree_file.read_text()
