import re

from mealign.workflow.config import model_name
from mealign.workflow.fingerprint import fingerprint
from mealign.workflow.recipes import Recipes

recipes = Recipes(config, HOME)
ENVIRONMENT = str(HOME / "environment.yml")
SHARDS = range(1, config["shards"] + 1)
BOOTSTRAP = {"seed": config["seed"], "replicates": config["bootstrap"]}


wildcard_constraints:
    dataset="|".join(map(re.escape, [*recipes.names, "shipped"])),
    model=r"[\w-]+",
    aligner=r"[\w-]+",
    scheme=r"\w+",
    shard=r"\d+",
    shards=r"\d+",


def code(script):
    return fingerprint(HOME / "workflow" / "scripts" / f"{script}.py")


def target(name):
    return "results/rfam_all/summary.tsv" if name == "rfam_all" else f"results/{name}/report.html"


def scaled(base, per_input_mb=0):
    """A resource that grows with the job's input, and doubles on each retry."""
    return lambda wildcards, input, attempt: int(
        (base + per_input_mb * input.size_mb) * 2 ** (attempt - 1)
    )


def for_models(pattern, counted=False):
    models = recipes.counted_models if counted else recipes.models
    return lambda w: expand(pattern, dataset=w.dataset, model=models(w.dataset))


def score_files(wildcards):
    return expand(
        "results/{dataset}/work/scores/{model}.{scheme}.{shard}-of-{shards}.tsv",
        dataset=wildcards.dataset,
        model=recipes.models(wildcards.dataset),
        scheme=["viterbi", *recipes.schemes],
        shard=SHARDS,
        shards=len(SHARDS),
    )


def tables(name):
    """All that a data set's figures and page read."""
    always = "pairs summary chosen comparison bands families types gains failures calibration mass"
    return [
        f"results/{name}/dataset.yaml",
        *(f"results/{name}/{t}.tsv" for t in always.split() + recipes.optional_tables(name)),
        *(f"results/{name}/models/{model}.yaml" for model in recipes.models(name)),
    ]


def labelled(kind, title, dataset="{dataset}"):
    """Where an output goes in `snakemake --report`."""
    return {"category": dataset, "subcategory": kind, "labels": {"Title": title}}


def folds(wildcards):
    """The folded sequences, if this job's model, or any of the data set's, needs them."""
    models = [wildcards.model] if wildcards.get("model") else recipes.models(wildcards.dataset)
    shards = SHARDS if recipes.needs_folds(models) else []
    return [f"results/{wildcards.dataset}/work/folds/{k}-of-{len(SHARDS)}.npz" for k in shards]
