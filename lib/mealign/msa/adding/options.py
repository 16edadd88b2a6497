"""What becomes of a new row."""

from typing import NamedTuple

from mealign.msa.step2_screen.corrections import Corrections


class Options(NamedTuple):
    corrections: Corrections
    keep_columns: bool = False
    align_insertions: bool = False
    letters: str | None = None
