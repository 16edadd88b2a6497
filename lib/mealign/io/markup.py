"""Stockholm's annotation of an alignment."""

from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass
class Markup:
    """Rows are numbered from 0. A comment is a `#=GF` line with no tag."""

    of_file: list[tuple[str, str]] = field(default_factory=list)  # GF: a tag and its text
    of_sequences: list[tuple[int, str, str]] = field(default_factory=list)  # GS
    of_residues: dict[tuple[int, str], str] = field(default_factory=dict)  # GR: a mark a column
    of_columns: dict[str, str] = field(default_factory=dict)  # GC

    def with_columns(self, change: Callable[[str, str], str]) -> "Markup":
        """`change` gets each line's tag and marks."""
        return Markup(
            self.of_file,
            self.of_sequences,
            {(row, tag): change(tag, marks) for (row, tag), marks in self.of_residues.items()},
            {tag: change(tag, marks) for tag, marks in self.of_columns.items()},
        )
