"""Draw the figures of the catalogue."""

import sys
from collections import defaultdict
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from mealign.report import focus, plot_gains, plot_grid, plot_inputs, plot_posteriors, theme
from mealign.report.catalogue import FIGURES
from mealign.report.results import Results

_MODULES = {
    module.__name__.split(".")[-1]: module
    for module in (focus, plot_gains, plot_grid, plot_inputs, plot_posteriors)
}


def draw(results: Results, paths: Iterable[Path], processes: int = 1) -> None:
    """Each file's stem names its figure, and its suffix the format."""
    by_figure = defaultdict(list)
    for path in paths:
        by_figure[path.stem].append(path)

    # Any other way to start a process would run the calling script again.
    if processes > 1 and sys.platform == "linux":
        with ProcessPoolExecutor(processes, get_context("fork")) as pool:
            list(pool.map(partial(_draw_one, results), by_figure.values()))
    else:
        for figure_paths in by_figure.values():
            _draw_one(results, figure_paths)


def _draw_one(results: Results, paths: list[Path]) -> None:
    theme.use_theme()
    name = paths[0].stem
    module = _MODULES[FIGURES[name].module]
    plot = getattr(module, name)
    theme.save(plot(results), *paths)
