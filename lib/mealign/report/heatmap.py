"""A posterior with paths on it. This needs only matplotlib, since the command line draws it too."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from mealign.alignment import Alignment
from mealign.arrays import Floats

_PIXELS = 600
_COLOURS = LinearSegmentedColormap.from_list("posterior", ["white", "#fdd49e", "#d55e00"])


def draw_posterior(ax: Axes, posterior: Floats) -> AxesImage:
    """Positions count from 1. A large table is shrunk by maxima, so that a thin ridge survives."""
    n, m = posterior.shape
    for axis, length in enumerate((n, m)):
        cells_a_pixel = math.ceil(length / _PIXELS)
        starts = np.arange(0, length, cells_a_pixel)
        posterior = np.maximum.reduceat(posterior, starts, axis)
    ax.grid(False)
    ax.set(xlabel="Position in y", ylabel="Position in x")
    return ax.imshow(
        posterior,
        cmap=_COLOURS,
        norm=PowerNorm(gamma=0.5, vmin=0, vmax=1),
        aspect="auto",
        interpolation="nearest",
        extent=(0.5, m + 0.5, n + 0.5, 0.5),
    )


def draw_path(ax: Axes, alignment: Alignment, label: str, **style: Any) -> None:
    """A stroke across each aligned cell, and a straight line over each gap."""
    corners = (alignment.pairs[:, None, :] + np.array([[0.5], [1.5]])).reshape(-1, 2)
    ax.plot(corners[:, 1], corners[:, 0], label=label, scalex=False, scaley=False, **style)


def heat_map(posterior: Floats, alignment: Alignment) -> Figure:
    figure = Figure((7, 6), layout="constrained")
    ax = figure.subplots()
    figure.colorbar(draw_posterior(ax, posterior), label="Posterior probability")
    draw_path(ax, alignment, "Alignment", color="#0072b2", lw=0.8)
    ax.set_ylabel(f"Position in {alignment.names[0][:50]}", parse_math=False)
    ax.set_xlabel(f"Position in {alignment.names[1][:50]}", parse_math=False)
    ax.legend(loc="upper right")
    return figure
