"""NEXUS as commands, each a list of words. Comments are dropped, and quotes are taken off."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from mealign.io.records import Lines, Source

_PIECE = re.compile(r"\s+|[;=\[]|[^\s;=\[]+")
_QUOTED = re.compile(r"'((?:[^']|'')*)'(?!')" + r'|"([^"]*)"')
_LONGEST_QUOTE = 100_000  # characters
_BRACKET = re.compile(r"[\[\]]")


class Word(NamedTuple):
    text: str
    line: int
    is_quoted: bool = False
    is_attached: bool = False  # to the word before it, with no space between


def commands(lines: Lines, source: Source) -> Iterator[list[Word]]:
    """Without their semicolons. The last may lack one."""
    command: list[Word] = []
    for word in _words(lines, source):
        if word.text != ";" or word.is_quoted:
            command.append(word)
        elif command:
            yield command
            command = []
    if command:
        yield command


def _words(lines: Lines, source: Source) -> Iterator[Word]:
    depth = opened = 0  # comments nest
    quote = ""  # the start of a quoted word that goes on in the next line
    for number, given in lines:
        line = quote + given
        quote = ""
        place = 0
        is_attached = False
        while place < len(line):
            if depth:
                bracket = _BRACKET.search(line, place)
                depth += 0 if not bracket else 1 if bracket[0] == "[" else -1
                place = bracket.end() if bracket else len(line)
            elif line[place] in "'\"":
                if not (quoted := _QUOTED.match(line, place)):
                    quote = line[place:] + " "
                    opened = opened if place == 0 and line != given else number
                    break
                yield Word(
                    quoted[2] if quoted[1] is None else quoted[1].replace("''", "'"), number, True
                )
                place = quoted.end()
                is_attached = False
            else:
                piece = next(_PIECE.finditer(line, place))[0]
                place += len(piece)
                if piece == "[":
                    depth = 1
                    opened = number
                elif not piece.isspace():
                    yield Word(piece, number, False, is_attached)
                is_attached = not piece.isspace() and piece != "["
        if len(quote) > _LONGEST_QUOTE:
            break
    if depth or quote:
        raise source.error(
            opened, f"not valid NEXUS: a {'comment' if depth else 'quote'} is never closed"
        )
