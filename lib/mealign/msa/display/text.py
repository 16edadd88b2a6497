"""A multiple alignment in a terminal, coloured by confidence."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from mealign.alignment import SHADES, tenths
from mealign.io.rows import words_for
from mealign.msa.display.sheet import Shown, shades_of, shortened


def view(alignment: Shown, width: int, colour: bool) -> str:
    names = shortened(words_for(alignment.names))
    margin = max(len("confidence"), *map(len, names)) + 2
    shades = shades_of(alignment.confidence)
    below = {"structure": alignment.structure, "confidence": tenths(alignment.column_confidence)}
    blocks = []
    for start in range(0, len(alignment.rows[0]), width):
        window = slice(start, start + width)
        lines = []
        for name, row, shade in zip(names, alignment.rows, shades, strict=True):
            letters = row[window]
            if colour:
                runs = _runs(letters, shade[window])
                letters = "".join(
                    t if k < 0 else f"\033[{SHADES[k][1]}m{t}\033[0m" for k, t in runs
                )
            lines.append(f"{name:<{margin}}{letters}")
        lines += [f"{name:<{margin}}{marks[window]}" for name, marks in below.items()]
        blocks.append("\n".join(lines))
    return "\n\n".join(blocks)


def _runs(letters: str, shades: np.ndarray) -> Iterator[tuple[int, str]]:
    start = 0
    for shade, run in groupby(shades.tolist()):
        end = start + len(list(run))
        yield shade, letters[start:end]
        start = end
