"""What each run of the benchmark of multiple alignments takes, as plain values."""

from pathlib import Path
from typing import Any

from mealign.benchmark.methods.other_aligners import PAIRS_ONLY
from mealign.workflow.config import model_name
from mealign.workflow.recipes import DEMO_NOTE, Recipes, stamp_of

DEMO = "demo/families"
BEST_FOR_VITERBI = "rna-viterbi"
_DEMO_SETS = [{"size": 10, "most": None, "max_length": 1000}]


class FamilyRuns:
    """A run is named by its folder under results/."""

    def __init__(self, recipes: Recipes) -> None:
        self.recipes, self.config = recipes, recipes.config["families"]
        # A data set of the user's own keeps its name, and then has the folder.
        self.names = [DEMO] if "families" in recipes.names else [DEMO, "families"]
        self.sources = {model_name(s): s for s in (*self.config["models"], BEST_FOR_VITERBI)}

    def recipe(self, run: str) -> dict[str, Any]:
        """All that decides its sets."""
        common = {key: self.recipes.config[key] for key in ("seed", "test_fraction")}
        if run == DEMO:
            own = {"source": "resources/families", "pattern": "*", "sets": _DEMO_SETS}
            return common | own | {"notes": [DEMO_NOTE]}
        return common | {key: self.config[key] for key in ("source", "pattern", "sets")}

    def inputs(self, run: str) -> dict[str, str]:
        source = self.recipe(run)["source"]
        if source == "rfam":
            return self.recipes.fetched("rfam")
        return {
            "data": str(self.recipes.home / source if run == DEMO else Path(source).expanduser())
        }

    def folder_stamp(self, run: str) -> str:
        return stamp_of(Path(self.inputs(run)["data"]))

    @property
    def aligners(self) -> list[str]:
        own = self.recipes.config["own_aligners"]
        return [name for name in self.recipes.aligners if name in own or name not in PAIRS_ONLY]

    @property
    def methods(self) -> list[str]:
        """Each as model.decoder."""
        listed = [model_name(source) for source in self.config["models"]]
        return [*(f"{name}.mea" for name in listed), *(f"{name}.viterbi" for name in self.sources)]

    def model_file(self, model: str) -> list[str]:
        return [self.sources[model]] if self.sources[model] != model else []
