"""Draw the figures of the catalogue."""

from collections.abc import Iterable
from pathlib import Path

from mealign.report import plot_gains, plot_grid, plot_inputs, plot_posteriors, theme
from mealign.report.catalogue import FIGURES
from mealign.report.results import Results

_MODULES = {
    m.__name__.split(".")[-1]: m for m in (plot_gains, plot_grid, plot_inputs, plot_posteriors)
}


def draw(results: Results, paths: Iterable[Path]) -> None:
    """Each file's stem names its figure, and its suffix the format."""
    theme.use_theme()
    paths = list(paths)
    for name in dict.fromkeys(path.stem for path in paths):
        figure = getattr(_MODULES[FIGURES[name].module], name)(results)
        theme.save(figure, *(path for path in paths if path.stem == name))
