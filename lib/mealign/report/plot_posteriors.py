"""Figures of the posterior itself."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from mealign.benchmark.analysis.calibration import calibration_error
from mealign.benchmark.analysis.close_ups import Case
from mealign.report import theme
from mealign.report.heatmap import draw_path, draw_posterior
from mealign.report.results import Results

_WINDOW = 30  # residues of x in a zoomed panel


def heat_maps(results: Results) -> Figure:
    figure, axes = theme.panels(2, 3, 6.8)
    for (whole, close), case in zip(axes.T, results.cases, strict=False):
        reference = case.pair.reference
        for ax in (whole, close):
            image = draw_posterior(ax, case.posterior)
            draw_path(ax, reference, "Reference", color=theme.REFERENCE, lw=4.5, alpha=0.4)
            draw_path(ax, case.viterbi, "Viterbi", color=theme.VITERBI, lw=1.2, ls="--")
            draw_path(ax, case.mea, "MEA", color=theme.MEA, lw=1.2)

        (top, bottom), (left, right) = _where_they_part(case)
        close.set(xlim=(left, right), ylim=(bottom, top))
        whole.add_patch(Rectangle((left, top), right - left, bottom - top, fill=False, ec="grey"))
        whole.set_title(
            f"{case.kind}: {theme.shortened(case.pair.name, 20)}\n"
            f"ΔF1 {case.gain:+.3f}, identity {reference.identity:.0%}"
        )
        if case.kind == "Worst":
            figure.colorbar(image, ax=axes, label="Posterior probability", shrink=0.6)
    theme.legend_above(figure, axes[0, 0])
    return figure


def mass(results: Results) -> Figure:
    figure, ((total, shared, per_pair),) = theme.panels(1, 3, 3.5)
    table = results.of_primary("mass")
    viterbi_mass = table["mass_viterbi"]
    mea_mass = table["mass_mea"]
    shared_mass = table["mass_shared"]
    dots: Any = {"s": 9, "color": theme.MEA, "alpha": 0.5, "lw": 0, "rasterized": True}

    total.scatter(viterbi_mass, mea_mass - viterbi_mass, **dots)
    total.axhline(0, color=theme.VITERBI, ls="--", lw=1)
    total.set(title="Total", xlabel="Viterbi's mass", ylabel="MEA's mass − Viterbi's")

    viterbi_alone = viterbi_mass - shared_mass
    mea_alone = mea_mass - shared_mass
    means = [shared_mass.mean(), viterbi_alone.mean(), mea_alone.mean()]
    colours = [theme.OTHER, theme.VITERBI, theme.MEA]
    bars = shared.bar(["Shared", "Viterbi\nalone", "MEA\nalone"], means, color=colours)
    shared.bar_label(bars, fmt="%.1f")
    shared.margins(y=0.1)
    shared.set(title="Shared", ylabel="Mean mass of a sequence pair")

    viterbi_mean = viterbi_mass / table["aligned_viterbi"]
    mea_mean = mea_mass / table["aligned_mea"]
    per_pair.scatter(viterbi_mean, mea_mean, **dots)
    per_pair.set(
        title="Per aligned pair", xlabel="Viterbi's mean posterior", ylabel="MEA's mean posterior"
    )
    per_pair.axline((1, 1), slope=1, color=theme.VITERBI, ls="--", lw=1)
    return figure


def calibration(results: Results) -> Figure:
    by_model = list(results["calibration"].groupby("model", sort=False))
    columns = min(5, len(by_model))
    rows = math.ceil(len(by_model) / columns)
    figure, axes = theme.panels(rows, columns, 0.7 + 2.5 * rows, sharex=True, sharey=True)
    for ax, (model, bins) in zip(axes.flat, by_model, strict=False):
        ax.axline((1, 1), slope=1, color=theme.OTHER, ls="--", lw=1)
        enough = bins[bins["n"] >= min(20, bins["n"].max())]
        ax.plot(enough["stated"], enough["observed"], "o-", color=theme.MEA, label="Aligned pairs")
        alignments = results["mass"][results["mass"]["model"] == model]
        if len(alignments):
            ranks = alignments["expected_accuracy"].rank(method="first")
            fifths = pd.qcut(ranks, min(5, len(alignments)), labels=False)
            means = alignments.groupby(fifths)[["expected_accuracy", "accuracy"]].mean()
            expected, observed = means.to_numpy().T
            ax.plot(expected, observed, "D", color=theme.LOSS, label="Whole alignments")
        title = f"{theme.shortened(model, 18)}\nECE {calibration_error(bins):.3f}"
        ax.set(title=title, xlim=(-0.03, 1.03), ylim=(-0.03, 1.03), aspect="equal")
        ax.set(xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
        ax.tick_params(labelbottom=True)
    for ax in axes.flat[len(by_model) :]:
        ax.set_visible(False)
    figure.supxlabel("Stated probability", fontsize="medium")
    figure.supylabel("Share that is right", fontsize="medium")
    theme.legend_above(figure, axes[0, 0])
    return figure


def _where_they_part(case: Case) -> list[tuple[float, float]]:
    """The ranges of x and y round the window in which the decoders differ most."""
    n, m = case.posterior.shape
    partners = np.full((3, n), -1)
    for row, alignment in zip(partners, (case.viterbi, case.mea, case.pair.reference), strict=True):
        row[alignment.pairs[:, 0]] = alignment.pairs[:, 1]

    size = min(n, _WINDOW)
    differing = np.convolve(partners[0] != partners[1], np.ones(size), "valid")
    best_starts = np.flatnonzero(differing == differing.max())
    top = int(best_starts[len(best_starts) // 2])

    window = partners[:, top : top + size]
    reached = window[window >= 0]  # the residues of y that any of the three aligns there
    if not reached.size:
        reached = np.array([0, m - 1])
    x_range = (top + 0.5, top + size + 0.5)
    y_range = (reached.min() + 0.5, reached.max() + 1.5)
    return [x_range, y_range]
