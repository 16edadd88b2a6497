"""Where compiled kernels are kept.

A kernel's folder is named for all that its code depends on: the content of its source file and of
every file that this imports, the versions of Python and numba, and the level of instructions. So a
cache outlives a copy of the environment, and serves every processor of its level.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
import platformdirs

from mealign.imports import digest_of, imported_by

_V2 = {"cx16", "popcnt", "sahf", "sse4.2", "ssse3"}
_V3 = _V2 | {"avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"}
_V4 = _V3 | {"avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl"}
_LEVELS = {"x86-64-v4": _V4, "x86-64-v3": _V3, "x86-64-v2": _V2}


def level_for(features: set[str]) -> str | None:
    """The highest level of x86-64's ABI that a processor has; None for any other processor."""
    return next((level for level, needed in _LEVELS.items() if needed <= features), None)


def compile_for_a_level() -> None:
    """Rather than for this very processor, unless the user has told numba what to compile for."""
    config = numba.config
    if config.CPU_NAME is not None or config.CPU_FEATURES is not None or not config.ENABLE_AVX:
        return
    if level := level_for(_host_features()):
        config.CPU_NAME = level
        config.CPU_FEATURES = ",".join(f"+{feature}" for feature in sorted(_LEVELS[level]))


def _host_features() -> set[str]:
    try:
        return {name for name, has in llvmlite.binding.get_host_cpu_features().items() if has}
    except RuntimeError:
        return set()


class Locator:
    """Tells numba where to keep one kernel, by the interface of NUMBA_CACHE_LOCATOR_CLASSES."""

    folder = Path()  # of the kernel that is being compiled or loaded

    def __init__(self, source: str) -> None:
        self._folder, self._py_file = self.folder, source

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> "Locator":
        return cls(source)

    def ensure_cache_path(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return self._folder.name

    def get_disambiguator(self) -> str:
        return "0"


@cache
def cache_folder() -> Path | None:
    """The first place for compiled code that can be written and locked, or None."""
    for folder in cache_folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=folder) as probe:
                _lock(probe.fileno())
            return folder
    return None


def cache_folders() -> Iterator[Path]:
    """Every place that may hold compiled code, read-only ones too."""
    return (base / _build() for base in _bases())


@cache
def _build() -> str:
    config = numba.config
    processor = config.CPU_NAME or llvmlite.binding.get_host_cpu_name()
    features = sorted(_host_features()) if config.CPU_FEATURES is None else config.CPU_FEATURES
    versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
    return f"{processor}-{digest(versions, features, config.ENABLE_AVX)}"


def _lock(descriptor: int) -> None:
    """Raises where a file system has no locks, as on some clusters' homes."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _bases() -> Iterator[Path]:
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


def stamp_of(function: Callable[..., Any]) -> str:
    """Changes with the function's file, and with any file that this imports."""
    return _stamp(function.__code__.co_filename)


@cache
def _stamp(source: str) -> str:
    return digest_of({Path(source), *imported_by(Path(source))})


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
