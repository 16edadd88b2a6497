"""The figures, in their order. A new one needs an entry here and its function, and nothing else.

The Snakefile reads this, so it names the plotting functions rather than importing them.
"""

from typing import NamedTuple


class Entry(NamedTuple):
    section: str  # one of `page.QUESTIONS`, or the appendix
    module: str
    title: str
    caption: str  # {model} and {setting} are the primary model and its chosen setting
    needs: str = ""  # a table that not every data set has


FORMS = ("png", "svg", "pdf")
FIGURES = {
    "focus": Entry(
        "focus",
        "focus",
        "The lead over each method",
        "Mean paired difference in F1, with 95% intervals. Right of the line is a lead. A failure "
        "counts as an F1 of 0.",
        needs="focus",
    ),
    "contest": Entry(
        "finding",
        "plot_gains",
        "MEA's gain over Viterbi",
        "Mean paired difference in F1 on test pairs, with 95% intervals. Above the line, each "
        "decoder has the model that is best for it on train. Below it both share a model, and a "
        "large gain may only mean that its Viterbi is poor.",
    ),
    "identity_bands": Entry(
        "pairs",
        "plot_gains",
        "Gain by identity",
        "{model} with {setting}, against Viterbi. Bars are 95% intervals; a band with one group "
        "has none.",
    ),
    "heat_maps": Entry(
        "pairs",
        "plot_posteriors",
        "Three pairs, close up",
        "The test pairs with the largest gain, the median of the gains that are not zero, and the"
        " smallest. The lower row is the boxed window, where Viterbi and MEA differ most.",
    ),
    "families": Entry(
        "pairs",
        "plot_gains",
        "Gain by family and RNA type",
        "Numbers of test pairs are in brackets. A family's mean rests on few pairs, so the "
        "extremes are partly luck. Bars on the right are 95% intervals.",
    ),
    "delta_f1": Entry(
        "setting",
        "plot_grid",
        "Gain over Viterbi against γ",
        "Mean paired difference in F1, with 95% intervals. The lower row magnifies the upper.",
    ),
    "precision_recall_f1": Entry(
        "setting",
        "plot_grid",
        "Precision, recall and F1 against γ",
        "Means over test pairs for {model}, by weighting scheme. The dashed line is Viterbi.",
    ),
    "frontier": Entry(
        "setting",
        "plot_grid",
        "The precision–recall frontier",
        "Each open mark is one γ for {model}. Up and to the right is better.",
    ),
    "column_score": Entry(
        "setting",
        "plot_grid",
        "Column score against γ",
        "The share of the reference's columns, gaps included, that the prediction has too.",
    ),
    "methods": Entry(
        "model",
        "plot_gains",
        "What the model adds, and what the decoder adds",
        "Mean paired difference in F1 with 95% intervals. A star's place is what the model adds; "
        "the step from star to dot is what MEA adds, at each model's chosen setting.",
    ),
    "calibration": Entry(
        "confidence",
        "plot_posteriors",
        "Calibration",
        "Below the diagonal a model is too sure. The line is MEA's aligned pairs by tenths of "
        "stated probability, where a tenth has 20 or more; ECE is its expected calibration error. "
        "Diamonds are test pairs by fifths of expected accuracy, against their precision.",
    ),
    "mass": Entry(
        "confidence",
        "plot_posteriors",
        "Posterior mass captured",
        "Mass is the sum of the posterior over a decoder's aligned pairs: the number that the "
        "model expects to be right. Each point is a test pair.",
    ),
    "jackknife": Entry(
        "firmness",
        "plot_gains",
        "Leave-one-family-out jackknife",
        "Each point is the mean test gain with one family left out, and the model fitted again if"
        " that family was in train. Past 400 train families, those go out in 100 blocks. The "
        "standard error is over the folds that leave out a test family. Any refit also shifts "
        "Viterbi's ties, a noise that the jackknife would magnify.",
        needs="jackknife",
    ),
    "divergence": Entry(
        "firmness",
        "plot_gains",
        "Gain against divergence, under the true model",
        "Plain MEA (power, γ = 1) against Viterbi, with 95% intervals. Nothing is fitted.",
        needs="recovery",
    ),
    "recovery": Entry(
        "firmness",
        "plot_inputs",
        "Fitting recovers the parameters",
        "Each point is a cell of the grid, fitted by counts on its own train pairs.",
        needs="recovery",
    ),
    "dataset": Entry(
        "firmness",
        "plot_inputs",
        "The data set",
        "Sequence lengths and pair identities.",
    ),
    "parameters": Entry(
        "appendix",
        "plot_inputs",
        "The fitted parameters",
        "The conditional model, as probabilities. joint differs only in that its match emissions "
        "sum to 1 over the whole table.",
    ),
}


def figures_for(*optional: str) -> list[str]:
    """The figures of a data set that has these optional tables."""
    return [name for name, entry in FIGURES.items() if entry.needs in ("", *optional)]
