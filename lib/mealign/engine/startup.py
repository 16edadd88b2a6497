"""Shorten the start of a process that is wholly ours: a command, or a workflow job."""

import atexit
import gc
import os
import sys


def start_quickly() -> None:
    # numba would import SciPy, if it is installed, for routines that nothing here uses.
    sys.modules.setdefault("scipy", None)  # type: ignore[arg-type]
    # The collector would walk through numba's objects again and again, and once more at exit.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
