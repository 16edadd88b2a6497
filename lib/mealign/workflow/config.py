"""Read and check the workflow's config, before any job runs."""

import os
import re
import shlex
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from mealign.benchmark.data.held_out import HELD_OUT
from mealign.benchmark.data.sources import CONFIGURABLE_SOURCES
from mealign.benchmark.methods.fitting import FITTERS
from mealign.benchmark.methods.other_aligners import ADDING_PRESETS, PRESETS, missing_program
from mealign.decoding import Setting
from mealign.errors import MealignError
from mealign.io.addresses import MALFORMED, concealed, is_url, shown, shown_config, whole
from mealign.io.documents import at_line, read_yaml
from mealign.io.installed import ROOT
from mealign.io.records import print_note
from mealign.loading import built_in_names, load_model, require_tools
from mealign.msa.loci import files_by_stem
from mealign.workflow.align_settings import settings_for
from mealign.workflow.folder import needs_upgrade
from mealign.workflow.schema import completed, first_fault, merged

Config = dict[str, Any]
Fault = tuple[list[str], str]  # the keys that lead to it, and what is wrong there

BUILT_IN_DATASETS = ("rfam", "synthetic", "demo", "study", "rfam_all")
_SOURCE_KEYS = [f"{name}_source" for name in CONFIGURABLE_SOURCES]
# The `sample` of a user's data set that gives none.
_UNSAMPLED = {"pairs": None, "per_family": 50, "max_length": None}


def load_config(home: Path, overrides: Mapping[str, Any], is_module: bool = False) -> Config:
    """`config.yaml` of the working folder, or else of the workflow's `home`, under `overrides`.

    Where the workflow is a module, the working folder's is its host's, and is not read.
    The secrets of the sources' addresses are concealed, in the result and in `sys.argv`.
    """
    if needs_upgrade(home):
        command = f"mealign init --upgrade {shlex.quote(str(home))}"
        raise MealignError(f"this folder holds the rules of an older version; run: {command}")

    is_in_working_folder = os.path.exists("config.yaml") and not is_module
    path = Path("config.yaml") if is_in_working_folder else home / "config.yaml"
    schema = read_yaml(ROOT / "workflow" / "schemas" / "config.schema.yaml")
    config = completed(merged(_written_config(path), overrides), schema)
    if type(config["rfam_release"]) in (int, float) and not _may_have_lost_a_zero(config):
        config["rfam_release"] = str(float(config["rfam_release"]))

    for keys, cause in _faults(shown_config(config), schema):
        if _has(shown_config(overrides), keys):
            where = "the module's config" if is_module else "--config or --configfile"
            raise MealignError(f"{where}: {'.'.join(keys)}: {cause}")
        raise MealignError(f"{path}: {'.'.join(keys)}: {cause}{at_line(path, keys)}")

    _conceal_sources(config)
    _leave_out_missing_aligners(config)
    return config


def model_name(source: str) -> str:
    """A model's name in tables and paths."""
    is_named = source in FITTERS or source in built_in_names()
    return source if is_named else re.sub(r"[^\w-]", "_", Path(source).stem)


def aligner_command(config: Config, name: str) -> str:
    return (PRESETS | config["own_aligners"])[name]


def _written_config(path: Path) -> Config:
    """A file that is missing or empty sets nothing."""
    if not path.exists():
        return {}
    written = read_yaml(path) or {}
    if not isinstance(written, dict):
        raise MealignError(f"{path}: expected keys with values, such as 'seed: 1'")
    return written


def _leave_out_missing_aligners(config: Config) -> None:
    """Only presets can be missing by now. `missing_aligners` names them for the reports."""
    adding = config["families"]["adding"]
    commands = {name: aligner_command(config, name) for name in config["aligners"]}
    commands |= {name: ADDING_PRESETS[name] for name in adding["aligners"]}
    if missing := [name for name, command in commands.items() if missing_program(command)]:
        print_note(f"Not installed, and so left out: {', '.join(missing)}.")
        config["missing_aligners"] = missing
        for part in (config, adding):
            part["aligners"] = [name for name in part["aligners"] if name not in missing]


def _conceal_sources(config: Config) -> None:
    """Snakemake stores the params that rules take from the config, and logs its command line."""
    for key in _SOURCE_KEYS:
        if source := config[key]:
            config[key] = concealed(source)
            sys.argv[:] = [word.replace(whole(source), shown(source)) for word in sys.argv]


def _quoted(missing: str) -> str:
    """A source that is no file may be a mistyped address, with its password or query."""
    if "@" in missing or "?" in missing:
        return "the value"
    return repr(missing)


def _may_have_lost_a_zero(config: Config) -> bool:
    """Without quotes, YAML reads release 14.10 as the number 14.1."""
    return str(config["rfam_release"]).endswith(".1")


def _has(mapping: Any, keys: list[str]) -> bool:
    """Whether it sets what the keys lead to, itself or as part of a value that is no mapping."""
    if not keys:
        return True
    if not isinstance(mapping, Mapping) or keys[0] not in mapping:
        return False
    value = mapping[keys[0]]
    return not isinstance(value, Mapping) or _has(value, keys[1:])


def _faults(config: Config, schema: Mapping[str, Any]) -> Iterator[Fault]:
    """Only the first may be taken, since each check relies on those before it having passed."""
    yield from _release_faults(config)
    if fault := first_fault(config, schema):
        yield fault
    yield from _setting_faults(config)
    yield from _dataset_faults(config)
    yield from _sample_faults(config)
    yield from _family_faults(config)
    yield from _source_faults(config)
    yield from _model_faults(config)
    yield from _aligner_faults(config)
    yield from _focus_faults(config)
    yield from _align_faults(config)


def _release_faults(config: Config) -> Iterator[Fault]:
    release = config["rfam_release"]
    if isinstance(release, float):
        cause = (
            f'{release} without quotes may have been {release}0; write "{release}" or '
            f'"{release}0" in quotes (on the command line: rfam_release=\'"{release}"\')'
        )
        yield ["rfam_release"], cause
    if release == "CURRENT" and not config["rfam_source"]:
        cause = "CURRENT names another release each year, and a saved copy would go stale"
        yield ["rfam_release"], f'{cause}; give its number, such as "15.0"'


def _setting_faults(config: Config) -> Iterator[Fault]:
    settings = [
        (["gammas", scheme], scheme, gamma)
        for scheme, gammas in config["gammas"].items()
        for gamma in gammas
    ]
    if not settings:
        yield ["gammas"], "every list is empty; give at least one scheme a γ"
    rfam_all = config["rfam_all"]
    settings.append((["rfam_all", "gamma"], rfam_all["scheme"], rfam_all["gamma"]))
    for keys, scheme, gamma in settings:
        try:
            Setting("mea", scheme, gamma)
        except MealignError as error:
            yield keys, str(error)


def _dataset_faults(config: Config) -> Iterator[Fault]:
    own_datasets = config["own_datasets"]
    known = [*BUILT_IN_DATASETS, "families", "trees", "published", *HELD_OUT, *own_datasets]
    if config["align"]:
        known.append("align")
    for name in config["datasets"]:
        if name not in known:
            yield ["datasets"], f"{name!r} is not one of {', '.join(known)}"

    for name, dataset in own_datasets.items():
        keys = ["own_datasets", name]
        source = dataset["source"]
        if name in (*BUILT_IN_DATASETS, "shipped"):
            yield keys, "that name is taken; choose another"
        if source not in ("rfam", "study") and not os.path.exists(os.path.expanduser(source)):
            cause = f"{_quoted(source)} is not rfam, study, or an existing file or folder"
            yield [*keys, "source"], cause
        if source in ("rfam", "study") and not dataset["split"]:
            yield [*keys, "split"], "models are then fitted on Rfam, so it cannot be the source too"
        if source == "study" and dataset["sample"] != _UNSAMPLED:
            yield [*keys, "sample"], "the study's pairs are taken whole, so they take no sample"


def _sample_faults(config: Config) -> Iterator[Fault]:
    samples = [(["sample"], config["sample"])]
    for name, dataset in config["own_datasets"].items():
        samples.append((["own_datasets", name, "sample"], config["sample"] | dataset["sample"]))
    for keys, sample in samples:
        for low, high in (("min_length", "max_length"), ("min_identity", "max_identity")):
            if sample[high] is not None and sample[low] > sample[high]:
                yield [*keys, low], f"{sample[low]} is above {high}, which is {sample[high]}"


def _family_faults(config: Config) -> Iterator[Fault]:
    source = config["families"]["source"]
    if source != "rfam" and not os.path.exists(os.path.expanduser(source)):
        cause = f"{_quoted(source)} is not rfam, or an existing file or folder"
        yield ["families", "source"], cause
    sizes = [request["size"] for request in config["families"]["sets"]]
    if len(set(sizes)) < len(sizes):
        yield ["families", "sets"], "a size is listed twice"


def _source_faults(config: Config) -> Iterator[Fault]:
    folder = config["local_sources"]
    if folder and not os.path.isdir(os.path.expanduser(folder)):
        yield ["local_sources"], f"{_quoted(folder)} is not an existing folder"
    for key in _SOURCE_KEYS:
        source = config[key]
        if source == MALFORMED:
            yield [key], "the URL is malformed; percent-encode any '/', '?' or '#' in a password"
        if source and not is_url(source) and not os.path.isfile(os.path.expanduser(source)):
            yield [key], f"{_quoted(source)} is neither a URL nor an existing file"


def _align_faults(config: Config) -> Iterator[Fault]:
    if source := config["align"]:
        if not os.path.exists(os.path.expanduser(source)):
            yield ["align"], f"{source!r} is not an existing file or folder"
        try:
            files_by_stem([os.path.expanduser(source)])
        except MealignError as error:
            yield ["align"], str(error)
        try:
            settings_for(config["align_options"])
        except MealignError as error:
            yield ["align_options"], str(error)


def _model_faults(config: Config) -> Iterator[Fault]:
    if "conditional" not in config["models"]:
        yield ["models"], f"{config['models']} must include conditional, the baseline"

    known = [*FITTERS, *built_in_names()]
    listed = [(["models"], source) for source in config["models"]]
    listed.append((["rfam_all", "model"], config["rfam_all"]["model"]))
    listed += [(["families", "models"], source) for source in config["families"]["models"]]
    for keys, source in listed:
        if source in FITTERS and keys[0] == "families":
            yield keys, f"{source} is fitted to pairs; give a built-in model or a model file"
        if source in FITTERS:
            continue
        if source not in known and not os.path.isfile(source):
            yield keys, f"{source!r} is not a model file, nor one of {', '.join(known)}"
        if source not in known and model_name(source) in _taken(config):
            yield keys, f"{source!r} would share its name with a built-in model; rename the file"
        try:
            model = load_model(source)
            require_tools(model)
            Setting.choose(model.defaults, "mea", None, None)
            model.alphabet.encode("ACGU")
        except MealignError as error:
            where = "" if str(error).startswith(source) else f"{source}: "
            yield keys, f"{where}{error}"

    sources = {source for _, source in listed}
    names = [*map(model_name, sources), *config["aligners"]]
    for name in names:
        if names.count(name) > 1:
            yield ["models"], f"two models or aligners are called {name!r}; rename one"


def _taken(config: Config) -> set[str]:
    """The names that a model file may not have. Those that came after version 0.1 are free,
    unless the config uses them."""
    later = {"trained_viterbi", "rna-viterbi", "coding"} - set(config["models"])
    return {*FITTERS, *built_in_names(), "true"} - later


def _aligner_faults(config: Config) -> Iterator[Fault]:
    known = PRESETS | config["own_aligners"]
    for name in config["trees"]["aligners"]:
        if name not in known:
            yield ["trees", "aligners"], f"{name!r} is not one of {', '.join(known)}"
    for name in config["aligners"]:
        if name not in known:
            yield ["aligners"], f"{name!r} is not one of {', '.join(known)}"
        try:
            program = missing_program(known[name])
        except ValueError as error:
            yield ["own_aligners", name], f"cannot split {known[name]!r} into words: {error}"
            return
        if program and name in (*config["own_aligners"], config["focus"]):
            yield ["aligners"], f"{name} needs the program {program!r}, which is not on the PATH"


def _focus_faults(config: Config) -> Iterator[Fault]:
    models = map(model_name, [*config["models"], *config["families"]["models"]])
    methods = dict.fromkeys([*config["aligners"], *models])
    if config["focus"] not in (None, *methods):
        cause = f"{config['focus']!r} is not listed under aligners or models"
        yield ["focus"], f"{cause}, which have {', '.join(methods)}"
