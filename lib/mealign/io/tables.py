"""Tab-separated tables. Names stay text, whatever they look like."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TextIO

from mealign.io.output import writing
from mealign.io.text import PathLike, read_lines

# A family called NA, 007 or 1e5 must not become a number.
TEXT_COLUMNS = (
    *("pair", "family", "group", "split", "name_x", "name_y", "title", "rna_type"),
    *("row_x", "row_y", "model", "decoder", "scheme", "band", "failure", "best_other"),
    *("viterbi_model", "mea_model", "set", "method", "structure", "rows", "condition", "reversed"),
    *("version", "file", "trial", "processor", "frameshifts", "mask"),
)
# A spreadsheet would run a cell that starts like this, unless an apostrophe stands before it.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
# These hold only letters and gaps, or a sign, and programs read them as they are.
_VERBATIM = ("row_x", "row_y", "rows", "strand")


def as_text(name: str) -> str:
    """A name as a spreadsheet must get it; `from_text` gives it back.

    >>> as_text("=1+2"), from_text(as_text("'=1+2"))
    ("'=1+2", "'=1+2")
    """
    return f"'{name}" if _FORMULA.match(name) else name


def from_text(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def cell(column: str, value: Any) -> str:
    """Six decimals, but γ in full; nothing for a missing value."""
    if value is None or value != value:  # only NaN differs from itself
        return ""
    if isinstance(value, str):
        return value if column in _VERBATIM else as_text(value)
    if not isinstance(value, float):
        return str(value)
    if column == "gamma":
        return repr(float(value))
    return f"{round(value, 6) + 0.0:.6f}"  # adding 0.0 turns -0.0 into 0.0


def write_rows(path: PathLike, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with writing(path) as file:
        print_rows(file, columns, rows)


def print_rows(
    file: TextIO, columns: Sequence[str], rows: Iterable[Sequence[Any]], with_header: bool = True
) -> None:
    cells = (map(cell, columns, row) for row in rows)
    _print_cells(file, columns if with_header else (), cells)


def _print_cells(file: TextIO, columns: Sequence[str], rows: Iterable[Iterable[str]]) -> None:
    writer = csv.writer(file, delimiter="\t", lineterminator="\n")
    if columns:
        writer.writerow(columns)
    writer.writerows(rows)


def read_rows(path: PathLike) -> Iterator[dict[str, str]]:
    csv.field_size_limit(2**30)
    rows = csv.DictReader(read_lines(path), delimiter="\t")
    return ({column: from_text(text) for column, text in row.items()} for row in rows)


def write_table(path: PathLike, table: Any) -> None:
    """Write a pandas DataFrame. Values repeat, so each different one is spelled once."""
    cells = []
    for column, values in table.items():
        places, distinct = values.factorize()
        spelled = [cell(column, value) for value in distinct.tolist()]
        spelled.append("")  # a missing value has the place -1
        cells.append(map(spelled.__getitem__, places))
    with writing(path) as file:
        _print_cells(file, list(table.columns), zip(*cells, strict=True))


def read_table(path: PathLike) -> Any:
    """Read a pandas DataFrame. A missing text is "", and a missing number NaN."""
    import pandas as pd

    columns = pd.read_csv(path, sep="\t", nrows=0).columns
    table = pd.read_csv(
        path,
        sep="\t",
        dtype={column: str for column in columns if column in TEXT_COLUMNS},
        keep_default_na=False,
        na_values={column: [""] for column in columns if column not in TEXT_COLUMNS},
        converters={"gamma": lambda text: float(text or "nan")},  # exactly, since it is a key
    )
    for column in columns.intersection(TEXT_COLUMNS):
        if any(text.startswith("'") for text in table[column].unique()):
            table[column] = table[column].map(from_text)
    return table
