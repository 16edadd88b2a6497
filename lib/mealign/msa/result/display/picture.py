"""A family as a figure in SVG, all in vectors."""

import html
from collections.abc import Iterator

import numpy as np

from mealign.arrays import Bytes
from mealign.msa.result.display.sheet import ARC_STYLES, HELIX_KEY, PALETTES, Sheet, shortened

_STEP = 7.2  # a letter's width, in pixels
_LINE = 15  # its height
_ARCS = 100  # the height of the tallest arc
_EDGE = 8  # the margin
_BASELINE = 11.5


def svg(sheet: Sheet, colour: str) -> str:
    alignment = sheet.alignment
    colours = sheet.colours(colour)
    names = shortened(alignment.names)
    left = round(_STEP * (max(10, *map(len, names)) + 1))
    top = _ARCS if len(sheet.pairs) else 0
    parts = [
        f'<path fill="none" stroke="{ARC_STYLES[kind][0]}" stroke-width="1.4" '
        f'stroke-dasharray="{ARC_STYLES[kind][1] or "none"}" d="{path}"/>'
        for kind, path in sheet.arcs(_STEP, _ARCS)
        if path
    ]

    def line(name: str, letters: str, style: str = "") -> None:
        nonlocal top
        y = top + _BASELINE
        parts.append(f'<text x="{-left}" y="{y:g}"{style}>{html.escape(name)}</text>')
        if letters:
            length = f"{len(letters) * _STEP:.1f}"
            parts.append(
                f'<text y="{y:g}" textLength="{length}"{style}>{html.escape(letters)}</text>'
            )
        top += _LINE

    line("consensus", alignment.consensus, ' font-weight="bold"')
    for heading, rows in sheet.groups():
        if heading:
            line(heading, "", ' font-style="italic"')
        parts += _backgrounds(colours[rows.start : rows.stop], colour, top)
        for row in rows:
            line(names[row], alignment.rows[row])
    for column in range(10, sheet.width + 1, 10):
        parts.append(
            f'<text x="{column * _STEP:.1f}" y="{top + _BASELINE:g}" '
            f'text-anchor="end" fill="#666">{alignment.column_numbers[column - 1]}</text>'
        )
    parts += _keys(colour, -left, top + 1.5 * _LINE)
    width = round(max(left + sheet.width * _STEP, 480)) + 2 * _EDGE
    height = top + 4 * _LINE + 2 * _EDGE
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" '
        'font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" '
        'font-size="12" fill="#1c1c1c">\n'
        f'<rect width="{width}" height="{height}" fill="#fff"/>\n<g '
        f'transform="translate({left + _EDGE} {_EDGE})">\n' + "\n".join(parts) + "\n</g></svg>\n"
    )


def _backgrounds(colours: Bytes, scheme: str, top: int) -> Iterator[str]:
    """A path for each colour, in units of cells."""
    for number, fill in enumerate(PALETTES[scheme], 1):
        rows, edges = np.nonzero(np.diff(colours == number, axis=1, prepend=False, append=False))
        runs = zip(rows[::2].tolist(), edges[::2].tolist(), edges[1::2].tolist(), strict=True)
        if path := "".join(f"M{start} {row}H{end}v1H{start}z" for row, start, end in runs):
            yield (
                f'<path fill="{fill}" transform="translate(0 {top}) '
                f'scale({_STEP} {_LINE})" d="{path}"/>'
            )


def _keys(scheme: str, left: float, top: float) -> Iterator[str]:
    def label(x: float, y: float, text: str) -> str:
        return f'<text x="{x:g}" y="{y + _BASELINE:g}">{html.escape(text)}</text>'

    x = left
    for stroke, dashes, text in ARC_STYLES.values():
        yield (
            f'<path stroke="{stroke}" stroke-width="2" '
            f'stroke-dasharray="{dashes or "none"}" d="M{x:g} {top + 7:g}h18"/>'
        )
        yield label(x + 22, top, text)
        x += 36 + _STEP * len(text)
    top += _LINE + 3
    yield label(left, top, HELIX_KEY if scheme == "helix" else f"{scheme}:")
    x = left + _STEP * (len(scheme) + 2)
    for fill, text in PALETTES[scheme].items():
        if text:
            yield f'<rect x="{x:g}" y="{top + 1:g}" width="12" height="12" fill="{fill}"/>'
            yield label(x + 16, top, text)
            x += 30 + _STEP * len(text)
