"""A family as a page: one file, with no script.

The letters are plain text. Their colours are pictures behind them, a pixel to a letter, so that a
large alignment opens at once; style rules choose among those.
"""

import base64
import html
import struct
import zlib

import numpy as np

from mealign.alignment import tenths
from mealign.arrays import Bytes
from mealign.msa.conservation import PairKind
from mealign.msa.display.sheet import (
    ARC_STYLES,
    COLOURS,
    HELIX_KEY,
    PALETTES,
    Sheet,
    shortened,
    summary,
)
from mealign.msa.members import Member

_ROWS_AT_ONCE = 250
_ARCS = 110  # pixels
_STYLE = (
    """<style>
.mealign { font: 14px/1.45 system-ui, sans-serif; color: #1c1c1c; background: #fff; }
.mealign p { margin: .5em 0; }
.mealign label { margin-right: .8em; }
.mealign .key span { padding: 0 .5ch; }
.mealign .key svg { margin: 0 .4ch 0 1ch; }
.mealign .sheet { overflow: auto; max-height: 78vh; border: 1px solid #ccc; }
.mealign .block { display: flex; width: max-content; background: #fff; }
.mealign .head { position: sticky; top: 0; z-index: 2;
  border-bottom: 1px solid #ccc;
  align-items: stretch; }
.mealign .block pre { font: 13px/16px monospace; margin: 0; padding: 0; border: 0;
  white-space: pre; color: #1c1c1c; background-color: #fff; font-variant-ligatures: none; }
.mealign .block .names { position: sticky; left: 0; z-index: 1; width: var(--names); flex: none;
  padding: 0 1ch; overflow: hidden; border-right: 1px solid #ccc; background: #fff;
  align-content: end; }
.mealign .block .letters { background-size: 100% 100%; image-rendering: pixelated; }
.mealign .arcs { display: block; width: 100%; contain: size; fill: none; }
.mealign .arcs path { vector-effect: non-scaling-stroke; stroke-width: 1.5; }
.mealign h3 { position: sticky; left: 0; margin: 0; padding: 2px 1ch; font-size: 13px;
  background: #e8e8e8; }
.mealign table { border-collapse: collapse; }
.mealign td, .mealign th { padding: 1px 1.5ch 1px 0; text-align: left; overflow-wrap: anywhere; }
.mealign .found { color: #a33d00; }
.mealign [data-key] { display: none; }
"""
    + "".join(
        f".mealign:has([value={by}]:checked) .letters {{ background-image: var(--{by}); }}\n"
        f".mealign:has([value={by}]:checked) [data-key={by}] {{ display: inline; }}\n"
        for by in COLOURS
    )
    + "</style>"
)


def page(sheet: Sheet, title: str, colour: str) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<link rel="icon" href="data:,"><title>{html.escape(title)}</title></head>\n'
        f'<body><h1 style="font: 600 20px system-ui, sans-serif">{html.escape(title)}</h1>\n'
        f"{fragment(sheet, colour, with_members=True)}</body></html>\n"
    )


def fragment(sheet: Sheet, colour: str = "confidence", with_members: bool = False) -> str:
    """It scrolls, with the names and the structure held in view."""
    alignment, count = sheet.alignment, len(sheet.letters)
    names = [shortened(name) for name in alignment.names[:count]]
    colours = {by: sheet.colours(by) for by in dict.fromkeys((colour, *COLOURS))}
    blocks = []
    for heading, rows in sheet.groups():
        blocks += [f"<h3>{heading}</h3>"] * bool(heading)
        for first in rows[::_ROWS_AT_ONCE]:
            some = slice(first, min(first + _ROWS_AT_ONCE, rows.stop))
            pictures = ";".join(f"--{by}:url({_png(own[some], by)})" for by, own in colours.items())
            blocks.append(
                f'<div class="block"><pre class="names">{_lines(names[some])}</pre>'
                f'<pre class="letters" style="{pictures}">'
                f"{_lines(alignment.rows[some])}</pre></div>"
            )
    cut = f" The first {count} rows are shown." if count < len(alignment.rows) else ""
    notes = "".join(f'<p class="found">{html.escape(note)}</p>' for note in alignment.notes)
    return (
        f'{_STYLE}<form class="mealign" style="--names:{max(10, *map(len, names))}ch">'
        f"<p>{summary(alignment)}.{cut}</p>{notes}{_keys(colour)}\n"
        f'<div class="sheet" tabindex="0"><div style="width:max-content">'
        f"{_head(sheet)}\n{chr(10).join(blocks)}</div></div>"
        f"{_members(alignment.members) * with_members}</form>"
    )


def _lines(texts: list[str] | tuple[str, ...]) -> str:
    return "\n".join(html.escape(text) or " " for text in texts)


def _head(sheet: Sheet) -> str:
    alignment, height = sheet.alignment, _ARCS * bool(len(sheet.pairs))
    lines = {
        "structure": alignment.structure,
        "consensus": alignment.consensus,
        "confidence": tenths(alignment.column_confidence),
        "column": sheet.ruler,
    }
    paths = "".join(
        f'<path {_stroke(kind)} d="{path}"/>' for kind, path in sheet.arcs(1, _ARCS) if path
    )
    return (
        f'<div class="block head"><pre class="names">{_lines(list(lines))}</pre><div>'
        f'<svg class="arcs" height="{height}" viewBox="0 0 {sheet.width} '
        f'{_ARCS}" preserveAspectRatio="none" '
        f'role="img" aria-label="base pairs">{paths}</svg><pre>'
        f"{_lines(list(lines.values()))}</pre></div></div>"
    )


def _stroke(kind: PairKind) -> str:
    colour, dashes, _ = ARC_STYLES[kind]
    return f'stroke="{colour}" stroke-dasharray="{dashes or "none"}"'


def _keys(chosen: str) -> str:
    buttons = "".join(
        f'<label><input type="radio" name="colour" '
        f'value="{by}"{" checked" * (by == chosen)}> {by}</label>'
        for by in COLOURS
    )
    keys = {
        by: " ".join(f'<span style="background:{c}">{text}</span>' for c, text in own.items())
        for by, own in PALETTES.items()
    }
    meanings = "".join(
        f'<span data-key="{by}">{key}</span>' for by, key in (keys | {"helix": HELIX_KEY}).items()
    )
    arcs = "".join(
        f'<svg width="22" height="8"><path {_stroke(kind)} '
        f'stroke-width="2" d="M0 4h22"/></svg>{text}'
        for kind, (_, _, text) in ARC_STYLES.items()
    )
    return f'<p class="key">Colour by {buttons}{meanings}</p><p class="key">Base pairs:{arcs}</p>'


def _members(members: tuple[Member, ...]) -> str:
    if not members:
        return ""
    rows = "".join(
        f"<tr><td>{html.escape(member.name)}</td><td>{member.length:,}</td><td>{member.mean_confidence:.2f}</td>"
        + (
            f'<td class="found">{found}</td></tr>\n'
            if (found := _findings(member))
            else "<td>belongs whole</td></tr>\n"
        )
        for member in members
    )
    return (
        "<h2>What the screen found</h2><table><thead><tr><th>Sequence</th><th>Length</th>"
        f"<th>Confidence</th><th>Finding</th></tr></thead><tbody>\n{rows}</tbody></table>"
    )


def _findings(member: Member) -> str:
    found = {
        "no evidence of a relation": not member.is_related,
        "on the other strand": member.strand == "-",
        f"only {member.start + 1:,} to {member.end:,} belongs": member.has_flanks,
        f"{member.left_out:,} left out": member.left_out,
    }
    return "; ".join(text for text, applies in found.items() if applies)


def _png(places: Bytes, by: str) -> str:
    """A data address for an image with a palette."""
    parts = {
        b"IHDR": struct.pack(">IIBBBBB", places.shape[1], len(places), 8, 3, 0, 0, 0),
        b"PLTE": bytes.fromhex("ffffff" + "".join(PALETTES[by]).replace("#", "")),
        b"IDAT": zlib.compress(np.pad(places, ((0, 0), (1, 0))).tobytes()),
        b"IEND": b"",
    }
    chunks = (
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in parts.items()
    )
    return (
        "data:image/png;base64,"
        + base64.b64encode(b"\x89PNG\r\n\x1a\n" + b"".join(chunks)).decode()
    )
