"""The report's opening sentences and warnings, computed from the tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mealign.benchmark.analysis.calibration import calibration_error
from mealign.benchmark.methods.fitting import familiarity
from mealign.decoding import SCHEMES, Setting
from mealign.report.results import Results


def spell_setting(setting: Setting) -> str:
    return f"{SCHEMES[str(setting.scheme)].title} weighting at γ = {setting.gamma:g}"


def spell_gain(row: pd.Series, column: str = "delta_f1") -> str:
    low, high = row[f"{column}_low"], row[f"{column}_high"]
    interval = "no interval" if np.isnan(low) else f"95% interval {low:+.4f} to {high:+.4f}"
    return f"{row[column]:+.4f} ({interval})"


def verdict(row: pd.Series) -> str:
    if np.isnan(row["delta_f1_low"]):
        return "With one test group there is no interval, so this shows no difference either way."
    if row["delta_f1_low"] > 0:
        return "So MEA beats Viterbi here."
    if row["delta_f1_high"] < 0:
        return "So MEA is worse than Viterbi here."
    return "The interval holds zero, so these data do not show that MEA differs from Viterbi."


def findings(results: Results, optional: list[str]) -> list[str]:
    opening = [_reproduction(results["published"])] if "published" in optional else []
    closing = [_recovery(results)] if "recovery" in optional else []
    return [*opening, _headline(results), _where(results), *_methods(results), *closing]


def warnings(results: Results) -> Iterator[str]:
    yield from results.about["notes"]
    tested = results["pairs"][results["pairs"]["split"] == "test"]
    groups = tested["group"].nunique()
    if 1 < groups < 20:
        yield f"The test side has only {groups} groups, so its intervals are rough."
    if results.about["origin"]["source"] != "simulated":
        for name in results.models:
            yield from familiarity(name, results.model(name), set(tested["family"]))
    for name, own in results["failures"].groupby("model"):
        kinds = own["failure"].str.split(":").str[0].value_counts()
        yield (
            f"{name} failed on {len(own):,} of {len(results['pairs']):,} pairs "
            f"({', '.join(f'{kind}: {n}' for kind, n in kinds.items())}). Those are not scored; "
            "failures.tsv lists them."
        )


def _headline(results: Results) -> str:
    mea, pairs = results.mea(), results["pairs"]
    how = {
        "train": "The setting chosen on train",
        "test": "The best setting on these same pairs",
        "default": "The default setting",
    }[results.of_primary("chosen")["chosen_on"].iloc[0]]
    setting = spell_setting(results.settings[results.primary])
    groups = pairs.loc[pairs["split"] == "test", "group"].nunique()
    return (
        f"{how} for the {results.primary} model is {setting}. "
        f"On {mea['n']:,} test pairs in {groups:,} group{'s' * (groups > 1)} its mean F1 is "
        f"{mea['f1']:.4f}, against Viterbi's {results.viterbi()['f1']:.4f}: a difference of "
        f"{spell_gain(mea)}. {verdict(mea)}"
    )


def _where(results: Results) -> str:
    gains, bands = results["gains"]["delta_f1"], results.of_primary("bands")
    text = (
        f"MEA is better on {(gains > 0).mean():.0%} of the pairs, worse on "
        f"{(gains < 0).mean():.0%} and level on {(gains == 0).mean():.0%}."
    )
    solid = bands[bands["n"] >= min(10, bands["n"].max())]
    best, worst = (solid.loc[k] for k in (solid["delta_f1"].idxmax(), solid["delta_f1"].idxmin()))
    if len(solid) > 1:
        text += (
            f" By identity, the difference is highest at {best['band']}, {spell_gain(best)} on "
            f"{best['n']:,} pairs, and lowest at {worst['band']}, {spell_gain(worst)} on "
            f"{worst['n']:,}."
        )
    return text


def _methods(results: Results) -> Iterator[str]:
    table = results["comparison"]
    table = table[table["subset"] == "all"]
    ours = table[table["decoder"] == "mea"]
    best = ours.loc[ours["f1"].idxmax()]
    if best["model"] != results.primary:
        yield (
            f"Of the models, {best['model']} scores highest, with F1 {best['f1']:.4f}. With MEA "
            f"for both, it is {best['f1'] - results.mea()['f1']:.4f} above {results.primary}: that "
            f"is what the model adds. What MEA adds to its own Viterbi is "
            f"{spell_gain(results.mea(best['model']))}."
        )
    if best["best_other"]:
        yield (
            f"The best other aligner is {best['best_other']}. With MEA, {best['model']} differs "
            f"from it by {spell_gain(best, 'over_other')}."
        )


def _reproduction(published: pd.DataFrame) -> str:
    gaps = published[[f"{m}_difference" for m in ("precision", "recall", "f1")]].abs().max(axis=1)
    is_mea = published["decoder"] == "mea"
    text = f"This run has {len(published)} of the study's published rows. "
    text += "In precision, recall and F1, "
    if is_mea.any():
        text += f"our MEA rows differ from theirs by at most {gaps[is_mea].max():.6f}, and "
    return (
        text + f"our Viterbi row differs by {gaps[~is_mea].max():.6f}; its ties fall by rounding."
    )


def _recovery(results: Results) -> str:
    cells, bins = results["recovery"], results["calibration"]
    gains = cells.groupby("divergence")["delta_f1"].mean()
    error = (cells["fitted_divergence"] - cells["divergence"]).abs().max()
    return (
        f"Under the true model, plain MEA's gain is {gains.iloc[0]:+.4f} at divergence "
        f"{gains.index[0]:g} and {gains.iloc[-1]:+.4f} at {gains.index[-1]:g}, and the expected "
        f"calibration error is {calibration_error(bins[bins['model'] == 'true']):.3f}. Fitting "
        f"recovers each cell's divergence to within {error:.3f}."
    )
