"""A multiple alignment in a terminal, coloured by confidence."""

from itertools import groupby

from mealign.alignment import SHADES, tenths
from mealign.arrays import Integers
from mealign.io.rows import words_for
from mealign.msa.result.display.sheet import shades_of, shortened
from mealign.msa.result.scored import ScoredAlignment


def view(alignment: ScoredAlignment, width: int = 60, colour: bool = False) -> str:
    names = shortened(words_for(alignment.names))
    margin = max(len("confidence"), *map(len, names)) + 2
    shades = shades_of(alignment.confidence)
    below = {"structure": alignment.structure, "confidence": tenths(alignment.column_confidence)}
    blocks = []
    for start in range(0, alignment.width, width):
        window = slice(start, start + width)
        lines = []
        for name, row, row_shades in zip(names, alignment.rows, shades, strict=True):
            letters = _coloured(row[window], row_shades[window]) if colour else row[window]
            lines.append(f"{name:<{margin}}{letters}")
        lines += [f"{name:<{margin}}{marks[window]}" for name, marks in below.items()]
        blocks.append("\n".join(lines))
    return "\n\n".join(blocks)


def _coloured(letters: str, shades: Integers) -> str:
    parts = []
    start = 0
    for shade, run in groupby(shades.tolist()):
        end = start + len(list(run))
        text = letters[start:end]
        is_gap = shade < 0
        parts.append(text if is_gap else f"\033[{SHADES[shade].ansi}m{text}\033[0m")
        start = end
    return "".join(parts)
