"""Where compiled kernels are kept.

A kernel's folder is named for all that its code depends on: the content of its source file and of
every file that this imports, the versions of Python and numba, numba's settings, and the level of
instructions. So a cache outlives a copy of the environment, and serves any processor of its level.

numba runs whatever it finds there. So a folder is used only while its files match its seal, which
is their digest and is written last.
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
import numpy as np
import platformdirs

from mealign.engine.imports import digest_of, imported_by
from mealign.engine.target import PROCESSOR, SETTINGS, check_jit

_SEAL = "seal"
_NUMBAS_FILES = "*.nb[ic]"


class Locator:
    """Tells numba where to keep one kernel, by the interface of NUMBA_CACHE_LOCATOR_CLASSES."""

    folder = Path()  # of the kernel that is being compiled or loaded

    def __init__(self, source: str) -> None:
        self._folder = self.folder
        self._py_file = source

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


def seal(kernel: Path) -> None:
    (kernel / _SEAL).write_bytes(_content_digest(kernel))


def is_whole(kernel: Path) -> bool:
    try:
        return (kernel / _SEAL).read_bytes() == _content_digest(kernel)
    except OSError:
        return False


def has_damage(folder: Path) -> bool:
    """Whether any kernel in one of `cache_folders` has changed since it was sealed."""
    return not all(is_whole(path.parent) for path in folder.glob(f"*/*/{_SEAL}"))


def discard(kernel: Path) -> None:
    for path in (kernel / _SEAL, *kernel.glob(_NUMBAS_FILES)):
        path.unlink(missing_ok=True)


def _content_digest(kernel: Path) -> bytes:
    content = hashlib.sha256()
    for path in sorted(kernel.glob(_NUMBAS_FILES)):
        content.update(path.read_bytes())
    return content.hexdigest().encode()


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
    """The name of the folder for this processor, these versions and these settings."""
    check_jit()
    system = llvmlite.binding.get_process_triple()
    versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
    return f"{PROCESSOR.name}-{digest(system, versions, PROCESSOR, SETTINGS)}"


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
    """A digest that changes with the function's file, and with any file that this imports."""
    return _stamp(function.__code__.co_filename)


@cache
def _stamp(source: str) -> str:
    return digest_of({Path(source), *imported_by(Path(source))})


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
