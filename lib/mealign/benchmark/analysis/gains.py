"""Where the gain lies, and how the methods compare, on the test side."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.analysis.leads import leads_of
from mealign.benchmark.analysis.setting_means import (
    BASELINE,
    SETTING,
    Key,
    f1_matrix,
    key_of,
    viterbi_of,
)
from mealign.benchmark.data.bands import BANDS, DISTANT, band_of

GAIN = ["n", "f1_viterbi", "f1_mea", "delta_f1", "delta_f1_low", "delta_f1_high"]


class Breakdown:
    """Each model at its chosen setting, on the test pairs."""

    def __init__(
        self, pairs: pd.DataFrame, scores: pd.DataFrame, chosen: pd.DataFrame, bootstrap: Bootstrap
    ) -> None:
        tested = pairs[pairs["split"] == "test"].reset_index(drop=True)
        bands = band_of(tested["identity"].to_numpy())
        self.pairs = tested.assign(band=np.array(BANDS)[bands])
        self.f1 = f1_matrix(tested, scores[scores["pair"].isin(tested["pair"])])
        self.chosen = {row.model: key_of(row) for row in chosen.itertuples()}
        self.bootstrap = bootstrap

    def gains_by(self, column: str) -> pd.DataFrame:
        """MEA's gain for each model and each value of a column of the pairs."""
        rows = []
        all_viterbi = self.f1[[viterbi_of(model) for model in self.chosen]].to_numpy()
        all_mea = self.f1[list(self.chosen.values())].to_numpy()
        for value, pairs in self.pairs.groupby(column):
            viterbi = all_viterbi[pairs.index]
            mea = all_mea[pairs.index]
            gains = mea - viterbi
            low, high = self.bootstrap.interval(gains, pairs["group"])
            means = [viterbi.mean(axis=0), mea.mean(axis=0), gains.mean(axis=0)]
            statistics = np.column_stack([*means, low, high])  # a row for each model
            for model, of_model in zip(self.chosen, statistics, strict=True):
                rows.append([model, value, len(pairs), *of_model])

        table = pd.DataFrame(rows, columns=["model", column, *GAIN])
        if column == "band":
            return table.sort_values("band", key=lambda band: band.map(BANDS.index), kind="stable")
        return table

    def per_pair(self, model: str) -> pd.DataFrame:
        viterbi = self.f1[viterbi_of(model)]
        mea = self.f1[self.chosen[model]]
        return self.pairs.assign(f1_viterbi=viterbi, f1_mea=mea, delta_f1=mea - viterbi)

    def leads_of(self, aligner: str) -> pd.DataFrame:
        """The lead of another aligner over every method."""
        keys = {f"{model}, Viterbi": viterbi_of(model) for model in self.chosen}
        keys |= {f"{model}, MEA": key for model, key in self.chosen.items()}
        keys |= {key[0]: key for key in self._other_aligners()}
        f1 = pd.DataFrame({label: self.f1[key] for label, key in keys.items()})
        groups = self.pairs["group"]
        subsets = {
            "test pairs": groups,
            f"test pairs under {DISTANT:.0%} identity": groups[self.pairs["identity"] < DISTANT],
        }
        return leads_of(aligner, f1, subsets, self.bootstrap)

    def comparison(self) -> pd.DataFrame:
        """Every method against `conditional`'s Viterbi, and against the best other aligner."""
        columns = ["subset", *SETTING, "n", "f1"]
        for name in ("over_baseline", "over_other"):
            columns += [name, f"{name}_low", f"{name}_high"]
        return pd.DataFrame(self._comparison_rows(), columns=[*columns, "best_other"])

    def _other_aligners(self) -> list[Key]:
        return [key for key in self.f1.columns if key[1] == "external"]

    def _comparison_rows(self) -> Iterator[list[Any]]:
        others = self._other_aligners()
        keys = []
        for model, mea in self.chosen.items():
            keys += [viterbi_of(model), mea]
        keys += others

        distant = self.pairs[self.pairs["identity"] < DISTANT]
        for subset, pairs in (("all", self.pairs), ("distant", distant)):
            if pairs.empty:
                continue
            f1 = self.f1.loc[pairs.index]
            best_other = max(others, key=lambda key: f1[key].sum(), default=None)
            for key in keys:
                model, decoder, scheme, gamma = key
                row = [subset, model, decoder, scheme, gamma or np.nan]
                row += [f1[key].count(), f1[key].mean()]
                for rival in (viterbi_of(BASELINE), best_other):
                    rival_f1 = f1[rival] if rival else np.nan
                    row += self.bootstrap.mean(f1[key] - rival_f1, pairs["group"])
                yield [*row, best_other[0] if best_other else ""]
