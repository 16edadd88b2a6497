"""Stockholm's annotation of an alignment."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from mealign.arrays import Integers


@dataclass
class Markup:
    """Rows are numbered from 0. A comment is a `#=GF` line with no tag."""

    of_file: list[tuple[str, str]] = field(default_factory=list)  # GF: a tag and its text
    of_sequences: list[tuple[int, str, str]] = field(default_factory=list)  # GS
    of_residues: dict[tuple[int, str], str] = field(default_factory=dict)  # GR: a mark a column
    of_columns: dict[str, str] = field(default_factory=dict)  # GC

    def spread_out(self, columns: Integers, width: int) -> "Markup":
        """The markup for a wider alignment, in which the present columns stand at `columns`."""

        def spread(tag: str, marks: str) -> str:
            wide = np.full(width, ".")
            wide[columns] = list(marks)
            return "".join(wide)

        return self.with_columns(spread)

    def with_rows(self, numbers: Mapping[int, int]) -> "Markup":
        """The markup with its rows renumbered. Rows that have no new number are left out."""
        of_sequences = [
            (numbers[row], tag, text) for row, tag, text in self.of_sequences if row in numbers
        ]
        of_residues = {
            (numbers[row], tag): marks
            for (row, tag), marks in self.of_residues.items()
            if row in numbers
        }
        return Markup(self.of_file, of_sequences, of_residues, self.of_columns)

    def weight_for_new_rows(self) -> str | None:
        """The mean of the rows' weights, if they have any. Infernal wants all or none."""
        weights = []
        for _, tag, text in self.of_sequences:
            if tag == "WT":
                with suppress(ValueError):
                    weights.append(float(text))
        return f"{sum(weights) / len(weights):.4g}" if weights else None

    def with_columns(self, change: Callable[[str, str], str]) -> "Markup":
        """`change` gets each line's tag and marks, and gives its new marks."""
        of_residues = {
            (row, tag): change(tag, marks) for (row, tag), marks in self.of_residues.items()
        }
        of_columns = {tag: change(tag, marks) for tag, marks in self.of_columns.items()}
        return Markup(self.of_file, self.of_sequences, of_residues, of_columns)
