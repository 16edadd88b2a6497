"""The one place that sets numba's options. A lock guards each first compile, since numba's own
cache lets parallel processes clash."""

import gc
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numba
from numba.core.ccallback import CFunc
from numba.core.registry import CPUDispatcher

from mealign.engine.cache import (
    Locator,
    cache_folder,
    cache_folders,
    digest,
    discard,
    is_whole,
    seal,
    stamp_of,
)
from mealign.engine.target import SETTINGS, TARGET, check_jit, current_settings, start_runtime

P = ParamSpec("P")
R = TypeVar("R")

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_compiling = threading.RLock()
_at_work: list[str] = []  # the names of the functions that are being compiled, not loaded
# Code that was compiled under other settings than `SETTINGS` may be linked into any later kernel.
_settings_changed = threading.Event()
before_compiling: list[Callable[[], None]] = []  # each is called before any compile


class _Function(CPUDispatcher):
    """What `numba.njit` makes, for our target."""

    targetdescr = TARGET


class _Callback(CFunc):
    """What `numba.cfunc` makes, for our target."""

    _targetdescr = TARGET


class _Entry(_Function):
    def compile(self, types: tuple[Any, ...]) -> Any:
        """numba calls this for each new tuple of argument types. Each is a kernel of its own."""
        with _compiling:
            if types not in self.overloads:
                kernel = _Function(self.py_func, targetoptions=self.targetoptions)
                _load_or_compile(kernel, types, partial(kernel.compile, types))
                self.add_overload(kernel.overloads[types])
        return self.overloads[types].entry_point


def inner(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that only other compiled functions call."""
    return _Function(function, targetoptions=_OPTIONS | {"no_cpython_wrapper": True})


def plain(function: Callable[P, R]) -> Callable[P, R]:
    """An `inner` function as Python, for a caller that is not compiled."""
    return getattr(function, "py_func", function)


def entry(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that Python calls, on its first call. It releases the GIL."""
    return _Entry(function, targetoptions=_OPTIONS)


def callback(function: Callable[[int], None]) -> Any:
    """Compile a C function of one integer now. It has an `address` for as long as it is kept."""
    signature = (numba.int64,), numba.void
    kernel = _Callback(function, signature, locals={}, options={})
    with _compiling:
        _load_or_compile(kernel, (), kernel.compile)
    return kernel


def _load_or_compile(kernel: Any, types: tuple[Any, ...], build: Callable[[], object]) -> None:
    """`build` loads the kernel if numba finds it in the folder that it is given."""
    function = kernel.__wrapped__
    place = Path(stamp_of(function), f"{function.__qualname__}-{digest(str(types))}")
    for folder in cache_folders():
        if is_whole(folder / place):
            _keep_in(folder / place, kernel)
            start_runtime()
            build()
            return
        if folder == cache_folder():  # it is to be filled, whatever a later one may hold
            break

    if current_settings() != SETTINGS:
        _settings_changed.set()
    check_jit()
    with _announced(function):
        start_runtime()
        writable = cache_folder()
        if writable is None or _settings_changed.is_set():
            build()
        else:
            _compile_into(writable / place, kernel, build)


def _compile_into(folder: Path, kernel: Any, build: Callable[[], object]) -> None:
    from filelock import FileLock

    for prepare in before_compiling:
        prepare()
    folder.mkdir(parents=True, exist_ok=True)
    _keep_in(folder, kernel)
    with FileLock(folder / "lock"):
        if is_whole(folder):  # another process was first
            build()
        else:
            discard(folder)
            build()
            seal(folder)


def _keep_in(folder: Path, kernel: Any) -> None:
    before = numba.config.CACHE_LOCATOR_CLASSES
    Locator.folder = folder
    numba.config.CACHE_LOCATOR_CLASSES = f"{Locator.__module__}.{Locator.__name__}"
    try:
        kernel.enable_caching()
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
    if cache_folder():
        later = "Later runs reuse them, and mealign compile builds them all."
    else:
        later = "Every run must, since no cache folder is writable; name one in MEALIGN_CACHE_DIR."
    print(
        f"mealign: compiling kernels for this processor, which takes some seconds. {later}",
        file=sys.__stderr__,
    )
