"""Refuse a command whose output would replace one of its inputs, or another output."""

import argparse
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from mealign.errors import MealignError
from mealign.io.text import STANDARD_INPUT
from mealign.loading import built_in_names

_INPUTS = ("file", "file2", "alignment", "alignments", "predicted", "reference", "matrix")
_MODELS = ("model", "start")
_OUTPUTS = (
    "output",
    "summary",
    "insertions",
    "posterior",
    "heatmap",
    "diagram",
    "columns",
    "consensus",
    "proteins",
)

# A file under any spelling of its path: its device and number, or where it will be.
_Identity = tuple[int, int] | str


def check_paths(options: argparse.Namespace) -> None:
    inputs = set(_inputs(options))
    written = set[_Identity]()
    for name, identity in _outputs(options):
        if identity in inputs:
            raise MealignError(f"{name}: this is an input too; write to a file of another name")
        if identity in written:
            raise MealignError(f"{name}: two outputs go there; give each a file of its own")
        written.add(identity)


def _inputs(options: argparse.Namespace) -> Iterator[_Identity]:
    models = [path for path in _paths_under(options, _MODELS) if path not in built_in_names()]
    files = _paths_under(options, _INPUTS)
    if STANDARD_INPUT in files or not files:
        yield from _of_stream(sys.stdin)
    for path in filter(os.path.exists, files + models):
        if os.path.isdir(path):
            for file in Path(path).rglob("*"):
                yield from _of_path(file)
        else:
            yield from _of_path(Path(path))


def _outputs(options: argparse.Namespace) -> Iterator[tuple[str, _Identity]]:
    paths = _paths_under(options, _OUTPUTS)
    has_files = bool(getattr(options, "output", None))
    if getattr(options, "each", None):
        from mealign.cli.each import targets_of  # other commands need none of its imports

        paths += map(str, targets_of(options).values())
        has_files = True

    printed = paths.count(STANDARD_INPUT)  # as an output, "-" is standard output
    if not has_files:
        printed += 1
    if printed > 1:
        raise MealignError("standard output: two outputs go there; send one to a file, as with -o")
    if printed:
        for identity in _of_stream(sys.stdout):
            yield "standard output", identity
    for path in paths:
        if path != STANDARD_INPUT:
            for identity in _of_path(Path(path)):
                yield path, identity


def _paths_under(options: argparse.Namespace, names: tuple[str, ...]) -> list[str]:
    paths = []
    for name in names:
        value = getattr(options, name, None) or []
        paths += value if isinstance(value, list) else [value]
    return paths


def _of_path(path: Path) -> Iterator[_Identity]:
    """Nothing for a device or a pipe, which nothing replaces."""
    if not os.path.exists(path):
        yield os.path.realpath(path)
    elif os.path.isfile(path):
        status = path.stat()
        yield status.st_dev, status.st_ino


def _of_stream(stream: TextIO) -> Iterator[_Identity]:
    with suppress(OSError, ValueError, AttributeError):  # it may be closed, or be no file
        status = os.fstat(stream.fileno())
        if stat.S_ISREG(status.st_mode):
            yield status.st_dev, status.st_ino
