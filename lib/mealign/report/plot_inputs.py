"""Figures of what went in: the data set and the fitted parameters."""

import numpy as np
import seaborn as sns
from matplotlib.figure import Figure

from mealign.model.counting import gap_parameters
from mealign.report import theme
from mealign.report.results import Results

_LENGTH_TICKS = (10, 20, 50, 100, 200, 500, 1000, 2000, 5000)


def dataset(results: Results) -> Figure:
    figure, ((left, right),) = theme.panels(1, 2, 3.3)
    pairs = results["pairs"]
    lengths = pairs[["len_x", "len_y"]].to_numpy()
    bins = np.geomspace(lengths.min() - 0.5, lengths.max() + 0.5, 31)
    for split, colour in (("train", theme.OTHER), ("test", theme.MEA)):
        in_split = pairs["split"] == split
        if in_split.any():
            style = {"histtype": "step", "color": colour, "lw": 1.5}
            label = f"{split} ({in_split.sum():,} pairs)"
            left.hist(lengths[in_split].ravel(), bins, label=label, **style)
            right.hist(100 * pairs.loc[in_split, "identity"], np.linspace(0, 100, 41), **style)

    ticks = [tick for tick in _LENGTH_TICKS if bins[0] <= tick <= bins[-1]]
    if len(ticks) > 1:
        left.set_xscale("log")
        left.set_xticks(ticks, map(str, ticks))
        left.minorticks_off()
    left.set(xlabel="Length (nt)", ylabel="Sequences")
    right.set(xlabel="Identity (%)", ylabel="Pairs")
    theme.legend_above(figure, left)
    return figure


def parameters(results: Results) -> Figure:
    figure, (axes,) = theme.panels(1, 3, 3.2)
    model = results.baseline
    gaps = gap_parameters(model)
    bases = list("ACGU")
    transitions_title = f"Transitions: δ = {gaps['delta']:.4f}, ε = {gaps['epsilon']:.3f}"
    tables = (
        ("Match emissions, P(y | x)", model.emissions[0], bases, bases, "x", "y"),
        ("Gap emissions", np.array(model.emissions[1:]), ["X", "Y"], bases, "State", "Base"),
        (transitions_title, model.transitions, model.states, model.states, "From", "To"),
    )
    for ax, (title, logs, rows, columns, ylabel, xlabel) in zip(axes, tables, strict=True):
        options = {"vmin": 0, "vmax": 1, "cmap": "Blues", "cbar": False, "linewidths": 1}
        sns.heatmap(
            np.exp(logs),
            annot=True,
            fmt=".3f",
            xticklabels=columns,
            yticklabels=rows,
            ax=ax,
            **options,
        )
        ax.set(title=title, ylabel=ylabel, xlabel=xlabel)
        ax.tick_params(axis="y", rotation=0)
        ax.grid(False)
    return figure


def recovery(results: Results) -> Figure:
    figure, (axes,) = theme.panels(1, 3, 3.3)
    cells = results["recovery"]
    titles = {"divergence": "Divergence", "delta": "Gap opening, δ", "epsilon": "Gap extension, ε"}
    for ax, (column, title) in zip(axes, titles.items(), strict=True):
        top = 1.15 * cells[[column, f"fitted_{column}"]].to_numpy().max()
        ax.axline((0, 0), slope=1, color=theme.OTHER, ls="--", lw=1)
        ax.plot(cells[column], cells[f"fitted_{column}"], "o", color=theme.MEA, mfc="none", ms=6)
        ax.set(title=title, xlabel="True", ylabel="Fitted", xlim=(0, top), ylim=(0, top))
    return figure
