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
    from mealign.engine.jit import is_missing_from_cache
    from mealign.msa.confidence import mean_posteriors

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (cores or 1) > 1 and is_missing_from_cache(mean_posteriors)


def _compile() -> None:
    from mealign.alphabet import RNA
    from mealign.loading import DEFAULT_MODEL, load_model
    from mealign.msa.method import Method
    from mealign.msa.screen.trial import Trial

    each, method = list(map(RNA.encode, _FAMILY)), Method(load_model(DEFAULT_MODEL))
    Trial.of(each, np.zeros((len(each), 2), np.int64), np.zeros(len(each)), method)


if __name__ == "__main__":
    start_quickly()
    _compile()
