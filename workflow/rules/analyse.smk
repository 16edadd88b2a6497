from mealign.workflow.resources import for_decoding, for_jackknife, for_tables


rule aggregate:
    input:
        pairs="results/{dataset}/pairs.tsv",
        scores=score_files,
        aligners=aligner_files,
        models=for_models("results/{dataset}/models/{model}.yaml"),
    output:
        scores="results/{dataset}/scores.tsv.gz",
        summary=report("results/{dataset}/summary.tsv", **labelled("Tables", "Summary")),
        comparison=report("results/{dataset}/comparison.tsv", **labelled("Tables", "Methods")),
        contest=report("results/{dataset}/contest.tsv", **labelled("Tables", "MEA against Viterbi")),
        chosen="results/{dataset}/chosen.tsv",
        bands="results/{dataset}/bands.tsv",
        families="results/{dataset}/families.tsv",
        types="results/{dataset}/types.tsv",
        gains="results/{dataset}/gains.tsv",
        failures="results/{dataset}/failures.tsv",
        focus="results/{dataset}/focus.tsv" if recipes.aligner_in_focus else [],
    log:
        "logs/{dataset}/aggregate.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(lambda wildcards, load: for_tables(load, recipes.settings(wildcards.dataset))),
    params:
        models=lambda wildcards: recipes.models(wildcards.dataset),
        bootstrap=BOOTSTRAP,
        focus=recipes.aligner_in_focus,
        code=code("aggregate"),
    script:
        "../scripts/aggregate.py"


rule keep:
    input:
        pairs="results/{dataset}/pairs.tsv",
        chosen="results/{dataset}/chosen.tsv",
        models=for_models("results/{dataset}/models/{model}.yaml"),
        aligners=aligner_files,
    output:
        methods="results/{dataset}/methods.tsv",
        alignments=directory("results/{dataset}/alignments"),
    log:
        "logs/{dataset}/keep.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(lambda w, load: for_decoding(load, recipes.known_models(w.dataset), settings=10)),
    params:
        models=lambda wildcards: recipes.models(wildcards.dataset),
        code=code("keep"),
    script:
        "../scripts/keep.py"


rule diagnose:
    input:
        pairs="results/{dataset}/pairs.tsv",
        chosen="results/{dataset}/chosen.tsv",
        models=for_models("results/{dataset}/models/{model}.yaml"),
        true=true_calibration,
    output:
        calibration="results/{dataset}/calibration.tsv",
        mass="results/{dataset}/mass.tsv",
    log:
        "logs/{dataset}/diagnose.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(lambda w, load: for_decoding(load, recipes.known_models(w.dataset), settings=10)),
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
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        **needs(lambda w, load: for_jackknife(load, len(recipes.counted_models(w.dataset)))),
    params:
        models=lambda wildcards: recipes.counted_models(wildcards.dataset),
        pseudocount=config["pseudocount"],
        code=code("jackknife"),
    script:
        "../scripts/jackknife.py"


rule recover:
    input:
        pairs="results/synthetic/pairs.tsv",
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
        code=code("beside_study"),
    script:
        "../scripts/beside_study.py"
