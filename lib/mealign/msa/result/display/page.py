"""A family as a page: one file, with no script.

The letters are plain text. Their colours are pictures behind them, a pixel to a letter, so that a
large alignment opens at once; style rules choose among those.
"""

import base64
import html
import struct
import zlib
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path

import numpy as np

from mealign.alignment import tenths
from mealign.arrays import Bytes
from mealign.msa.result.conservation import PairKind
from mealign.msa.result.display.sheet import (
    ARC_STYLES,
    COLOURS,
    HELIX_KEY,
    PALETTES,
    Sheet,
    shades_of,
    shortened,
    summary,
)
from mealign.msa.result.members import Member

_ROWS_AT_ONCE = 250
_ARCS = 110  # pixels
_PRINTED_COLUMNS = 80  # of a block, which fits A4 and letter paper
_PRINTED_ROWS = 60
_MOST_PRINTED = 2 * 10**6  # cells, which take some four hundred sheets
_IN_VIEW = 120  # columns; a longer alignment has an overview
_STRETCHES = 200  # of an overview, at most
_COLOUR_RULES = "".join(
    f".mealign:has([value={scheme}]:checked) .letters {{ background-image: var(--{scheme}); }}\n"
    f".mealign:has([value={scheme}]:checked) [data-key={scheme}] {{ display: inline; }}\n"
    for scheme in COLOURS
)
_CONFIDENCE_KEY = "The line “confidence” has each column's mean in tenths, and * is 0.95 or more."

Colours = dict[str, Bytes]  # `Sheet.colours`, for each way to colour


def page(sheet: Sheet, title: str, colour: str) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<link rel="icon" href="data:,"><title>{html.escape(title)}</title></head>\n'
        f'<body><h1 style="font: 600 20px system-ui, sans-serif">{html.escape(title)}</h1>\n'
        f"{fragment(sheet, colour, is_whole_page=True)}</body></html>\n"
    )


def fragment(sheet: Sheet, colour: str = "confidence", is_whole_page: bool = False) -> str:
    """It scrolls, with the names and the structure held in view. A notebook may show several, so
    only a whole page has links."""
    alignment = sheet.alignment
    count = len(sheet.letters)
    names = shortened(alignment.names[:count])
    colours = {scheme: sheet.colours(scheme) for scheme in dict.fromkeys((colour, *COLOURS))}
    blocks = []
    for heading, rows in sheet.groups():
        if heading:
            blocks.append(f"<h3>{heading}</h3>")
        for first in rows[::_ROWS_AT_ONCE]:
            window = slice(first, min(first + _ROWS_AT_ONCE, rows.stop))
            blocks.append(_block(sheet, names, colours, window, slice(None)))
    style = Path(__file__).with_suffix(".css").read_text() + _COLOUR_RULES
    cut = f" The first {count} rows are shown." if count < len(alignment.rows) else ""
    parts = [
        f"<style>\n{style}</style>",
        f'<form class="mealign" style="--names:{max(10, *map(len, names))}ch">',
        f"<p>{summary(alignment)}.{cut}</p>",
        *(f'<p class="found">{html.escape(note)}</p>' for note in alignment.notes),
        _keys(colour),
        f"<p>{_CONFIDENCE_KEY}{_hints(sheet, is_whole_page)}</p>",
        _overview(sheet) if is_whole_page else "",
        '<div class="sheet" tabindex="0"><div style="width:max-content">',
        _head(sheet, is_whole_page),
        *blocks,
        "</div></div>",
    ]
    if is_whole_page:
        parts += [_printed(sheet, names, colours), _members(alignment.members)]
    return "\n".join([*parts, "</form>"])


def _hints(sheet: Sheet, has_links: bool) -> str:
    hints = ""
    if sheet.alignment.column_numbers[-1] != sheet.width:
        hints += " Columns have the numbers that they had before masking."
    if has_links and len(sheet.pairs):
        hints += '<span class="on-screen"> Click a bracket to find its partner.</span>'
    return hints


def _block(sheet: Sheet, names: list[str], colours: Colours, rows: slice, columns: slice) -> str:
    pictures = [
        f"--{scheme}:url({_png(pixels[rows, columns], scheme)})"
        for scheme, pixels in colours.items()
    ]
    letters = [row[columns] for row in sheet.alignment.rows[rows]]
    return (
        f'<div class="block"><pre class="names">{_lines(names[rows])}</pre>'
        f'<pre class="letters" style="{";".join(pictures)}">{_lines(letters)}</pre></div>'
    )


def _lines(texts: Iterable[str]) -> str:
    return "\n".join(html.escape(text) or " " for text in texts)


def _above_rows(sheet: Sheet) -> dict[str, str]:
    alignment = sheet.alignment
    return {
        "structure": alignment.structure,
        "consensus": alignment.consensus,
        "confidence": tenths(alignment.column_confidence),
        "column": sheet.ruler,
    }


def _head(sheet: Sheet, has_links: bool) -> str:
    lines = _above_rows(sheet)
    structure, *others = lines.values()
    first_line = _with_links(sheet) if has_links else html.escape(structure)
    height = _ARCS if len(sheet.pairs) else 0
    paths = "".join(
        f'<path {_stroke(kind)} d="{path}"/>' for kind, path in sheet.arcs(1, _ARCS) if path
    )
    return (
        f'<div class="block head"><pre class="names">{_lines(lines)}</pre><div>'
        f'<svg class="arcs" height="{height}" viewBox="0 0 {sheet.width} {_ARCS}" '
        f'preserveAspectRatio="none" role="img" aria-label="base pairs">{paths}</svg>'
        f"<pre>{first_line}\n{_lines(others)}</pre></div></div>"
    )


def _with_links(sheet: Sheet) -> str:
    """The structure. A bracket leads to its partner, and the overview to where a stretch begins."""
    marks = list(map(html.escape, sheet.alignment.structure))
    numbers = sheet.alignment.column_numbers
    pairs = sheet.pairs[:, :2].tolist()
    partners = {column: partner for pair in pairs for column, partner in (pair, pair[::-1])}
    for column in {*partners, *_stretches(sheet)[:-1]}:
        link = ""
        if column in partners:
            partner = partners[column]
            link = f' href="#c{partner}" title="{numbers[column]} pairs with {numbers[partner]}"'
        marks[column] = f'<a id="c{column}"{link}>{marks[column]}</a>'
    return "".join(marks)


def _stretches(sheet: Sheet) -> list[int]:
    """Where each of the overview's begins, and where the last one ends."""
    if sheet.width <= _IN_VIEW:
        return []
    return np.linspace(0, sheet.width, min(sheet.width, _STRETCHES) + 1).astype(int).tolist()


def _overview(sheet: Sheet) -> str:
    alignment = sheet.alignment
    occupancy = alignment.occupancy
    confidence = alignment.column_confidence
    numbers = alignment.column_numbers
    fills = list(PALETTES["confidence"])
    bars = []
    for start, stop in pairwise(_stretches(sheet)):
        filled = occupancy[start:stop].mean()
        mean = np.average(confidence[start:stop], weights=occupancy[start:stop] + 1e-9)
        fill = fills[int(shades_of(np.array(mean)))]
        place = f'x="{start}" width="{stop - start}"'
        title = f"From column {numbers[start]}: confidence {mean:.2f}"
        bars.append(
            f'<rect {place} y="{1 - filled:.2f}" height="{filled:.2f}" fill="{fill}"/>'
            f'<a href="#c{start}"><title>{title}</title><rect {place} height="1"/></a>'
        )
    if not bars:
        return ""
    return (
        "<p>The whole length, coloured by confidence. A bar's height is the share of the rows that "
        'fill it.<span class="on-screen"> Click to go there.</span></p>'
        f'<svg class="overview" viewBox="0 0 {sheet.width} 1" preserveAspectRatio="none" '
        f'shape-rendering="crispEdges">{"".join(bars)}</svg>'
    )


def _printed(sheet: Sheet, names: list[str], colours: Colours) -> str:
    """All of it, wrapped."""
    if sheet.letters.size > _MOST_PRINTED:
        return '<p class="printed found">This alignment is too large to print.</p>'
    above = _above_rows(sheet)
    sections = []
    for start in range(0, sheet.width, _PRINTED_COLUMNS):
        columns = slice(start, start + _PRINTED_COLUMNS)
        head = (
            f'<div class="block head"><pre class="names">{_lines(above)}</pre>'
            f"<pre>{_lines(line[columns] for line in above.values())}</pre></div>"
        )
        for first in range(0, len(names), _PRINTED_ROWS):
            rows = _block(sheet, names, colours, slice(first, first + _PRINTED_ROWS), columns)
            sections.append(f"<section>{head}{rows}</section>")
    return f'<div class="printed">{"".join(sections)}</div>'


def _stroke(kind: PairKind) -> str:
    colour, dashes, _ = ARC_STYLES[kind]
    return f'stroke="{colour}" stroke-dasharray="{dashes or "none"}"'


def _keys(chosen: str) -> str:
    buttons = ""
    meanings = ""
    for scheme in COLOURS:
        checked = " checked" if scheme == chosen else ""
        buttons += (
            f'<label><input type="radio" name="colour" value="{scheme}"{checked}> {scheme}</label>'
        )
        meanings += f'<span data-key="{scheme}">{_key_of(scheme)}</span>'
    arcs = "".join(
        f'<svg width="22" height="8"><path {_stroke(kind)} '
        f'stroke-width="2" d="M0 4h22"/></svg>{text}'
        for kind, (_, _, text) in ARC_STYLES.items()
    )
    return (
        f'<p class="key">Colour by {buttons}{meanings}</p>'
        f'<p class="key on-screen">Base pairs:{arcs}</p>'
    )


def _key_of(scheme: str) -> str:
    if scheme == "helix":
        return HELIX_KEY
    palette = PALETTES[scheme].items()
    return " ".join(f'<span style="background:{fill}">{text}</span>' for fill, text in palette)


def _members(members: tuple[Member, ...]) -> str:
    if not members:
        return ""
    rows = "".join(map(_member_row, members))
    return (
        "<h2>What the screen found</h2><table><thead><tr><th>Sequence</th><th>Length</th>"
        f"<th>Confidence</th><th>Finding</th></tr></thead><tbody>\n{rows}</tbody></table>"
    )


def _member_row(member: Member) -> str:
    findings = _findings(member)
    last_cell = f'<td class="found">{findings}</td>' if findings else "<td>belongs whole</td>"
    return (
        f"<tr><td>{html.escape(member.name)}</td><td>{member.length:,}</td>"
        f"<td>{member.mean_confidence:.2f}</td>{last_cell}</tr>\n"
    )


def _findings(member: Member) -> str:
    findings = {
        "no evidence of a relation": not member.is_related,
        "on the other strand": member.strand == "-",
        f"only {member.start + 1:,} to {member.end:,} belongs": member.has_flanks,
        f"{member.left_out:,} left out": member.left_out,
    }
    return "; ".join(text for text, applies in findings.items() if applies)


def _png(pixels: Bytes, scheme: str) -> str:
    """A data address for an image with a palette."""
    parts = {
        b"IHDR": struct.pack(">IIBBBBB", pixels.shape[1], len(pixels), 8, 3, 0, 0, 0),
        b"PLTE": bytes.fromhex("ffffff" + "".join(PALETTES[scheme]).replace("#", "")),
        b"IDAT": zlib.compress(np.pad(pixels, ((0, 0), (1, 0))).tobytes()),
        b"IEND": b"",
    }
    chunks = (
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in parts.items()
    )
    image = b"\x89PNG\r\n\x1a\n" + b"".join(chunks)
    return "data:image/png;base64," + base64.b64encode(image).decode()
