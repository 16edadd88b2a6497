rule aggregate:
    input:
        pairs="results/{dataset}/pairs.tsv",
        scores=score_files,
        aligners=expand(
            "results/{{dataset}}/work/aligners/{aligner}.{shard}-of-{shards}.tsv",
            aligner=config["aligners"],
            shard=SHARDS,
            shards=len(SHARDS),
        ),
        models=for_models("results/{dataset}/models/{model}.yaml"),
    output:
        scores="results/{dataset}/scores.tsv.gz",
        summary=report("results/{dataset}/summary.tsv", **labelled("Tables", "Summary")),
        comparison=report("results/{dataset}/comparison.tsv", **labelled("Tables", "Methods")),
        chosen="results/{dataset}/chosen.tsv",
        bands="results/{dataset}/bands.tsv",
        families="results/{dataset}/families.tsv",
        types="results/{dataset}/types.tsv",
        gains="results/{dataset}/gains.tsv",
        failures="results/{dataset}/failures.tsv",
    log:
        "logs/{dataset}/aggregate.log",
    group:
        "analyse"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(500, 10),
        runtime=scaled(2, 0.05),
    params:
        models=lambda wildcards: recipes.models(wildcards.dataset),
        bootstrap=BOOTSTRAP,
        code=code("aggregate"),
    script:
        "../scripts/aggregate.py"


rule diagnose:
    input:
        pairs="results/{dataset}/pairs.tsv",
        chosen="results/{dataset}/chosen.tsv",
        models=for_models("results/{dataset}/models/{model}.yaml"),
        folds=folds,
        true=lambda w: ["results/synthetic/work/true.tsv"] * (w.dataset == "synthetic"),
    output:
        calibration="results/{dataset}/calibration.tsv",
        mass="results/{dataset}/mass.tsv",
    log:
        "logs/{dataset}/diagnose.log",
    group:
        "analyse"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600, 100),
        runtime=scaled(2, 3),
    params:
        models=lambda wildcards: recipes.models(wildcards.dataset),
        code=code("diagnose"),
    script:
        "../scripts/diagnose.py"


rule jackknife:
    input:
        pairs="results/{dataset}/pairs.tsv",
        chosen="results/{dataset}/chosen.tsv",
    output:
        "results/{dataset}/jackknife.tsv",
    log:
        "logs/{dataset}/jackknife.log",
    group:
        "analyse"
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        mem_mb=scaled(600, 50),
        runtime=scaled(5, 15),
    params:
        models=lambda wildcards: recipes.counted_models(wildcards.dataset),
        pseudocount=config["pseudocount"],
        code=code("jackknife"),
    script:
        "../scripts/jackknife.py"


rule recover:
    input:
        pairs="results/synthetic/pairs.tsv",
        kernels=ancient("results/kernels.done"),
    output:
        cells="results/synthetic/recovery.tsv",
        calibration="results/synthetic/work/true.tsv",
    log:
        "logs/synthetic/recover.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600, 50),
        runtime=scaled(2, 1),
    params:
        design=config["synthetic"],
        pseudocount=config["pseudocount"],
        bootstrap=BOOTSTRAP,
        code=code("recover"),
    script:
        "../scripts/recover.py"


rule compare_with_published:
    input:
        summary="results/study/summary.tsv",
        archive=recipes.fetched("study")["data"],
    output:
        "results/study/published.tsv",
    log:
        "logs/study/published.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(300),
        runtime=scaled(2),
    params:
        code=code("published"),
    script:
        "../scripts/published.py"
