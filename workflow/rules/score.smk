rule compile:
    output:
        touch("results/kernels.done"),
    log:
        "logs/compile.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600),
        runtime=scaled(10),
    params:
        code=code("compile"),
    script:
        "../scripts/compile.py"


rule fit:
    input:
        pairs="results/{dataset}/pairs.tsv",
        file=lambda wildcards: recipes.model_file(wildcards.model),
        kernels=ancient("results/kernels.done"),
    output:
        "results/{dataset}/models/{model}.yaml",
    log:
        "logs/{dataset}/fit/{model}.log",
    group:
        "score"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600, 50),
        runtime=scaled(5, 3),
    params:
        source=lambda wildcards: recipes.model_source(wildcards.model),
        options={"seed": config["seed"], "pseudocount": config["pseudocount"]},
        code=code("fit"),
    script:
        "../scripts/fit.py"


rule fold:
    input:
        "results/{dataset}/pairs.tsv",
    output:
        "results/{dataset}/work/folds/{shard}-of-{shards}.npz",
    log:
        "logs/{dataset}/fold/{shard}-of-{shards}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(400, 50),
        runtime=scaled(5, 10),
    params:
        code=code("fold"),
    script:
        "../scripts/fold.py"


rule score:
    input:
        pairs="results/{dataset}/pairs.tsv",
        model="results/{dataset}/models/{model}.yaml",
        folds=folds,
    output:
        "results/{dataset}/work/scores/{model}.{scheme}.{shard}-of-{shards}.tsv",
    log:
        "logs/{dataset}/score/{model}.{scheme}.{shard}-of-{shards}.log",
    group:
        "score"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600, 50),
        runtime=scaled(2, 3),
    params:
        gammas=lambda wildcards: config["gammas"].get(wildcards.scheme, []),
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
        mem_mb=scaled(2000),
        runtime=scaled(10, 30),
    params:
        # A function, since Snakemake would take a command's braces for wildcards.
        command=lambda wildcards: recipes.aligners[wildcards.aligner],
        timeout=config["aligner_timeout"],
        code=code("other_aligner"),
    script:
        "../scripts/other_aligner.py"
