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


def contest(parts: Breakdown, summary: pd.DataFrame, models: Mapping[str, Model]) -> pd.DataFrame:
    """The best models are those with the highest F1 on train, each at its chosen setting.

    A model that folds has evidence that the others lack, so the best are also found without those.
    """
    side = "train" if "train" in set(summary["split"]) else "test"
    f1 = {key_of(row): round(row.f1, 6) for row in summary.itertuples() if row.split == side}

    def best_of(names: list[str]) -> tuple[str, str]:
        for_viterbi = max(names, key=lambda name: f1[viterbi_of(name)])
        return for_viterbi, max(names, key=lambda name: f1[parts.chosen[name]])

    contests = [(ONE_MODEL, name, name) for name in models]
    contests.append((BEST, *best_of(list(models))))
    plain = [name for name, model in models.items() if not isinstance(model, StagedModel)]
    if plain and best_of(plain) != contests[-1][1:]:
        contests.append((BEST_WITHOUT_STRUCTURE, *best_of(plain)))
    rows: list[list[Any]] = []
    distant = parts.pairs[parts.pairs["identity"] < DISTANT]
    for subset, own in (("all", parts.pairs), ("distant", distant)):
        for kind, for_viterbi, for_mea in contests if len(own) else ():
            viterbi = parts.f1.loc[own.index, viterbi_of(for_viterbi)]
            mea = parts.f1.loc[own.index, parts.chosen[for_mea]]
            gain = parts.bootstrap.mean(mea - viterbi, own["group"])
            means = (len(own), viterbi.mean(), mea.mean(), *gain)
            rows.append([subset, kind, for_viterbi, for_mea, *parts.chosen[for_mea][2:], *means])
    return pd.DataFrame(rows, columns=COLUMNS)
