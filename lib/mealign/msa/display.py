"""A multiple alignment to look at, coloured by confidence: in a terminal, a notebook or a page."""

import html
from collections.abc import Iterator
from itertools import groupby
from typing import Protocol

import numpy as np

from mealign.alignment import SHADES, tenths
from mealign.arrays import Floats
from mealign.io.rows import words_for

_LONGEST_NAME = 30
_NOTEBOOK_ROWS = 200
_STYLE = """<style>
.mealign { font: 14px/1.4 system-ui, sans-serif; color: #1c1c1c; background: #fff; }
.mealign .sheet { overflow: auto; max-height: 82vh; border: 1px solid #ccc; }
.mealign table { border-collapse: separate; border-spacing: 0; font: 13px/1.25 monospace; }
.mealign table th, .mealign table td { white-space: pre; padding: 0 .6ch; text-align: left;
  background: #fff; color: #1c1c1c; font-weight: 400; }
.mealign table th { position: sticky; left: 0; border-right: 1px solid #ccc; }
.mealign thead { position: sticky; top: 0; z-index: 1; box-shadow: 0 1px #ccc; }
.mealign .c0 { background: #f2a977; } .mealign .c1 { background: #fbe3a8; }
.mealign .c2 { background: #d3e8f7; }
</style>"""
_KEY = (
    '<span class="c2">0.85 or more</span>, <span class="c1">from 0.5</span>, '
    '<span class="c0">under 0.5</span>'
)


class Shown(Protocol):
    """What is shown of a `MultipleAlignment`."""

    @property
    def names(self) -> tuple[str, ...]: ...
    @property
    def rows(self) -> tuple[str, ...]: ...
    @property
    def confidence(self) -> Floats: ...
    @property
    def structure(self) -> str: ...


def text(alignment: Shown, width: int, colour: bool) -> str:
    names = [_shortened(word) for word in words_for(alignment.names)]
    margin, shades = max(len("confidence"), *map(len, names)) + 2, _shades(alignment)
    below = {"structure": alignment.structure, "confidence": _by_column(alignment)}
    blocks = []
    for start in range(0, len(alignment.rows[0]), width):
        window, lines = slice(start, start + width), []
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


def summary(alignment: Shown) -> str:
    rows, columns = alignment.confidence.shape
    pairs = alignment.structure.count("(")
    return (
        f"{_counted(rows, 'sequence')}, {_counted(columns, 'column')}, mean confidence "
        f"{np.nanmean(alignment.confidence):.1%}, {_counted(pairs, 'base pair')}"
    )


def _counted(number: int, thing: str) -> str:
    return f"1 {thing}" if number == 1 else f"{number:,} {thing}s"


def fragment(alignment: Shown, most_rows: int | None = _NOTEBOOK_ROWS) -> str:
    """One table that scrolls, with the names and the structure held in view."""

    def line(name: str, cells: str) -> str:
        label = html.escape(_shortened(name))
        return f'<tr><th title="{html.escape(name)}">{label}</th><td>{cells}</td></tr>\n'

    def coloured(row: str, shades: np.ndarray) -> str:
        runs = ((k, html.escape(letters)) for k, letters in _runs(row, shades))
        return "".join(t if k < 0 else f'<span class="c{k}">{t}</span>' for k, t in runs)

    ruler = "".join(f"{column:>10}" for column in range(10, len(alignment.rows[0]) + 1, 10))
    head = {"column": ruler, "structure": alignment.structure, "confidence": _by_column(alignment)}
    shown = list(zip(alignment.names, alignment.rows, _shades(alignment), strict=True))[:most_rows]
    cut = f" The first {len(shown)} rows are shown." if len(shown) < len(alignment.rows) else ""
    return (
        f'{_STYLE}<div class="mealign"><p>{summary(alignment)}. Confidence: {_KEY}.{cut}</p>\n'
        '<div class="sheet" tabindex="0"><table><thead>\n'
        f"{''.join(line(name, marks) for name, marks in head.items())}</thead><tbody>\n"
        f"{''.join(line(name, coloured(row, shade)) for name, row, shade in shown)}"
        "</tbody></table></div></div>"
    )


def page(alignment: Shown, title: str) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<link rel="icon" href="data:,"><title>{html.escape(title)}</title></head>\n'
        f'<body><h1 style="font: 600 20px system-ui, sans-serif">{html.escape(title)}</h1>\n'
        f"{fragment(alignment, None)}</body></html>\n"
    )


def _shades(alignment: Shown) -> np.ndarray:
    """Each cell's place in `SHADES`, or -1 at a gap."""
    places = np.digitize(alignment.confidence, [shade[0] for shade in SHADES[:-1]])
    return np.where(np.isnan(alignment.confidence), -1, places)


def _by_column(alignment: Shown) -> str:
    return tenths(np.nanmean(alignment.confidence, axis=0))


def _runs(letters: str, shades: np.ndarray) -> Iterator[tuple[int, str]]:
    start = 0
    for shade, run in groupby(shades.tolist()):
        end = start + len(list(run))
        yield shade, letters[start:end]
        start = end


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 9]}…{name[-8:]}"
