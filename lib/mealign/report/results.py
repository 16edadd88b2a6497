"""A data set's finished tables, as the figures and the page read them."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, cast

import pandas as pd

from mealign.benchmark.analysis.calibration import chosen_settings
from mealign.benchmark.analysis.close_ups import Case, pick_cases
from mealign.benchmark.analysis.contest import BEST
from mealign.benchmark.analysis.setting_means import BASELINE
from mealign.benchmark.data.pairs import read_pairs
from mealign.decoding import SCHEMES, Setting
from mealign.io.documents import read_yaml
from mealign.io.tables import read_table
from mealign.loading import load_model
from mealign.model.kinds import Model
from mealign.model.machine import Machine


class Results:
    def __init__(self, folder: Path, models: Sequence[str], focus: str = "") -> None:
        self.focus = focus  # another aligner that the report is about
        self.folder = folder
        self.name = folder.name
        self.models = list(models)
        self.primary = self.models[0]
        self.optional: Sequence[str] = ()  # the tables that this data set has and others may not
        self._models: dict[str, Model] = {}
        self._tables: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            ending = ".tsv.gz" if name == "scores" else ".tsv"
            self._tables[name] = read_table(self.folder / f"{name}{ending}")
        return self._tables[name]

    def of_primary(self, name: str) -> pd.DataFrame:
        return self[name][self[name]["model"] == self.primary]

    def model(self, name: str) -> Model:
        if name not in self._models:
            self._models[name] = load_model(self.folder / "models" / f"{name}.yaml")
        return self._models[name]

    @property
    def best(self) -> pd.Series:
        """The contest of the best model for each decoder, on all test pairs."""
        contests = self["contest"]
        return contests[contests["contest"] == BEST].iloc[0]

    @cached_property
    def cases(self) -> list[Case]:
        pairs = read_pairs(self.folder / "pairs.tsv")
        primary = self.primary
        return pick_cases(self["gains"], pairs, self.model(primary), self.settings[primary])

    def f1_of(self, model: str, decoder: str) -> pd.Series:
        """Each pair's F1, in train and in test. MEA is at the model's chosen setting."""
        scores = self["scores"]
        rows = scores[(scores["model"] == model) & (scores["decoder"] == decoder)]
        if decoder == "mea":
            rows = _at_setting(rows, self.settings[model])
        return rows.set_index("pair")["f1"]

    @cached_property
    def baseline(self) -> Machine:
        """The counted three-state model, which every run has."""
        return cast(Machine, self.model(BASELINE))

    @cached_property
    def about(self) -> dict[str, Any]:
        return read_yaml(self.folder / "dataset.yaml")

    @cached_property
    def tested(self) -> pd.DataFrame:
        """The summary's rows for the test side."""
        return self["summary"][self["summary"]["split"] == "test"]

    @cached_property
    def grid(self) -> pd.DataFrame:
        """The primary model's MEA rows on the test side."""
        tested = self.tested
        return tested[(tested["model"] == self.primary) & (tested["decoder"] == "mea")]

    @property
    def schemes(self) -> list[str]:
        return [scheme for scheme in SCHEMES if scheme in set(self.grid["scheme"])]

    @cached_property
    def settings(self) -> dict[str, Setting]:
        """Each model's chosen MEA setting."""
        return dict(chosen_settings(self["chosen"]))

    def viterbi(self, model: str | None = None) -> pd.Series:
        rows = self.tested[self.tested["model"] == (model or self.primary)]
        return rows[rows["decoder"] == "viterbi"].iloc[0]

    def mea(self, model: str | None = None) -> pd.Series:
        """The test row of a model's chosen setting."""
        model = model or self.primary
        rows = self.tested[self.tested["model"] == model]
        return _at_setting(rows, self.settings[model]).iloc[0]

    @property
    def others(self) -> pd.DataFrame:
        """The test rows of other aligners."""
        return self.tested[self.tested["decoder"] == "external"]


def _at_setting(rows: pd.DataFrame, setting: Setting) -> pd.DataFrame:
    return rows[(rows["scheme"] == setting.scheme) & (rows["gamma"] == setting.gamma)]
