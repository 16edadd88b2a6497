"""Read text as it comes: any common encoding and line ending, compressed or not."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

from mealign.alphabet import MAX_LENGTH
from mealign.errors import MealignError, TooLargeError

PathLike = str | os.PathLike[str]
STANDARD_INPUT = "-"
LONGEST_LINE = 16 * MAX_LENGTH  # characters; room for the longest sequence and its gaps

_PACKINGS: dict[str, tuple[re.Pattern[bytes], Any]] = {
    "gzip": (re.compile(rb"\x1f\x8b"), gzip.open),
    "bzip2": (re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"), bz2.open),
    "xz": (re.compile(rb"\xfd7zXZ"), lzma.open),
}

_NOT_TEXT = {
    b"PK\x03\x04": "a Word, Excel or zip file; save or unpack it as plain text",
    b"\xd0\xcf\x11\xe0": "a Word or Excel file; save it as plain text",
    b"{\\rtf": "a Word or rich-text (RTF) file; save it as plain text",
    b"%PDF": "a PDF file, not plain text",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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
    return re.sub(r"(?i)\.(gz|bz2|xz)$", "", os.fspath(path))


def read_lines(path: PathLike) -> Iterator[str]:
    """Stream a file's lines, without their endings. `-` is standard input."""
    count, packing = 0, ""
    try:
        with ExitStack() as stack:
            raw = (
                sys.stdin.buffer
                if path == STANDARD_INPUT
                else stack.enter_context(open(path, "rb"))
            )
            head, stream = _peek(raw)
            while inner := _packing(head):
                packing = inner
                head, stream = _peek(_PACKINGS[packing][1](stream))
            text = io.TextIOWrapper(stream, _encoding(head, path), "mealign-legacy")
            while line := text.readline(LONGEST_LINE + 1):
                count += 1
                if len(line) > LONGEST_LINE:
                    raise TooLargeError(
                        f"{label(path)}, line {count}: the line has over {LONGEST_LINE:,} "
                        f"characters, and a sequence may have at most {MAX_LENGTH:,} residues"
                    )
                yield line.rstrip("\n\x1a").lstrip("\ufeff")
    except EOFError:
        raise MealignError(
            f"{label(path)}: the {packing} data is cut short after line {count}"
        ) from None
    except UnicodeError as error:
        raise MealignError(f"{label(path)}: cannot decode it after line {count}: {error}") from None
    except (OSError, zlib.error, lzma.LZMAError) as error:
        cause = getattr(error, "strerror", None)  # only the system's own errors have one
        cause = cause or f"the {packing} data is damaged after line {count} ({error})"
        raise MealignError(f"{label(path)}: {cause}") from None


def _packing(head: bytes) -> str | None:
    return next((name for name, (magic, _) in _PACKINGS.items() if magic.match(head)), None)


def _encoding(head: bytes, path: PathLike) -> str:
    for magic, kind in _NOT_TEXT.items():
        if head.startswith(magic):
            raise WrongKindOfFile(f"{label(path)}: this is {kind}")
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if b"\0" not in head:
        return "utf-8"
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 3 and min(even, odd) < len(head) / 16:
        return "utf-16-be" if even > odd else "utf-16-le"
    raise WrongKindOfFile(f"{label(path)}: this is a binary file, not plain text")


def _as_legacy(error: UnicodeError) -> tuple[str, int]:
    """Read a byte that is not UTF-8 as Windows' Latin-1; Rfam's own seed file has one."""
    if not isinstance(error, UnicodeDecodeError) or error.encoding != "utf-8":
        raise error
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error("mealign-legacy", _as_legacy)


class _Rejoined(io.RawIOBase):
    """A stream with its first bytes put back, since a pipe cannot be rewound."""

    def __init__(self, head: bytes, rest: Any) -> None:
        self._head, self._rest = head, rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data, self._head = self._head[: len(buffer)], self._head[len(buffer) :]
        data = data or self._rest.read1(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def _peek(stream: Any) -> tuple[bytes, Any]:
    head = stream.read(256)
    return head, io.BufferedReader(_Rejoined(head, stream), 2**16)
