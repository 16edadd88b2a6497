"""MEA against Viterbi: under each model, and with the best model for each decoder."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from mealign.benchmark.analysis.gains import GAIN, Breakdown
from mealign.benchmark.analysis.setting_means import key_of, viterbi_of
from mealign.benchmark.data.bands import DISTANT
from mealign.model.kinds import Model
from mealign.model.staged import StagedModel

ONE_MODEL = "one model"
BEST = "best"
BEST_WITHOUT_STRUCTURE = "best without structure"
COLUMNS = ["subset", "contest", "viterbi_model", "mea_model", "scheme", "gamma", *GAIN]


def contest(
    breakdown: Breakdown, summary: pd.DataFrame, models: Mapping[str, Model]
) -> pd.DataFrame:
    """The best models are those with the highest F1 on train, each at its chosen setting.

    A model that folds has evidence that the others lack, so the best are also found without those.
    """
    side = "train" if "train" in set(summary["split"]) else "test"
    f1 = {key_of(row): round(row.f1, 6) for row in summary.itertuples() if row.split == side}

    def best_of(names: list[str]) -> tuple[str, str]:
        for_viterbi = max(names, key=lambda name: f1[viterbi_of(name)])
        for_mea = max(names, key=lambda name: f1[breakdown.chosen[name]])
        return for_viterbi, for_mea

    contests = [(ONE_MODEL, name, name) for name in models]
    best = best_of(list(models))
    contests.append((BEST, *best))
    without_structure = [
        name for name, model in models.items() if not isinstance(model, StagedModel)
    ]
    if without_structure and best_of(without_structure) != best:
        contests.append((BEST_WITHOUT_STRUCTURE, *best_of(without_structure)))

    rows: list[list[Any]] = []
    distant = breakdown.pairs[breakdown.pairs["identity"] < DISTANT]
    for subset, pairs in (("all", breakdown.pairs), ("distant", distant)):
        if pairs.empty:
            continue
        for kind, for_viterbi, for_mea in contests:
            mea_key = breakdown.chosen[for_mea]
            _, _, scheme, gamma = mea_key
            viterbi = breakdown.f1.loc[pairs.index, viterbi_of(for_viterbi)]
            mea = breakdown.f1.loc[pairs.index, mea_key]
            gain = breakdown.bootstrap.mean(mea - viterbi, pairs["group"])
            row = [subset, kind, for_viterbi, for_mea, scheme, gamma]
            rows.append([*row, len(pairs), viterbi.mean(), mea.mean(), *gain])
    return pd.DataFrame(rows, columns=COLUMNS)
