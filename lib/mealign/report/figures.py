"""Draw the figures of the catalogue."""

import sys
from collections import defaultdict
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from mealign.report import focus, plot_gains, plot_grid, plot_inputs, plot_posteriors, theme
from mealign.report.catalogue import FIGURES
from mealign.report.results import Results

_MODULES = {
    m.__name__.split(".")[-1]: m
    for m in (focus, plot_gains, plot_grid, plot_inputs, plot_posteriors)
}


def draw(results: Results, paths: Iterable[Path], processes: int = 1) -> None:
    """Each file's stem names its figure, and its suffix the format."""
    by_figure = defaultdict(list)
    for path in paths:
        by_figure[path.stem].append(path)
    work = [(results, own) for own in by_figure.values()]
    # Any other way to start a process would run the calling script again.
    if processes > 1 and sys.platform == "linux":
        with ProcessPoolExecutor(processes, get_context("fork")) as pool:
            list(pool.map(_draw_one, *zip(*work, strict=True)))
    else:
        for arguments in work:
            _draw_one(*arguments)


def _draw_one(results: Results, paths: list[Path]) -> None:
    theme.use_theme()
    name = paths[0].stem
    theme.save(getattr(_MODULES[FIGURES[name].module], name)(results), *paths)
