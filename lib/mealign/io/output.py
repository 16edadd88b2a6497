"""Write a file whole or not at all."""

import gzip
import io
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from mealign.errors import MealignError
from mealign.io.text import PathLike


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
        partial.replace(target)
    finally:
        if os.path.lexists(partial):
            partial.unlink()


@contextmanager
def writing(path: PathLike) -> Iterator[TextIO]:
    """UTF-8 text into `path`. A `.gz` name is gzipped, with no date, so equal text is equal."""
    with replacing(path) as partial, partial.open("wb") as raw:
        packed = os.fspath(path).endswith(".gz")
        stream = gzip.GzipFile("", "wb", 4, raw, mtime=0) if packed else raw
        with io.TextIOWrapper(stream, "utf-8", newline="\n") as text:
            yield text


def write_text(path: PathLike, text: str) -> None:
    with writing(path) as file:
        file.write(text)
