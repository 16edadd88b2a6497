"""The small tables, and how their numbers are spelled. Cells are Markdown."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mealign.io.tables import read_table

Rows = Iterator[list[str]]  # the first is the header
NOTHING = "–"
_METHODS = {
    "mealign": "mealign",
    "mealign, Viterbi": "The same, fed Viterbi's paths",
    "muscle": "MUSCLE 5",
    "mafft": "MAFFT G-INS-i",
    "mafft_linsi": "MAFFT L-INS-i",
    "mafft_auto": "`mafft --auto`",
    "mafft_plain": "Plain `mafft`",
    "mafft_add": "`mafft --add`, G-INS-i",
    "kalign": "Kalign 3",
    "kalign4": "Kalign 4",
    "kalign4_accurate": "Kalign 4, accurate",
    "probcons": "ProbCons",
    "clustalw": "ClustalW",
    "fsa": "FSA",
    "biopython": "Biopython",
}


class Published:
    """The tables of a folder. One that is missing, as for want of a peer, has no lines."""

    def __init__(self, folder: Path) -> None:
        self._tables = {path.stem: read_table(path) for path in folder.glob("*.tsv")}

    def lines(self, table: str, **wanted: Any) -> list[pd.Series]:
        """Those that have the wanted value in each named column."""
        lines = self._tables.get(table, pd.DataFrame(columns=list(wanted)))
        for column, value in wanted.items():
            lines = lines[lines[column] == value]
        return [line for _, line in lines.iterrows()]

    def line(self, table: str, **wanted: Any) -> pd.Series | None:
        return next(iter(self.lines(table, **wanted)), None)


def method(name: str) -> str:
    return _METHODS.get(name, f"`{name}`")


def decimal(line: pd.Series | None, column: str, places: int = 3) -> str:
    if line is None or np.isnan(line[column]):
        return NOTHING
    return f"{line[column]:,.{places}f}"


def difference(line: pd.Series | None, column: str, places: int = 3) -> str:
    """With its 95% interval."""
    if line is None or np.isnan(line[column]):
        return NOTHING
    mean = signed(line[column], places)
    low = line[f"{column}_low"]
    high = line[f"{column}_high"]
    if np.isnan(low):
        return mean
    return f"{mean} [{signed(low, places)}, {signed(high, places)}]"


def signed(value: float, places: int) -> str:
    """
    >>> signed(-0.0123, 3), signed(-0.0001, 3)
    ('−0.012', '+0.000')
    """
    return f"{round(value, places) + 0.0:+.{places}f}".replace("-", "−")


def times(ratio: float) -> str:
    """To two digits.

    >>> times(0.0123), times(1.0), times(1234.0)
    ('0.012 ×', '1.0 ×', '1,200 ×')
    """
    if np.isnan(ratio):
        return NOTHING
    rounded = float(f"{ratio:.2g}")
    places = max(0, 1 - int(np.floor(np.log10(rounded))))
    return f"{rounded:,.{places}f} ×"


def bold(text: str, is_bold: bool) -> str:
    return f"**{text}**" if is_bold else text
