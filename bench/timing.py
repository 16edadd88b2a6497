"""What the benchmarks share: timing in turns, and tables in Markdown."""

import platform
import re
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

Work = dict[str, Callable[[], object]]
REPEATS = 15


def processor() -> str:
    """Its name, and the instruction set that the kernels are compiled for."""
    from mealign.engine.vector.values import LANES

    facts = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    named = re.search(r"model name\s*: (.*)", facts)
    vectors = "AVX-512" if LANES == 16 else "AVX2" if "avx2" in facts else platform.machine()
    return f"{named[1] if named else platform.processor()}, {vectors}"


def drain(results: Iterable[object]) -> None:
    deque(results, 0)


def rounds(work: Work, repeats: int = REPEATS) -> dict[str, Any]:
    """Seconds for each piece in each round. The pieces take turns, so that noise falls on all."""
    times: dict[str, list[float]] = {name: [] for name in work}
    for _ in range(repeats + 1):
        for name, piece in work.items():
            start = time.perf_counter()
            piece()
            times[name].append(time.perf_counter() - start)
    return {name: np.array(seconds[1:]) for name, seconds in times.items()}  # the first warms up


def ratio(values: Any) -> str:
    low, middle, high = np.quantile(values, [0.25, 0.5, 0.75])
    return f"{middle:.3g} × ({low:.3g}–{high:.3g})"


def table(header: str, rows: Iterable[Iterable[object]]) -> None:
    print(f"\n| {header} |\n|{'---|' * (header.count('|') + 1)}")
    for row in rows:
        print("|", " | ".join(map(str, row)), "|")


def process(*command: str) -> tuple[float, float]:
    """Seconds and peak megabytes of a command. A small parent keeps ours out of the count."""
    parent = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    seconds, peak = subprocess.check_output([sys.executable, "-c", parent, *command]).split()
    return float(seconds), float(peak) / (2**20 if sys.platform == "darwin" else 2**10)
