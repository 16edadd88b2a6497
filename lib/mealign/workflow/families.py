"""What each run of the benchmark of multiple alignments takes, as plain values."""

from pathlib import Path
from typing import Any

from mealign.benchmark.methods.other_aligners import ADDING_PRESETS, PAIRS_ONLY
from mealign.workflow.config import model_name
from mealign.workflow.recipes import DEMO_NOTE, Recipes, stamp_of

DEMO = "demo/families"
BEST_FOR_VITERBI = "rna-viterbi"
_DEMO_SETS = [{"size": 10, "most": None, "max_length": 1000}]
_DEMO_ROWS = [20, 60, 200]


class FamilyRuns:
    """A run is named by its folder under results/."""

    def __init__(self, recipes: Recipes) -> None:
        self.recipes, self.config = recipes, recipes.config["families"]
        # A data set of the user's own keeps its name, and then has the folder.
        self.names = [DEMO] if "families" in recipes.names else [DEMO, "families"]
        focus = recipes.config["focus"]
        self.listed = sorted(self.config["models"], key=lambda source: model_name(source) != focus)
        self.sources = {model_name(s): s for s in (*self.listed, BEST_FOR_VITERBI)}

    def recipe(self, run: str) -> dict[str, Any]:
        """All that decides its sets."""
        common = {key: self.recipes.config[key] for key in ("seed", "test_fraction")}
        if run == DEMO:
            own = {"source": "resources/families", "pattern": "*", "sets": _DEMO_SETS}
            return common | own | {"notes": [DEMO_NOTE]}
        return common | {key: self.config[key] for key in ("source", "pattern", "sets")}

    def further_recipe(self, run: str) -> dict[str, Any]:
        """All that decides the sets with faults, and those that rows are added to."""
        adding = {key: value for key, value in self.config["adding"].items() if key != "aligners"}
        chosen = {key: self.config[key] for key in ("conditions", "scaling")}
        if run == DEMO:
            chosen["scaling"] = _DEMO_ROWS
        return self.recipe(run) | chosen | {"adding": adding}

    def ways(self, job: str) -> dict[str, dict[str, Any]]:
        """The methods of a further job, by their names in paths."""
        name, source = next(iter(self.sources.items()))
        if job == "adding":
            ours: dict[str, dict[str, Any]] = {
                f"ours.{d}": {"label": f"{name}, {title}", "model": source, "decoder": d}
                for d, title in (("mea", "MEA"), ("viterbi", "Viterbi"))
            }
            others = self.config["adding"]["aligners"]
            commands = {other: {"command": ADDING_PRESETS[other]} for other in others}
        else:
            ours = {
                "ours.given": {"label": name, "model": source, "clean": False},
                "ours.clean": {"label": f"{name} --clean", "model": source, "clean": True},
            }
            if job == "scaling":
                del ours["ours.clean"]
            commands = {other: self.recipes.aligner(other) for other in self.aligners}
        return ours | {
            f"other.{other}": {"label": other} | command for other, command in commands.items()
        }

    def further_parts(self, job: str) -> list[str]:
        """With `{run}` still to be filled in."""
        shards = self.recipes.config["shards"]
        return [
            f"results/{{run}}/work/{job}/{way}.{shard}-of-{shards}.tsv"
            for way in self.ways(job)
            for shard in range(1, shards + 1)
        ]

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
        listed = self.recipes.config["aligners"]
        return [name for name in listed if name in own or name not in PAIRS_ONLY]

    @property
    def aligner_in_focus(self) -> str:
        focus = self.recipes.aligner_in_focus
        return focus if focus in self.aligners else ""

    @property
    def methods(self) -> list[str]:
        """Each as model.decoder."""
        listed = [model_name(source) for source in self.listed]
        return [*(f"{name}.mea" for name in listed), *(f"{name}.viterbi" for name in self.sources)]

    def model_file(self, model: str) -> list[str]:
        return [self.sources[model]] if self.sources[model] != model else []
