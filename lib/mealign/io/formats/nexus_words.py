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
    """Each command's words, without its semicolon. The last command may lack one."""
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
    depth = 0  # of comments, which nest
    open_quote = ""  # the start of a quoted word that goes on in the next line
    opened_at = 0  # the line on which the latest comment or open quote began
    for number, new_text in lines:
        line = open_quote + new_text
        continues_quote = bool(open_quote)
        open_quote = ""
        place = 0
        is_attached = False
        while place < len(line):
            if depth:
                bracket = _BRACKET.search(line, place)
                if not bracket:
                    break
                depth += 1 if bracket[0] == "[" else -1
                place = bracket.end()
            elif line[place] in "'\"":
                quoted = _QUOTED.match(line, place)
                if not quoted:
                    open_quote = line[place:] + " "
                    if place > 0 or not continues_quote:
                        opened_at = number
                    break
                in_single, in_double = quoted.groups()
                text = in_double if in_single is None else in_single.replace("''", "'")
                yield Word(text, number, is_quoted=True)
                place = quoted.end()
                is_attached = False
            else:
                piece = next(_PIECE.finditer(line, place))[0]
                place += len(piece)
                if piece == "[":
                    depth = 1
                    opened_at = number
                    is_attached = False
                elif piece.isspace():
                    is_attached = False
                else:
                    yield Word(piece, number, is_attached=is_attached)
                    is_attached = True
        if len(open_quote) > _LONGEST_QUOTE:
            break

    if depth or open_quote:
        what = "comment" if depth else "quote"
        raise source.error(opened_at, f"not valid NEXUS: a {what} is never closed")
