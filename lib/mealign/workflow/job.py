"""What every script does around its work: keep a log, and fail with one message."""

import io
import resource
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from typing import Any, TextIO

from mealign.engine.startup import start_quickly
from mealign.errors import MealignError


class _Tee(io.TextIOBase):
    def __init__(self, *streams: TextIO) -> None:
        self.streams = streams

    def write(self, text: str) -> int:
        for stream in self.streams:
            stream.write(text)
            stream.flush()
        return len(text)


@contextmanager
def job(snakemake: Any) -> Iterator[Any]:
    """Messages go to the log as well as the terminal. The log ends with time and memory."""
    start_quickly()
    started = time.perf_counter()
    with open(snakemake.log[0], "w", encoding="utf-8") as log:
        try:
            with redirect_stderr(_Tee(sys.stderr, log)):
                yield snakemake
        except MealignError as error:
            print(f"mealign: {error}", file=log)
            sys.exit(f"mealign: {error}")
        except Exception:
            traceback.print_exc(file=log)
            raise
        print(f"{time.perf_counter() - started:.1f} s, {_peak_megabytes():.0f} MB", file=log)


def _peak_megabytes() -> float:
    """The most that this process, or any one of its children, has held."""
    processes = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    peak = max(resource.getrusage(process).ru_maxrss for process in processes)
    if sys.platform == "darwin":  # it counts bytes, and Linux kilobytes
        return peak / 2**20
    return peak / 2**10
