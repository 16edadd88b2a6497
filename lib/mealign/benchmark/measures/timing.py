"""Timing in turns, within this process or of whole ones."""

import shlex
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from mealign.arrays import Floats
from mealign.benchmark.methods.programs import Cost, run_program
from mealign.errors import MealignError

Work = dict[str, Callable[[], object]]
Files = Mapping[str, str]  # each download's path
Line = dict[str, Any]  # of a table, by column

MEALIGN = f"{shlex.quote(sys.executable)} -m mealign"
_PATIENCE = 3600  # seconds


def drain(results: Iterable[object]) -> None:
    deque(results, 0)


def rounds(work: Work, repeats: int = 7) -> dict[str, Floats]:
    """Processor seconds for each piece in each round. The pieces take turns, so that noise falls on
    all of them. A round before those warms up."""
    seconds: dict[str, list[float]] = {name: [] for name in work}
    for _ in range(1 + repeats):
        for name, piece in work.items():
            start = time.process_time()
            piece()
            seconds[name].append(time.process_time() - start)
    return {name: np.array(times[1:]) for name, times in seconds.items()}


def median_ratio(numerators: Floats, denominators: Floats) -> float:
    return float(np.median(numerators / denominators))


def process(command: str, repeats: int = 1) -> Cost:
    """The median cost of a shell's command line."""
    costs = []
    with tempfile.TemporaryDirectory(prefix="mealign-") as folder:
        for _ in range(repeats):
            printed = Path(folder, "out")
            errors = Path(folder, "err")
            cost, failure = run_program(["sh", "-c", command], printed, errors, _PATIENCE)
            if failure:
                raise MealignError(f"{command}: {failure}")
            costs.append(cost)
    return Cost(*np.median(costs, axis=0).tolist())
