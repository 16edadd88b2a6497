"""Tab-separated tables. Names stay text, whatever they look like."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TextIO

from mealign.io.output import writing
from mealign.io.text import PathLike, read_lines

# A family called NA, 007 or 1e5 must not become a number.
TEXT_COLUMNS = (
    *("pair", "family", "group", "split", "name_x", "name_y", "title", "rna_type"),
    *("row_x", "row_y", "model", "decoder", "scheme", "band", "failure", "best_other"),
)


def cell(column: str, value: Any) -> str:
    """Six decimals, but γ in full; nothing for a missing value."""
    if value is None or value != value:
        return ""
    if not isinstance(value, float):
        return str(value)
    return repr(float(value)) if column == "gamma" else f"{round(value, 6) + 0.0:.6f}"


def write_rows(path: PathLike, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with writing(path) as file:
        print_rows(file, columns, rows)


def print_rows(file: TextIO, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    writer = csv.writer(file, delimiter="\t", lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(map(cell, columns, row) for row in rows)


def read_rows(path: PathLike) -> Iterator[dict[str, str]]:
    csv.field_size_limit(2**30)
    return csv.DictReader(read_lines(path), delimiter="\t")


def write_table(path: PathLike, table: Any) -> None:
    """From a pandas DataFrame."""
    write_rows(path, list(table.columns), table.itertuples(index=False))


def read_table(path: PathLike) -> Any:
    """As a pandas DataFrame. A missing text is "", and a missing number NaN."""
    import pandas as pd

    columns = pd.read_csv(path, sep="\t", nrows=0).columns
    return pd.read_csv(
        path,
        sep="\t",
        dtype={column: str for column in columns if column in TEXT_COLUMNS},
        keep_default_na=False,
        na_values={column: [""] for column in columns if column not in TEXT_COLUMNS},
        converters={"gamma": lambda text: float(text or "nan")},  # exactly, since it is a key
    )
