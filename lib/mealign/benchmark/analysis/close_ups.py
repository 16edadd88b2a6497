"""Pairs to look at closely, picked by rule."""

from dataclasses import dataclass

import pandas as pd

from mealign.aligner.batches import align_settings
from mealign.aligner.functions import posterior
from mealign.alignment import Alignment
from mealign.arrays import Floats
from mealign.benchmark.data.pairs import Pair
from mealign.decoding import VITERBI, Setting
from mealign.model.kinds import Model

LARGEST = 2e7  # cells of a posterior that is still worth drawing


@dataclass(frozen=True)
class Case:
    kind: str
    pair: Pair
    viterbi: Alignment
    mea: Alignment
    posterior: Floats
    gain: float


def pick_cases(
    gains: pd.DataFrame, pairs: list[Pair], model: Model, setting: Setting
) -> list[Case]:
    """The largest gain, the median of the gains that are not zero, and the smallest."""
    by_name = {p.name: p for p in pairs if len(p.reference.x) * len(p.reference.y) <= LARGEST}
    ranked = gains[gains["pair"].isin(by_name)].sort_values(["delta_f1", "pair"])
    changed = ranked[ranked["delta_f1"] != 0]
    if len(changed):
        ranked = changed
    if ranked.empty:
        return []

    cases = []
    for kind, place in (("Best", -1), ("Typical", len(ranked) // 2), ("Worst", 0)):
        row = ranked.iloc[place]
        pair = by_name[row["pair"]]
        x = pair.reference.x
        y = pair.reference.y
        viterbi, mea = align_settings([(x, y)], model, [VITERBI, setting])
        cases.append(Case(kind, pair, viterbi, mea, posterior(x, y, model), row["delta_f1"]))
    return cases
