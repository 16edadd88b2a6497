from mealign.benchmark.methods.fitting import FITTERS
from mealign.model.counting import NORMALISATIONS
from mealign.workflow.resources import for_aligner, for_decoding, for_fit

SEARCHED = "|".join(name for name in FITTERS if name not in NORMALISATIONS)


rule fit:
    input:
        pairs="results/{dataset}/pairs.tsv",
    output:
        model="results/{dataset}/models/{model}.yaml",
        folds=directory("results/{dataset}/work/folds/{model}"),
    log:
        "logs/{dataset}/fit/{model}.log",
    wildcard_constraints:
        model=SEARCHED,
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(lambda wildcards, load: for_fit(load)),
    params:
        source=lambda wildcards: wildcards.model,
        options={"seed": config["seed"]},
        code=code("fit"),
    script:
        "../scripts/fit.py"


rule count_or_copy:
    input:
        pairs="results/{dataset}/pairs.tsv",
        file=lambda wildcards: recipes.model_file(wildcards.model),
    output:
        model="results/{dataset}/models/{model}.yaml",
        folds=directory("results/{dataset}/work/folds/{model}"),
    log:
        "logs/{dataset}/fit/{model}.log",
    wildcard_constraints:
        model=rf"(?!(?:{SEARCHED})(?:\.|$))[\w-]+",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(300, 20),
        runtime=scaled(5),
    params:
        source=lambda wildcards: recipes.model_source(wildcards.model),
        options={"seed": config["seed"], "pseudocount": config["pseudocount"]},
        code=code("fit"),
    script:
        "../scripts/fit.py"


rule score:
    input:
        pairs="results/{dataset}/pairs.tsv",
        models=for_models("results/{dataset}/models/{model}.yaml"),
        folds=for_models("results/{dataset}/work/folds/{model}"),
    output:
        "results/{dataset}/work/scores/{scheme}.{shard}-of-{shards}.tsv",
    log:
        "logs/{dataset}/score/{scheme}.{shard}-of-{shards}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(
            lambda wildcards, load: for_decoding(
                load,
                recipes.known_models(wildcards.dataset),
                len(config["gammas"].get(wildcards.scheme, ["viterbi"])),
                int(wildcards.shards),
            )
        ),
    params:
        models=lambda wildcards: recipes.models(wildcards.dataset),
        seed=config["seed"],
        gammas=lambda wildcards: config["gammas"].get(wildcards.scheme, []),
        with_column_identity=lambda wildcards: recipes.traits(wildcards.dataset).is_published,
        with_frame_breaks=lambda wildcards: recipes.is_coding(wildcards.dataset),
        code=code("score"),
    script:
        "../scripts/score.py"


rule other_aligner:
    input:
        pairs="results/{dataset}/pairs.tsv",
    output:
        "results/{dataset}/work/aligners/{aligner}.{shard}-of-{shards}.tsv",
    log:
        "logs/{dataset}/aligners/{aligner}.{shard}-of-{shards}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(lambda wildcards, load: for_aligner(load, int(wildcards.shards))),
    params:
        # A function, since Snakemake would take a command's braces for wildcards.
        aligner=lambda wildcards: recipes.aligner(wildcards.aligner),
        timeout=config["aligner_timeout"],
        only_test=lambda wildcards: recipes.traits(wildcards.dataset).peers is not None,
        with_frame_breaks=lambda wildcards: recipes.is_coding(wildcards.dataset),
        code=code("other_aligner"),
    script:
        "../scripts/other_aligner.py"
