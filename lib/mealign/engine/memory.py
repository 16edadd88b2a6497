"""The limit on work space, and how threads share it."""

import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mealign.errors import MealignError, TooLargeError

DEFAULT_LIMIT = "1.5G"
_UNITS = {"": 1, "K": 2**10, "M": 2**20, "G": 2**30, "T": 2**40}
_KEPT = 2**27  # a buffer up to this size is reused, since touching fresh pages is slow
_spare: list[NDArray[np.uint8]] = []

Size = int | float | str | None


def memory_limit(max_memory: Size = None) -> int:
    """Bytes, from a number or a text such as `4G`; else from MEALIGN_MAX_MEMORY or the default.

    >>> memory_limit("1.5 GB")
    1610612736
    """
    if max_memory is None:
        where = "MEALIGN_MAX_MEMORY"
        text = os.environ.get(where) or DEFAULT_LIMIT
    else:
        where = "max_memory"
        text = str(max_memory)
    match = re.fullmatch(r"(\d+\.?\d*(?:E\+?\d+)?) *([KMGT]?)I?B?", text.strip().upper())
    size = int(float(match[1]) * _UNITS[match[2]]) if match else 0
    if size < 2**20:
        raise MealignError(f"{where} must be a size of 1M or more, such as 500M or 4G: {text!r}")
    return size


def spell_size(size: float) -> str:
    """A size rounded up, as `memory_limit` reads it."""
    unit = next(unit for unit in "MGT" if size < 1000 * _UNITS[unit] or unit == "T")
    tenths = np.ceil(size / _UNITS[unit] * 10)
    return f"{tenths / 10:g}{unit}"


def require(need: float, limit: int, what: str) -> None:
    if need > limit:
        raise TooLargeError(
            f"{what} needs {spell_size(need)} of memory and the limit is {spell_size(limit)}; "
            "raise it with --max-memory, max_memory= or MEALIGN_MAX_MEMORY"
        )


class Space:
    """One buffer, handed out as arrays that start on cache lines."""

    def __init__(self, buffer: NDArray[np.uint8]) -> None:
        self._buffer = buffer
        self.used = -buffer.ctypes.data % 64

    def take(self, count: int, dtype: Any) -> NDArray[Any]:
        size = count * np.dtype(dtype).itemsize
        start = self.used
        padding = -size % 64
        self.used += size + padding
        if start + size > len(self._buffer):
            raise MemoryError("a work space was planned too small")
        return self._buffer[start : start + size].view(dtype)


class Budget:
    """Makes threads wait for their turn rather than pass the limit together.

    A thread holds one reservation at a time, so none waits while it keeps another waiting.
    """

    def __init__(self, limit: int, stated: int | None = None) -> None:
        """`stated` is the user's limit, where this is only a part of it."""
        self.limit = limit
        self.stated = stated or limit
        self._in_use = 0
        self._changed = threading.Condition()

    def require(self, size: float, what: str) -> None:
        require(size + self.stated - self.limit, self.stated, what)

    def less(self, size: int) -> "Budget":
        """A budget of its own, for what `size` leaves of this one."""
        return Budget(self.limit - size, self.stated)

    @contextmanager
    def reserved(self, size: int) -> Iterator[None]:
        """Wait until `size` bytes are free, for work that takes its memory itself."""
        with self._changed:
            self._changed.wait_for(lambda: not self._in_use or self._in_use + size <= self.limit)
            self._in_use += size
        try:
            yield
        finally:
            with self._changed:
                self._in_use -= size
                self._changed.notify_all()

    @contextmanager
    def space(self, size: int, in_all: int = 0) -> Iterator[Space]:
        """`in_all` is the size with what the work takes besides."""
        kept = min(_KEPT, self.stated // 8)
        with self.reserved(max(size, in_all)), scratch(size, kept) as space:
            yield space


@contextmanager
def scratch(size: int, kept: int = _KEPT) -> Iterator[Space]:
    """A work space of `size` bytes. Its buffer is reused later if it has at most `kept`."""
    size += 1024  # room to round each array up to a cache line
    try:
        buffer = _spare.pop()
    except IndexError:
        buffer = np.empty(size, np.uint8)
    if not size <= len(buffer) <= max(size, kept):
        del buffer  # before its successor is made
        buffer = np.empty(size, np.uint8)
    yield Space(buffer)
    if len(buffer) <= kept:
        _spare.append(buffer)
