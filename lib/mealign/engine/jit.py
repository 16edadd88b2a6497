"""The one place that sets numba's options, and the cache of compiled code.

numba's own cache misses edits to helpers in other files, fails where nothing is writable, and
lets parallel processes clash. So the folder is named for everything that the code depends on,
and a lock guards each first compile.
"""

import gc
import hashlib
import inspect
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import llvmlite.binding
import numba
import platformdirs

P = ParamSpec("P")
R = TypeVar("R")

_PACKAGE = Path(__file__).parents[1]
_OPTIONS = {"nogil": True, "error_model": "numpy"}
_compiling = threading.RLock()
_at_work: list[str] = []  # what is being compiled, rather than loaded


def inner(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function that only other compiled functions call."""
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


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
    with _compiling:
        folder = cache_folder()
        if folder is None:
            with _announced(function):
                yield False
            return
        folder /= stamp_of(function)
        folder.mkdir(parents=True, exist_ok=True)
        name = function.__qualname__
        done = folder / f"{name}-{_digest(str(types))}.done"
        before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            if done.exists():
                yield True
            else:
                from filelock import FileLock

                with _announced(function), FileLock(folder / f"{name}.lock"):
                    yield True
                    done.touch()
        finally:
            numba.config.CACHE_DIR = before


@cache
def cache_folder() -> Path | None:
    """The first place for compiled code that can be written and locked, or None."""
    processor = llvmlite.binding.get_host_cpu_name()
    with suppress(RuntimeError):
        processor += llvmlite.binding.get_host_cpu_features().flatten()
    build = _digest(
        [_folder_stamp(_PACKAGE / "engine"), _stamp(_PACKAGE / "arrays.py")],
        [sys.version, numba.__version__, processor],
        [numba.config.CPU_NAME, numba.config.CPU_FEATURES, numba.config.ENABLE_AVX],
    )
    for base in _cache_bases():
        with suppress(OSError):
            (base / build).mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=base / build) as probe:
                _lock(probe.fileno())
            return base / build
    return None


def _lock(descriptor: int) -> None:
    """Raises where a file system has no locks, as on some clusters' homes."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _cache_bases() -> Iterator[Path]:
    for variable in ("MEALIGN_CACHE_DIR", "NUMBA_CACHE_DIR"):
        if os.environ.get(variable):
            yield Path(os.environ[variable]).absolute()
    with suppress(OSError, RuntimeError):
        home = Path(platformdirs.user_cache_dir("mealign"))
        if home.is_absolute():
            yield home
    # Cached code gets run, so a shared temporary folder serves only if it is ours alone.
    with suppress(OSError, AttributeError):
        private = Path(tempfile.gettempdir(), f"mealign-{os.getuid()}")
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield private


def is_missing_from_cache(kernel: Callable[..., Any]) -> bool:
    """Whether there is a cache, and an `entry` is not in it."""
    folder, function = cache_folder(), inspect.unwrap(kernel)
    if folder is None:
        return False
    return not any((folder / stamp_of(function)).glob(f"{function.__qualname__}-*.done"))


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
    later = "later runs reuse them" if cache_folder() else "no cache folder is writable"
    print(f"mealign: compiling kernels for this processor; {later}", file=sys.__stderr__)


def stamp_of(function: Callable[..., Any]) -> str:
    """Changes with any file of the function's subpackage, where its other helpers are."""
    source = Path(function.__code__.co_filename)
    subpackages = (folder for folder in source.parents if folder.parent == _PACKAGE)
    return _folder_stamp(next(subpackages, source.parent))


@cache
def _folder_stamp(folder: Path) -> str:
    return _digest([_stamp(source) for source in sorted(folder.rglob("*.py"))])


def _stamp(source: Path) -> tuple[str, int, int]:
    status = source.stat()
    return str(source), status.st_mtime_ns, status.st_size


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
