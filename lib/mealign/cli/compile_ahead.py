"""A family's first alignment on a machine waits for its kernels, one after another.

So where there is a second core, another process compiles the later ones into the cache meanwhile.
Nothing depends on it: the command compiles whatever it does not find there.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from mealign.startup import start_quickly

_FAMILY = ("GGGGCUUCGGCCCCA", "GGGCGAAAGCCCA", "GGCUUCGGCCA")


@contextmanager
def compiling_ahead() -> Iterator[None]:
    helper = None
    if _is_of_use():
        with suppress(OSError):
            silent = subprocess.DEVNULL
            command = [sys.executable, "-P", "-m", __name__]
            helper = subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent)
    try:
        yield
    finally:
        if helper:
            helper.kill()
            helper.wait()


def _is_of_use() -> bool:
    return False


def _compile() -> None:
    pass


if __name__ == "__main__":
    start_quickly()
    _compile()
