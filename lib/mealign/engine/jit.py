"""The one place that sets numba's options. A lock guards each first compile, since numba's own
cache lets parallel processes clash."""

import gc
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numba

from mealign.engine.cache import (
    Locator,
    cache_folder,
    cache_folders,
    compile_for_a_level,
    digest,
    stamp_of,
)

P = ParamSpec("P")
R = TypeVar("R")

_OPTIONS = {"nogil": True, "error_model": "numpy"}
_compiling = threading.RLock()
_at_work: list[str] = []  # what is being compiled, rather than loaded
before_compiling: list[Callable[[], None]] = []  # each is called before any compile

compile_for_a_level()


def inner(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that only other compiled functions call."""
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def plain(function: Callable[P, R]) -> Callable[P, R]:
    """An `inner` function as Python, for a caller that is not compiled."""
    return getattr(function, "py_func", function)


def entry(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that Python calls, on its first call. It releases the GIL."""
    dispatcher: Any = None

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        nonlocal dispatcher
        if dispatcher is None:
            types = tuple(numba.typeof(argument) for argument in args)
            with compiling(function, types) as cached:
                compiled = numba.njit(cache=cached, no_cfunc_wrapper=True, **_OPTIONS)(function)
                compiled.compile(types)
            dispatcher = compiled
        return dispatcher(*args)

    return call


@contextmanager
def compiling(function: Callable[..., Any], types: object = None) -> Iterator[bool]:
    """Surround a compile or a load of `function`. Yields whether there is a cache to use."""
    stamp, name = stamp_of(function), function.__qualname__
    done = f"{name}-{digest(str(types))}.done"
    with _compiling:
        for folder in cache_folders():
            if os.path.exists(folder / stamp / done):
                with _kept_in(folder / stamp):
                    yield True
                return
            if folder == cache_folder():  # it is to be filled, whatever a later one may hold
                break
        with _announced(function):
            writable = cache_folder()
            if writable is None:
                yield False
                return
            from filelock import FileLock

            for callback in before_compiling:
                callback()
            (writable / stamp).mkdir(parents=True, exist_ok=True)
            with _kept_in(writable / stamp), FileLock(writable / stamp / f"{name}.lock"):
                yield True
                (writable / stamp / done).touch()


@contextmanager
def _kept_in(folder: Path) -> Iterator[None]:
    before, Locator.folder = numba.config.CACHE_LOCATOR_CLASSES, folder
    numba.config.CACHE_LOCATOR_CLASSES = f"{Locator.__module__}.{Locator.__name__}"
    try:
        yield
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = before


def is_compiling() -> bool:
    return bool(_at_work)


@contextmanager
def _announced(function: Callable[..., Any]) -> Iterator[None]:
    _announce()
    _at_work.append(function.__qualname__)
    was_collecting = gc.isenabled()
    gc.disable()  # it would walk through numba's many objects again and again
    try:
        yield
    finally:
        _at_work.pop()
        if was_collecting:
            gc.enable()


@cache
def _announce() -> None:
    later = "Later runs reuse them, and mealign compile builds them all."
    if not cache_folder():
        later = "Every run must, since no cache folder is writable; name one in MEALIGN_CACHE_DIR."
    print(
        f"mealign: compiling kernels for this processor, which takes some seconds. {later}",
        file=sys.__stderr__,
    )
