"""Each data set's recipe, as plain values that Snakemake can track."""

import hashlib
import os
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from mealign.benchmark.data.sources import HELD_OUT
from mealign.benchmark.methods.fitting import FITTERS
from mealign.benchmark.methods.programs import digest_of_command
from mealign.io.addresses import is_url, without_password
from mealign.io.references import files_in
from mealign.loading import load_model
from mealign.model.counting import NORMALISATIONS
from mealign.model.kinds import Model
from mealign.workflow.config import Config, aligner_command, model_name

DEMO_NOTE = (
    "These eight families are a demonstration, not evidence. They are Rfam seed alignments (CC0)."
)
_STUDY_NOTE = (
    "This run repeats the study's protocol, which has no split: every pair is both trained on and "
    "scored, and is listed as test. Its best setting is chosen on those same pairs."
)
# For the built-in models: some pairs of every family, and more of the distant ones.
TRAINING_SAMPLES: list[dict[str, Any]] = [
    {"per_family": 3, "max_length": 400},
    {"per_family": 10, "max_length": 400, "max_identity": 0.7},
]
# A network has more to learn, and large families have more distant pairs to give.
_MORE_SAMPLES = [{"per_family": 60, "max_length": 300, "max_identity": 0.68}]
TRAINING_SETS = {"shipped": TRAINING_SAMPLES, "shipped_structure": TRAINING_SAMPLES + _MORE_SAMPLES}


class Traits(NamedTuple):
    """What sets a data set apart, once its pairs are drawn."""

    models: tuple[str, ...] = ()  # in place of the config's
    is_simulated: bool = False  # so that its true model is known
    is_published: bool = False  # so that there are figures to compare with
    is_coding: bool = False  # so that frame-breaking gaps are counted


_TRAITS = {
    "study": Traits(models=NORMALISATIONS, is_published=True),
    "synthetic": Traits(is_simulated=True),
}


def stamp_of(folder: Path) -> str:
    """Changes when any file of a source folder does.

    The files are not inputs, since Snakemake gives some characters in a name a meaning.
    """
    files = files_in(folder) if folder.is_dir() else []
    stamps = [(f.relative_to(folder), f.stat().st_size, f.stat().st_mtime_ns) for f in files]
    return hashlib.sha256(repr(stamps).encode()).hexdigest()


class Recipes:
    def __init__(self, config: Config, home: Path) -> None:
        self.config, self.home = config, home
        self.names = ["rfam", "synthetic", "demo", "study", *config["own_datasets"]]
        # A data set of the user's own keeps its name.
        self.held_out = [name for name in HELD_OUT if name not in self.names]
        self.names += self.held_out
        self.schemes = [scheme for scheme, gammas in config["gammas"].items() if gammas]
        sources = [*config["models"], config["rfam_all"]["model"]]
        self.model_sources = {model_name(source): source for source in sources}
        self._digest_of_command = cache(digest_of_command)
        self._loaded = cache(lambda source: None if source in FITTERS else load_model(source))

    def recipe(self, name: str) -> dict[str, Any]:
        """All that decides a data set's pairs."""
        config, own = self.config, self.config["own_datasets"].get(name)
        common = {"seed": config["seed"], "test_fraction": config["test_fraction"]}
        if name == "synthetic":
            return common | {"source": "synthetic", "design": config["synthetic"]}
        if name in TRAINING_SETS and not own:
            return common | {"source": "rfam", "samples": TRAINING_SETS[name]}
        if name == "study":
            return common | {"source": "study", "split": False, "notes": [_STUDY_NOTE]}
        if own and own["source"] == "study":
            return common | {"source": "study"}
        if name == "demo":
            sample = {"sample": {"per_family": 30}, "sample_key": "the demo", "notes": [DEMO_NOTE]}
            return common | {"source": "resources/families"} | sample
        if own:
            sample = {"sample": config["sample"] | own["sample"]}
            return common | own | sample | {"sample_key": f"own_datasets.{name}.sample"}
        return common | {"source": "rfam", "sample": config["sample"], "sample_key": "sample"}

    def inputs(self, name: str) -> dict[str, Any]:
        """The source's path, with its record if it is fetched."""
        source = self.recipe(name)["source"]
        if name == "synthetic":
            return {}
        if name in self.held_out:
            tested = {f"tested_{key}": path for key, path in self.fetched(name).items()}
            return self.fetched("rfam") | tested
        if source in ("rfam", "study"):
            return self.fetched(source)
        if self.is_unsplit(name):
            return self.fetched("rfam") | {"references": str(Path(source).expanduser())}
        return {"data": str(self.home / source if name == "demo" else Path(source).expanduser())}

    def folder_stamp(self, name: str) -> str:
        inputs = self.inputs(name)
        return stamp_of(Path(inputs.get("references") or inputs.get("data", os.devnull)))

    def is_unsplit(self, name: str) -> bool:
        """Whether it is a user's own, and all test."""
        return (
            name in self.config["own_datasets"] and not self.config["own_datasets"][name]["split"]
        )

    def fetched(self, source: str) -> dict[str, str]:
        """Where a fetched file lives. Each origin has its own place, so none stands for another."""
        origin = self.config[f"{source}_source"]
        tag = hashlib.sha256(without_password(origin).encode()).hexdigest()[:8] if origin else None
        if source == "rfam":
            stem, suffix = f"Rfam-{tag or self.config['rfam_release']}", "seed.gz"
        elif source == "crw":
            stem, suffix = f"crw-{tag or 'ssu'}", "stk"
        elif source == "coding":
            stem, suffix = f"coding-{tag or 'env'}", "afa"
        else:
            stem, suffix = f"study-{tag or 'archive'}", "tar.gz"
        stem = f"resources/downloads/{stem}"
        return {"data": f"{stem}.{suffix}", "record": f"{stem}.yaml"}

    def origin(self, source: str) -> str | None:
        origin = self.config[f"{source}_source"]
        return origin and os.path.expanduser(origin)

    def remote_origin(self, source: str) -> str | None:
        return None if self.local_origin(source) else self.origin(source)

    def local_origin(self, source: str) -> list[str]:
        origin = self.origin(source)
        return [origin] if origin and not is_url(origin) else []

    def traits(self, name: str) -> Traits:
        if name == "coding" and name in self.held_out:
            listed = ("coding", *map(model_name, self.config["models"]))
            return Traits(models=tuple(dict.fromkeys(listed)), is_coding=True)
        return _TRAITS.get(name, Traits())

    def models(self, name: str) -> list[str]:
        """The report looks closely at the first."""
        listed = self.traits(name).models or map(model_name, self.config["models"])
        return sorted(listed, key=lambda model: model != self.config["focus"])

    def known_models(self, name: str) -> list[Model | None]:
        """None for each that is still to be fitted."""
        return [self._loaded(self.model_source(model)) for model in self.models(name)]

    def counted_models(self, name: str) -> list[str]:
        return [model for model in self.models(name) if model in NORMALISATIONS]

    def settings(self, name: str) -> int:
        """How many rows of scores a pair gets."""
        each = 1 + sum(map(len, self.config["gammas"].values()))
        return each * len(self.models(name)) + len(self.config["aligners"])

    def optional_tables(self, name: str) -> list[str]:
        has = {
            # There it would score the long pairs again for each of Rfam's families.
            "jackknife": self.config["jackknife"] and name not in self.held_out,
            "recovery": self.traits(name).is_simulated,
            "focus": bool(self.aligner_in_focus),
            "published": self.traits(name).is_published,
        }
        return [table for table, wanted in has.items() if wanted]

    def model_source(self, model: str) -> str:
        return self.model_sources.get(model, model)

    def model_file(self, model: str) -> list[str]:
        """The user's file that a model comes from, if any."""
        return [source] if (source := self.model_source(model)) != model else []

    @property
    def aligner_in_focus(self) -> str:
        """Empty if the focus is a model."""
        focus = self.config["focus"]
        return focus if focus in self.config["aligners"] else ""

    def aligner(self, name: str) -> dict[str, str]:
        """With a digest of its program and scripts, so that an edit to one reruns its jobs."""
        command = aligner_command(self.config, name)
        return {"command": command, "files": self._digest_of_command(command)}
