import os
import re
import sys

from mealign.benchmark.measures.catalogue import MEASURES
from mealign.workflow import published
from mealign.workflow.config import model_name
from mealign.workflow.families import FamilyRuns
from mealign.workflow.fingerprint import fingerprint
from mealign.workflow.recipes import TRAINING_SETS, Recipes
from mealign.workflow.resources import Load, Need, for_family_sets

recipes = Recipes(config, HOME)
runs = FamilyRuns(recipes)
COMPILED = "results/published/work/compiled"
ENVIRONMENT = str(ROOT / "environment.yml")
SHARDS = range(1, config["shards"] + 1)
ALIGNS = bool(config["align"]) and "align" not in recipes.names  # a user's data set keeps the name
TO_ALIGN = os.path.expanduser(config["align"] or "")
ALIGN_MODEL_FILE = [m for m in [config["align_options"]["model"]] if m and os.path.isfile(m)]
BOOTSTRAP = {"seed": config["seed"], "replicates": config["bootstrap"]}


wildcard_constraints:
    dataset="|".join(map(re.escape, [*recipes.names, *TRAINING_SETS])),
    model=r"[\w-]+",
    aligner=r"[\w-]+",
    scheme=r"\w+",
    shard=r"\d+",
    shards=r"\d+",


def code(script):
    return fingerprint(ROOT / "workflow" / "scripts" / f"{script}.py")


def kept_download(source):
    """The outputs, which Snakemake is not to delete before a rerun; see `is_saved`."""
    return {name: update(path) for name, path in recipes.fetched(source).items()}


def alignment_target(wildcards):
    if not (ALIGNS or "align" in recipes.names):
        sys.exit("mealign: name the file to align, with --config align=FILE or in config.yaml")
    return target("align")


def target(name):
    if name == "align" and ALIGNS:
        return "results/align/loci" if os.path.isdir(TO_ALIGN) else "results/align/alignment.afa"
    return "results/rfam_all/summary.tsv" if name == "rfam_all" else f"results/{name}/report.html"


def scaled(base, per_input_mb=0):
    """For a local job: a resource that grows with its input, and doubles on each retry."""
    return lambda wildcards, input, attempt: int(
        (base + per_input_mb * input.size_mb) * 2 ** (attempt - 1)
    )


def needs(estimate, load=lambda input: Load.of(input.pairs)):
    """For a submitted job: mem_mb and runtime from `estimate(wildcards, load)`, doubled on a retry."""

    def resource(name):
        return lambda wildcards, input, attempt: getattr(
            estimate(wildcards, load(input)), name
        ) * 2 ** (attempt - 1)

    return {name: resource(name) for name in Need._fields}


def for_models(pattern):
    return lambda w: expand(pattern, dataset=w.dataset, model=recipes.models(w.dataset))


def score_files(wildcards):
    return expand(
        "results/{dataset}/work/scores/{scheme}.{shard}-of-{shards}.tsv",
        dataset=wildcards.dataset,
        scheme=["viterbi", *recipes.schemes],
        shard=SHARDS,
        shards=len(SHARDS),
    )


def aligner_files(wildcards):
    return expand(
        "results/{dataset}/work/aligners/{aligner}.{shard}-of-{shards}.tsv",
        dataset=wildcards.dataset,
        aligner=recipes.aligners(wildcards.dataset),
        shard=SHARDS,
        shards=len(SHARDS),
    )


def tables(name):
    """All that a data set's figures and page read."""
    always = "pairs summary contest chosen comparison bands families types gains failures"
    always += " calibration mass"
    return [
        f"results/{name}/dataset.yaml",
        f"results/{name}/scores.tsv.gz",
        *(f"results/{name}/{t}.tsv" for t in always.split() + recipes.optional_tables(name)),
        *(f"results/{name}/models/{model}.yaml" for model in recipes.models(name)),
    ]


def labelled(kind, title, dataset="{dataset}"):
    """Where an output goes in `snakemake --report`."""
    return {"category": dataset, "subcategory": kind, "labels": {"Title": title}}


def true_calibration(wildcards):
    is_simulated = recipes.traits(wildcards.dataset).is_simulated
    return ["results/synthetic/work/true.tsv"] if is_simulated else []


def method_of(wildcards):
    return runs.method(wildcards.run, wildcards.trial, wildcards.method)


def family_needs():
    def estimate(wildcards, sets):
        return for_family_sets(sets, int(wildcards.shards), "source" in method_of(wildcards))

    return needs(estimate, lambda input: input.sets)


def compiled_first(wildcards):
    """A job that times whole processes needs every kernel to be there."""
    return [COMPILED] if wildcards.run == published.FAMILIES else []


def downloads_of_measure(wildcards):
    names = MEASURES[wildcards.measure].downloads
    return {name: recipes.fetched(name)["data"] for name in names}


def training_set(wildcards):
    return "shipped_structure" if wildcards.model == "rna-structure" else "shipped"
