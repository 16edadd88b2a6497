"""Write a file whole or not at all; and several files, all or none."""

import io
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TextIO

from mealign.errors import MealignError
from mealign.io.text import COMPRESSIONS, PathLike

# Within `together`: each finished temporary file, and the path that it is to become.
_waiting: ContextVar[list[tuple[Path, Path]] | None] = ContextVar("waiting", default=None)


@contextmanager
def together() -> Iterator[None]:
    """The files that the block writes appear only when all of it has succeeded."""
    waiting = list[tuple[Path, Path]]()
    token = _waiting.set(waiting)
    try:
        yield
        for partial, target in waiting:
            partial.replace(target)
    finally:
        _waiting.reset(token)
        for partial, _ in waiting:
            partial.unlink(missing_ok=True)


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A temporary path that becomes `path` if the block succeeds, and vanishes if not."""
    if os.path.isdir(path):
        raise MealignError(f"{path}: this is a folder; give the name of a file")
    if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe
        yield Path(path)
        return

    target = Path(os.path.realpath(path))
    partial = target.with_name(f".{target.name[:100]}.{os.getpid()}.partial")
    try:
        try:
            partial.touch()
        except OSError as error:
            raise MealignError(f"{path}: cannot write it: {error.strerror}") from None
        yield partial
        if target.exists():
            shutil.copymode(target, partial)
        waiting = _waiting.get()
        if waiting is None:
            partial.replace(target)
        else:
            waiting.append((partial, target))
    except BaseException:
        if os.path.lexists(partial):
            partial.unlink()
        raise


@contextmanager
def writing(path: PathLike) -> Iterator[TextIO]:
    """UTF-8 text into `path`. It is compressed if its name ends in one of `COMPRESSIONS`."""
    from xopen import xopen  # it takes a while to import

    ending = Path(path).suffix.lower().removeprefix(".")
    compression = ending if ending in COMPRESSIONS else None
    with replacing(path) as partial, partial.open("wb") as file:
        packed = xopen(file, "wb", compresslevel=3, threads=0, format=compression)
        # A file's name may be quoted, and need not be valid in any encoding.
        with io.TextIOWrapper(packed, "utf-8", "backslashreplace", newline="\n") as text:
            yield text


def write_text(path: PathLike, text: str) -> None:
    with writing(path) as file:
        file.write(text)
