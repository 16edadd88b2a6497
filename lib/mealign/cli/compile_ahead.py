"""A command's first run on a machine waits for its kernels, one after another.

So where there is a second core, another process compiles the later ones into the cache meanwhile.
Nothing depends on it: the command compiles whatever it does not find there.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from mealign.engine.startup import start_quickly, usable_cores

_FAMILY = ("GGGGCUUCGGCCCCA", "GGGCGAAAGCCCA", "GGCUUCGGCCA")


@contextmanager
def compiling_ahead(command: str) -> Iterator[None]:
    """The helper starts when the command first has to compile."""
    from mealign.engine.jit import before_compiling

    helpers: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        if usable_cores() > 1 and not helpers:
            with suppress(OSError):
                arguments = [sys.executable, "-P", "-m", __name__, command]
                silent = subprocess.DEVNULL
                helper = subprocess.Popen(arguments, stdin=silent, stdout=silent, stderr=silent)
                helpers.append(helper)

    before_compiling.append(start)
    try:
        yield
    finally:
        before_compiling.remove(start)
        for helper in helpers:
            helper.kill()
            helper.wait()


def _for_align() -> None:
    from mealign.aligner.functions import align_many
    from mealign.aligner.relatedness import relatedness

    x, y = _FAMILY[:2]
    list(align_many([(x, y)], model="rna"))
    relatedness(x, y)


def _for_msa() -> None:
    from mealign.alphabet import RNA
    from mealign.arrays import Sequences
    from mealign.msa.layout import every_pair
    from mealign.msa.method import method_for
    from mealign.msa.progressive.posteriors import posteriors_of

    sequences = Sequences.of(list(map(RNA.encode, _FAMILY)))
    for model in ("rna", "rna-structure"):
        posteriors_of(sequences, every_pair(len(_FAMILY)), method_for(model))


if __name__ == "__main__":
    start_quickly()
    warm_ups = {"align": _for_align, "msa": _for_msa}
    warm_ups[sys.argv[1]]()
