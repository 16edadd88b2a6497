"""The answer to each of the report's questions, and its warnings, computed from the tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mealign.benchmark.analysis.calibration import calibration_error
from mealign.benchmark.analysis.contest import BEST, BEST_WITHOUT_STRUCTURE
from mealign.benchmark.analysis.intervals import jackknife_error
from mealign.benchmark.methods.fitting import familiarity
from mealign.decoding import SCHEMES, Setting
from mealign.report.glossary import model_line
from mealign.report.results import Results

_WELL_CALIBRATED = 0.02
_ENOUGH_PAIRS = 10  # for a band to be ranked


def spell_setting(setting: Setting) -> str:
    return f"{SCHEMES[str(setting.scheme)].title} weighting at γ = {setting.gamma:g}"


def spell_gain(row: pd.Series, column: str = "delta_f1") -> str:
    low = row[f"{column}_low"]
    high = row[f"{column}_high"]
    interval = "no interval" if np.isnan(low) else f"95% interval {low:+.4f} to {high:+.4f}"
    return f"{row[column]:+.4f} ({interval})"


def verdict(row: pd.Series, column: str = "delta_f1") -> str:
    if row[f"{column}_low"] > 0:
        return "MEA beats Viterbi"
    if row[f"{column}_high"] < 0:
        return "MEA is worse than Viterbi"
    return "these data do not show that MEA differs from Viterbi"


def who_wins(results: Results) -> Iterator[str]:
    introduced = set[str]()

    def named(model: str) -> str:
        """A model is explained where it is first named."""
        if model in introduced:
            return model
        introduced.add(model)
        return f"{model} ({model_line(model, results.model(model))})"

    mea = results.mea()
    contests = results["contest"].query("subset == 'all'")
    yield (
        f"Under one model, {verdict(mea)}: the difference in mean F1 is {spell_gain(mea)}. That is "
        f"{mea['f1']:.4f} against {results.viterbi()['f1']:.4f} on {mea['n']:,} test pairs, under "
        f"{named(results.primary)}."
    )

    where = "train" if "train" in set(results["pairs"]["split"]) else "these same pairs"
    openings = {
        BEST: f"With the best model for each decoder, both chosen on {where}",
        BEST_WITHOUT_STRUCTURE: "Among the models that do not fold",
    }
    for _, row in contests[contests["contest"].isin(openings)].iterrows():
        yield (
            f"{openings[row['contest']]}, {verdict(row)}: {spell_gain(row)}. MEA gets "
            f"{row['f1_mea']:.4f} under {named(row['mea_model'])}, and Viterbi "
            f"{row['f1_viterbi']:.4f} under {named(row['viterbi_model'])}."
        )


def which_pairs(results: Results) -> Iterator[str]:
    gains = results["gains"]["delta_f1"]
    bands = results.of_primary("bands")
    is_solid = bands["n"] >= _ENOUGH_PAIRS
    solid = bands[is_solid]
    if len(solid) > 1:
        best = solid.loc[solid["delta_f1"].idxmax()]
        worst = solid.loc[solid["delta_f1"].idxmin()]
        text = (
            f"MEA's difference from Viterbi is highest at {best['band']} identity, "
            f"{spell_gain(best)} on {best['n']:,} pairs, and lowest at {worst['band']}, "
            f"{spell_gain(worst)} on {worst['n']:,}."
        )
        if not is_solid.all():
            small = bands[~is_solid].itertuples()
            listed = ", ".join(f"{row.band} ({row.delta_f1:+.4f} on {row.n})" for row in small)
            text += f" That leaves out the bands of under {_ENOUGH_PAIRS} pairs: {listed}."
        yield text
    yield (
        f"Under {results.primary}, MEA is better on {(gains > 0).mean():.0%} of the test pairs, "
        f"worse on {(gains < 0).mean():.0%} and level on {(gains == 0).mean():.0%}."
    )


def which_setting(results: Results) -> Iterator[str]:
    openings = {
        "train": "The setting chosen on train",
        "test": "The best setting on these same pairs",
        "default": "The default setting",
    }
    chosen_on = results.of_primary("chosen")["chosen_on"].iloc[0]
    chosen = results.settings[results.primary]
    yield f"{openings[chosen_on]} for {results.primary} is {spell_setting(chosen)}."

    grid = results.grid
    wins = (grid["delta_f1_low"] > 0).sum()
    losses = (grid["delta_f1_high"] < 0).sum()
    worst = grid.loc[grid["delta_f1"].idxmin()]
    worst_setting = Setting("mea", worst["scheme"], worst["gamma"])
    yield (
        f"Of the {len(grid)} settings, {wins} beat Viterbi on test and {losses} lose to it, by "
        f"their intervals. The lowest is {spell_setting(worst_setting)}, with {spell_gain(worst)}."
    )


def model_or_decoder(results: Results) -> Iterator[str]:
    best = results.best["mea_model"]
    table = results["comparison"]
    by_decoder = results.mea()["delta_f1"]
    by_model = results.mea(best)["f1"] - results.mea()["f1"]
    if best == results.primary:
        yield (
            f"Only the decoder makes a difference here, of {by_decoder:+.4f} F1: with MEA, no "
            f"other model was chosen over {best}."
        )
    else:
        yield (
            f"The {'model' if by_model > by_decoder else 'decoder'} adds more. From "
            f"{results.primary}'s Viterbi, changing to MEA gives {by_decoder:+.4f} F1, and then "
            f"changing to {best}, the best model on train, gives {by_model:+.4f}."
        )
    row = table.query("subset == 'all' and decoder == 'mea' and model == @best").iloc[0]
    if row["best_other"]:
        yield (
            f"The best other aligner is {row['best_other']}. With MEA, {best} differs from it by "
            f"{spell_gain(row, 'over_other')}."
        )


def trust(results: Results) -> Iterator[str]:
    bins = results["calibration"][results["calibration"]["model"].isin(results.models)]
    errors = {name: calibration_error(rows) for name, rows in bins.groupby("model", sort=False)}
    listed = {name: f"{name} ({error:.3f})" for name, error in errors.items()}
    good = [listed[name] for name in errors if errors[name] < _WELL_CALIBRATED]
    bad = [listed[name] for name in errors if errors[name] >= _WELL_CALIBRATED]
    within = f"on average within {_WELL_CALIBRATED} of the share that is right"
    if good:
        yield f"Yes for {', '.join(good)}, whose stated probabilities are {within}."
        if bad:
            yield f"The error is larger for {', '.join(bad)}."
    else:
        yield f"Not closely: no model's stated probabilities are {within}."
        if bad:
            yield f"The errors are {', '.join(bad)}."


def firmness(results: Results) -> Iterator[str]:
    pairs = results["pairs"]
    mea = results.mea()
    groups = pairs.loc[pairs["split"] == "test", "group"].nunique()
    if groups == 1:
        yield "Not firm: with one test group there is no interval."
    else:
        yield (
            f"The difference under {results.primary} rests on {groups:,} independent groups, and "
            f"its interval is {mea['delta_f1_high'] - mea['delta_f1_low']:.4f} wide."
        )
    if "jackknife" in results.optional and len(results["jackknife"]):
        yield _jackknife(results)
    if "recovery" in results.optional:
        yield _recovery(results)


def notes(results: Results) -> Iterator[str]:
    """What to know of the data set before any answer."""
    if "published" in results.optional:
        yield _reproduction(results["published"])
    yield from results.about["notes"]
    tested = results["pairs"][results["pairs"]["split"] == "test"]
    groups = tested["group"].nunique()
    train = results["pairs"][results["pairs"]["split"] == "train"]
    if train["group"].nunique() == 1:
        yield (
            "The train side has one group. So models and settings are chosen on relatives of the "
            "pairs that they were fitted to."
        )
    if 1 < groups < 20:
        yield f"The test side has only {groups} groups, so its intervals are rough."


def warnings(results: Results) -> Iterator[str]:
    """What to know of the models and the other aligners."""
    tested = results["pairs"][results["pairs"]["split"] == "test"]
    if results.about["origin"]["source"] != "simulated":
        models = {name: results.model(name) for name in results.models}
        yield from familiarity(models, set(tested["family"]))
    runs = results["methods"].set_index("method")["n"]
    for name, failed in results["failures"].groupby("model"):
        kinds = failed["failure"].str.split(":").str[0].value_counts()
        counts = ", ".join(f"{kind}: {count}" for kind, count in kinds.items())
        yield (
            f"{name} failed on {len(failed):,} of {runs[name]:,} pairs ({counts}). "
            "Each counts as an F1 of 0; failures.tsv lists them."
        )


def _jackknife(results: Results) -> str:
    every_fold = results["jackknife"]
    model = every_fold["model"].iloc[0]
    folds = every_fold[every_fold["model"] == model]
    gains = folds["delta_f1"]
    omits_test_family = folds["n"] < results.mea(model)["n"]
    error = jackknife_error(gains[omits_test_family].to_numpy())
    text = (
        "With families left out in turn, of the fit or of the test, the difference under "
        f"{model} stays between {gains.min():+.4f} and {gains.max():+.4f}"
    )
    if not np.isnan(error):
        text += f", with a standard error of {error:.4f}"
    return f"{text}."


def _reproduction(published: pd.DataFrame) -> str:
    columns = ["precision_difference", "recall_difference", "f1_difference"]
    differences = published[columns].abs().max(axis=1)
    is_mea = published["decoder"] == "mea"
    text = f"This run has {len(published)} of the study's published rows. "
    text += "In precision, recall and F1, "
    if is_mea.any():
        text += f"our MEA rows differ from theirs by at most {differences[is_mea].max():.6f}, and "
    text += f"our Viterbi row differs by {differences[~is_mea].max():.6f}; "
    return text + "its ties fall by rounding."


def _recovery(results: Results) -> str:
    cells = results["recovery"]
    bins = results["calibration"]
    gains = cells.groupby("divergence")["delta_f1"].mean()
    error = (cells["fitted_divergence"] - cells["divergence"]).abs().max()
    return (
        f"Under the true model, plain MEA's gain is {gains.iloc[0]:+.4f} at divergence "
        f"{gains.index[0]:g} and {gains.iloc[-1]:+.4f} at {gains.index[-1]:g}, and the expected "
        f"calibration error is {calibration_error(bins[bins['model'] == 'true']):.3f}. Fitting "
        f"recovers each cell's divergence to within {error:.3f}."
    )
