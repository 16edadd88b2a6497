"""Each data set's recipe, as plain values that Snakemake can track."""

import hashlib
import os
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from mealign.benchmark.data.downloads import DOWNLOADS
from mealign.benchmark.data.held_out import HELD_OUT
from mealign.benchmark.methods.fitting import FITTERS
from mealign.benchmark.methods.other_aligners import PRESETS, missing_program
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
    """What sets a data set apart."""

    models: tuple[str, ...] = ()  # in place of the config's
    peers: tuple[str, ...] | None = None  # in place of `aligners`; they run on the test side alone
    sample: dict[str, Any] | None = None  # in place of the config's
    held_out: str = ""  # the download that is its test side
    is_simulated: bool = False  # so that its true model is known
    is_published: bool = False  # so that there are figures to compare with


_TRAITS = {
    "study": Traits(models=NORMALISATIONS, is_published=True),
    "synthetic": Traits(is_simulated=True),
    **{name: Traits(held_out=name) for name in HELD_OUT},
}
# The data sets of pairs that only the target `published` has.
PUBLISHED = {
    "published/large": Traits(
        peers=(), sample={"pairs": None, "per_family": 4, "max_length": None}
    ),
    "published/peers": Traits(
        models=("conditional", "rna", "rna-viterbi", "rna-structure"),
        peers=("muscle", "fsa", "probcons", "mafft", "kalign4_accurate", "clustalw", "biopython"),
        sample={"pairs": 2400, "per_family": 1},
    ),
    "published/study_split": Traits(models=("conditional",), peers=()),
    "published/crw": Traits(peers=("muscle", "mafft"), held_out="crw"),
    "published/coding": Traits(peers=("muscle", "mafft"), held_out="coding"),
}


def stamp_of(folder: Path) -> str:
    """Changes when any file of a source folder does.

    The files are not inputs, since Snakemake gives some characters in a name a meaning.
    """
    files = files_in(folder) if folder.is_dir() else []
    stamps = []
    for file in files:
        status = file.stat()
        stamps.append((file.relative_to(folder), status.st_size, status.st_mtime_ns))
    return hashlib.sha256(repr(stamps).encode()).hexdigest()


class Recipes:
    def __init__(self, config: Config, home: Path) -> None:
        self.config = config
        self.home = home
        self.names = ["rfam", "synthetic", "demo", "study", *config["own_datasets"]]
        # A data set of the user's own keeps its name.
        self.has_trees = "trees" not in self.names
        self.has_published = "published" not in self.names
        built_in = _TRAITS | (PUBLISHED if self.has_published else {})
        self._traits = {
            name: traits for name, traits in built_in.items() if name not in config["own_datasets"]
        }
        self.names += [name for name in self._traits if name not in self.names]

        self.schemes = [scheme for scheme, gammas in config["gammas"].items() if gammas]
        sources = [*config["models"], config["rfam_all"]["model"]]
        self.model_sources = {model_name(source): source for source in sources}
        self.digest_of = cache(digest_of_command)
        self._loaded = cache(lambda source: None if source in FITTERS else load_model(source))

    def recipe(self, name: str) -> dict[str, Any]:
        """All that decides a data set's pairs."""
        config = self.config
        own_dataset = self.config["own_datasets"].get(name)
        common = {"seed": config["seed"], "test_fraction": config["test_fraction"]}
        if name == "synthetic":
            return common | {"source": "synthetic", "design": config["synthetic"]}
        if name in TRAINING_SETS and not own_dataset:
            return common | {"source": "rfam", "samples": TRAINING_SETS[name]}
        if name == "study":
            return common | {"source": "study", "split": False, "notes": [_STUDY_NOTE]}
        if name == "published/study_split" or (own_dataset and own_dataset["source"] == "study"):
            return common | {"source": "study"}
        if name == "demo":
            sample = {"sample": {"per_family": 30}, "sample_key": "the demo", "notes": [DEMO_NOTE]}
            return common | {"source": "resources/families"} | sample
        if own_dataset:
            sample = {"sample": config["sample"] | own_dataset["sample"]}
            return common | own_dataset | sample | {"sample_key": f"own_datasets.{name}.sample"}
        request = config["sample"] | (self.traits(name).sample or {})
        return common | {"source": "rfam", "sample": request, "sample_key": "sample"}

    def inputs(self, name: str) -> dict[str, Any]:
        """The source's path, with its record if it is fetched."""
        source = self.recipe(name)["source"]
        if name == "synthetic":
            return {}
        if held_out := self.traits(name).held_out:
            tested = {f"tested_{key}": path for key, path in self.fetched(held_out).items()}
            return self.fetched("rfam") | tested
        if source in ("rfam", "study"):
            return self.fetched(source)
        if self.is_unsplit(name):
            return self.fetched("rfam") | {"references": str(Path(source).expanduser())}
        if name == "demo":
            return {"data": str(self.home / source)}
        return {"data": str(Path(source).expanduser())}

    def folder_stamp(self, name: str) -> str:
        inputs = self.inputs(name)
        return stamp_of(Path(inputs.get("references") or inputs.get("data", os.devnull)))

    def is_unsplit(self, name: str) -> bool:
        """Whether it is a user's own data set, and all of it is the test side."""
        own_datasets = self.config["own_datasets"]
        return name in own_datasets and not own_datasets[name]["split"]

    def fetched(self, source: str) -> dict[str, str]:
        """Where a fetched file lives. Each origin has its own place, so none stands for another."""
        name = DOWNLOADS[source].saved_as.format(release=self.config["rfam_release"])
        suffix = "".join(Path(name).suffixes[-2:]) if name.endswith(".gz") else Path(name).suffix
        stem = name.removesuffix(suffix)
        if origin := self.config.get(f"{source}_source"):
            tag = hashlib.sha256(without_password(origin).encode()).hexdigest()[:8]
            stem = f"{stem.partition('-')[0]}-{tag}"
        stem = f"resources/downloads/{stem}"
        return {"data": f"{stem}{suffix}", "record": f"{stem}.yaml"}

    def origin(self, source: str) -> str | None:
        """The user's file or address, in place of ours."""
        origin = self.config.get(f"{source}_source")
        return origin and os.path.expanduser(origin)

    def local_file(self, source: str) -> list[str]:
        """The user's file, or else the one in `local_sources`, or none."""
        if origin := self.origin(source):
            return [] if is_url(origin) else [origin]
        if not self.config["local_sources"]:
            return []
        name = DOWNLOADS[source].file.format(release=self.config["rfam_release"])
        copy = Path(self.config["local_sources"], name).expanduser()
        return [str(copy)] if copy.is_file() else []

    def traits(self, name: str) -> Traits:
        return self._traits.get(name, Traits())

    def is_coding(self, name: str) -> bool:
        """Whether its pairs are genes, whose frame-breaking gaps are counted."""
        return self.traits(name).held_out == "coding"

    def aligners(self, name: str) -> list[str]:
        peers = self.traits(name).peers
        if peers is None:
            return self.config["aligners"]
        installed = [peer for peer in peers if not missing_program(PRESETS[peer])]
        if self.aligner_in_focus:
            installed.append(self.aligner_in_focus)
        return list(dict.fromkeys(installed))

    def models(self, name: str) -> list[str]:
        """The report looks closely at the first."""
        listed = self.traits(name).models or map(model_name, self.config["models"])
        if self.is_coding(name):
            listed = tuple(dict.fromkeys(["coding", *listed]))
        return sorted(listed, key=lambda model: model != self.config["focus"])

    def known_models(self, name: str) -> list[Model | None]:
        """None for each that is still to be fitted."""
        return [self._loaded(self.model_source(model)) for model in self.models(name)]

    def counted_models(self, name: str) -> list[str]:
        return [model for model in self.models(name) if model in NORMALISATIONS]

    def settings(self, name: str) -> int:
        """How many rows of scores a pair gets."""
        mea_settings = sum(map(len, self.config["gammas"].values()))
        settings_a_model = 1 + mea_settings  # with Viterbi
        return settings_a_model * len(self.models(name)) + len(self.aligners(name))

    def optional_tables(self, name: str) -> list[str]:
        # The jackknife would score their long pairs again for each of Rfam's families.
        is_costly = bool(self.traits(name).held_out) or name in PUBLISHED
        tables = {
            "jackknife": self.config["jackknife"] and not is_costly,
            "recovery": self.traits(name).is_simulated,
            "focus": bool(self.aligner_in_focus),
            "published": self.traits(name).is_published,
        }
        return [table for table, is_wanted in tables.items() if is_wanted]

    def model_source(self, model: str) -> str:
        return self.model_sources.get(model, model)

    def model_file(self, model: str) -> list[str]:
        """The user's file that a model comes from, if any."""
        source = self.model_source(model)
        return [source] if source != model else []

    @property
    def aligner_in_focus(self) -> str:
        """Empty if the focus is a model."""
        focus = self.config["focus"]
        return focus if focus in self.config["aligners"] else ""

    def aligner(self, name: str) -> dict[str, str]:
        """Its command, and a digest of the files that it runs, so that an edit reruns its jobs."""
        command = aligner_command(self.config, name)
        return {"command": command, "files": self.digest_of(command)}
