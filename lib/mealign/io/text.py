"""Read text as it comes: any common encoding and line ending, compressed or not."""

import codecs
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import webencodings

from mealign.alphabet import MAX_LENGTH
from mealign.errors import MealignError, TooLargeError

PathLike = str | os.PathLike[str]
STANDARD_INPUT = "-"
LONGEST_LINE = 16 * MAX_LENGTH  # characters; room for the longest sequence and its gaps
COMPRESSIONS = ("gz", "bz2", "xz", "zst")  # as files' names end

_REFUSED = {
    b"PK\x03\x04": "a Word, Excel or zip file; save or unpack it as plain text",
    b"\xd0\xcf\x11\xe0": "a Word or Excel file; save it as plain text",
    b"{\\rtf": "a Word or rich-text (RTF) file; save it as plain text",
    b"%PDF": "a PDF file, not plain text",
    codecs.BOM_UTF32_LE: "UTF-32 text; save it as UTF-8",
    codecs.BOM_UTF32_BE: "UTF-32 text; save it as UTF-8",
}
# Without its mark, UTF-16 shows by the zero beside each ASCII character.
_UNMARKED = {"utf-16le": rb"([^\0]\0){2}", "utf-16be": rb"(\0[^\0]){2}"}


class WrongKindOfFile(MealignError):
    """The file is of some other kind altogether, rather than a damaged one of the right kind."""


def label(path: PathLike) -> str:
    """A file's name in messages."""
    return "standard input" if path == STANDARD_INPUT else os.fspath(path)


def unpacked_name(path: PathLike) -> str:
    """A file's name without the ending of its compression.

    >>> unpacked_name("seed.sto.xz")
    'seed.sto'
    """
    return re.sub(rf"(?i)\.({'|'.join(COMPRESSIONS)})$", "", os.fspath(path))


@contextmanager
def unpacked(path: PathLike) -> Iterator[Any]:
    """A file's bytes, decompressed. `-` is standard input."""
    from xopen import xopen  # it takes a while to import

    if path == STANDARD_INPUT:
        yield xopen(sys.stdin.buffer, "rb", threads=0)
        return
    # xopen would go by a name's ending, but a browser may unpack a file and keep its name.
    with (
        open(path, "rb") as file,
        open(file.fileno(), "rb", closefd=False) as nameless,
        xopen(nameless, "rb", threads=0) as content,
    ):
        yield content


def read_lines(path: PathLike) -> Iterator[str]:
    """Stream a file's lines, without their endings. `-` is standard input."""
    count = 0
    try:
        with unpacked(path) as content:
            encoding = _encoding(content.peek(256)[:256], path)
            text = io.TextIOWrapper(content, encoding, errors="mealign-legacy")
            while line := text.readline(LONGEST_LINE + 1):
                count += 1
                if len(line) > LONGEST_LINE:
                    raise TooLargeError(
                        f"{label(path)}, line {count}: the line has over {LONGEST_LINE:,} "
                        f"characters, and a sequence may have at most {MAX_LENGTH:,} residues"
                    )
                yield line.rstrip("\n\x1a").lstrip("\ufeff")
    except (MealignError, MemoryError):
        raise
    except EOFError:
        raise MealignError(
            f"{label(path)}: the compressed data is cut short after line {count}"
        ) from None
    except UnicodeError as error:
        raise MealignError(f"{label(path)}: cannot decode it after line {count}: {error}") from None
    except Exception as error:  # each of xopen's decompressors has a class of its own
        cause = getattr(error, "strerror", None)  # only the system's own errors have one
        cause = cause or f"the compressed data is damaged after line {count} ({error})"
        raise MealignError(f"{label(path)}: {cause}") from None


def _encoding(head: bytes, path: PathLike) -> str:
    for magic, kind in _REFUSED.items():
        if head.startswith(magic):
            raise WrongKindOfFile(f"{label(path)}: this is {kind}")
    fitting = (name for name, pattern in _UNMARKED.items() if re.match(pattern, head))
    text, encoding = webencodings.decode(head, fallback_encoding=next(fitting, "utf-8"))
    if "\0" in text:
        raise WrongKindOfFile(f"{label(path)}: this is a binary file, not plain text")
    return str(encoding.name)


def _as_legacy(error: UnicodeError) -> tuple[str, int]:
    """Read a byte that is not UTF-8 as Windows' Latin-1; Rfam's own seed file has one."""
    if not isinstance(error, UnicodeDecodeError) or error.encoding != "utf-8":
        raise error
    byte = error.object[error.start : error.start + 1]
    character = byte.decode("cp1252", "ignore") or byte.decode("latin-1")
    return character, error.start + 1


codecs.register_error("mealign-legacy", _as_legacy)
