"""The trials of each run of the benchmark of multiple alignments, as plain values."""

from pathlib import Path
from typing import Any

from mealign.benchmark.families.outside import downloads_for
from mealign.benchmark.methods.other_aligners import ADDING_PRESETS, PAIRS_ONLY
from mealign.loading import AUTO
from mealign.msa.method import FAMILY_MODEL
from mealign.workflow import published
from mealign.workflow.config import model_name
from mealign.workflow.recipes import DEMO_NOTE, Recipes, stamp_of
from mealign.workflow.trees import TREES, trial_of_trees
from mealign.workflow.trials import CLEAN, Methods, Trial, ours, program

DEMO = "demo/families"
BEST_FOR_VITERBI = "rna-viterbi"
_DEMO = {
    "source": "resources/families",
    "pattern": "*",
    "sets": [{"size": 10, "most": None, "max_length": 1000}],
    "scaling": [20, 60, 200],
}


class FamilyRuns:
    """A run is named by its folder under results/."""

    def __init__(self, recipes: Recipes) -> None:
        self.recipes = recipes
        self.config = recipes.config["families"]
        focus = recipes.config["focus"]
        # The model in focus comes first, and the others keep their order.
        self.listed = sorted(self.config["models"], key=lambda source: model_name(source) != focus)
        self.sources = {model_name(source): source for source in (*self.listed, BEST_FOR_VITERBI)}
        # A data set of the user's own keeps its name, and then has the folder.
        self.reported = [DEMO] if "families" in recipes.names else [DEMO, "families"]
        self.trials = {run: self._trials_of(run) for run in self.reported}
        if recipes.has_trees:
            self.trials[TREES] = {"trees": trial_of_trees(recipes)}
        if recipes.has_published:
            self.trials[published.FAMILIES] = published.trials(self._split)

    def method(self, run: str, trial: str, name: str) -> dict[str, Any]:
        """With a digest of a program's files, so that an edit to one reruns its jobs."""
        method = self.trials[run][trial].methods[name]
        return method | {"files": self.recipes.digest_of(method.get("command", ""))}

    def model_file(self, run: str, trial: str, name: str) -> list[str]:
        method = self.trials[run][trial].methods[name]
        source = method.get("source", AUTO)
        return [] if source in (AUTO, method["model"]) else [source]

    def parts(self, run: str) -> list[str]:
        """What the jobs of a run write."""
        shards = self.recipes.config["shards"]
        return [
            f"results/{run}/work/{name}/{method}.{shard}-of-{shards}.tsv"
            for name, trial in self.trials[run].items()
            for method in trial.methods
            for shard in range(1, shards + 1)
        ]

    def inputs(self, run: str, trial: str) -> dict[str, str]:
        recipe = self.trials[run][trial].recipe
        if "cases" in recipe:
            names = downloads_for(recipe["cases"])
            return {name: self.recipes.fetched(name)["data"] for name in names}
        if "source" not in recipe:
            return {}
        if recipe["source"] == "rfam":
            return self.recipes.fetched("rfam")
        if run == DEMO:
            return {"data": str(self.recipes.home / recipe["source"])}
        return {"data": str(Path(recipe["source"]).expanduser())}

    def folder_stamp(self, run: str, trial: str) -> str:
        data = self.inputs(run, trial).get("data")
        return stamp_of(Path(data)) if data else ""

    @property
    def aligners(self) -> list[str]:
        own_aligners = self.recipes.config["own_aligners"]
        listed = self.recipes.config["aligners"]
        return [name for name in listed if name in own_aligners or name not in PAIRS_ONLY]

    @property
    def aligner_in_focus(self) -> str:
        focus = self.recipes.aligner_in_focus
        return focus if focus in self.aligners else ""

    @property
    def _split(self) -> dict[str, Any]:
        return {key: self.recipes.config[key] for key in ("seed", "test_fraction")}

    def _trials_of(self, run: str) -> dict[str, Trial]:
        by_trial = self._trial_recipes(run)
        others: Methods = {}
        for name in self.aligners:
            others |= program(name, self.recipes.aligner(name)["command"])
        adders: Methods = {}
        for name in self.config["adding"]["aligners"]:
            adders |= program(name, ADDING_PRESETS[name])

        by_size: Methods = {}
        for name in map(model_name, self.listed):
            by_size |= ours(f"{name}, MEA", name, self.sources[name])
        for name, source in self.sources.items():
            by_size |= ours(f"{name}, Viterbi", name, source, decoder="viterbi")

        # The other trials run the first model alone. There the model for families stands for the
        # default.
        name, source = next(iter(self.sources.items()))
        if source == FAMILY_MODEL:
            source = AUTO
        as_given = ours(name, name, source)
        cleaned = ours(f"{name} --clean", name, source, options=CLEAN)
        by_decoder = ours(f"{name}, MEA", name, source)
        by_decoder |= ours(f"{name}, Viterbi", name, source, decoder="viterbi")
        return {
            "sizes": Trial(by_trial["sizes"], by_size | others),
            "conditions": Trial(by_trial["conditions"], as_given | cleaned | others),
            "scaling": Trial(by_trial["scaling"], as_given | others),
            "adding": Trial(by_trial["adding"], by_decoder | adders),
        }

    def _trial_recipes(self, run: str) -> dict[str, dict[str, Any]]:
        config = self.config
        notes = []
        if run == DEMO:
            config = config | _DEMO
            notes.append(DEMO_NOTE)
        source = self._split | {"source": config["source"], "pattern": config["pattern"]}
        conditions = {"kind": "conditions", "conditions": config["conditions"], **config["sets"][0]}
        adding = {key: value for key, value in config["adding"].items() if key != "aligners"}
        return {
            "sizes": source | {"kind": "sizes", "sets": config["sets"], "notes": notes},
            "conditions": source | conditions,
            "scaling": {"kind": "scaling", "sizes": config["scaling"], "seed": source["seed"]},
            "adding": source | adding | {"kind": "adding"},
        }
