from mealign.report.catalogue import FORMS

FAMILY_FIGURES = ["contest", "methods", "cost", "conditions", "scaling", "adding"]
if runs.aligner_in_focus:
    FAMILY_FIGURES.append("focus")


wildcard_constraints:
    run="|".join(runs.trials),
    trial=r"\w+",
    method=r"\w+\.[\w-]+",


rule family_sets:
    input:
        unpack(lambda wildcards: runs.inputs(wildcards.run, wildcards.trial)),
    output:
        sets="results/{run}/work/{trial}/sets.tsv",
        about="results/{run}/work/{trial}/sets.yaml",
    log:
        "logs/{run}/{trial}/sets.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(300, 60),
        runtime=scaled(10),
    params:
        recipe=lambda wildcards: runs.trials[wildcards.run][wildcards.trial].recipe,
        files=lambda wildcards: runs.folder_stamp(wildcards.run, wildcards.trial),
        code=code("family_sets"),
    script:
        "../scripts/family_sets.py"


rule run_method:
    input:
        sets="results/{run}/work/{trial}/sets.tsv",
        file=lambda wildcards: runs.model_file(wildcards.run, wildcards.trial, wildcards.method),
        compiled=compiled_first,
    output:
        "results/{run}/work/{trial}/{method}.{shard}-of-{shards}.tsv",
    log:
        "logs/{run}/{trial}/{method}.{shard}-of-{shards}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **family_needs(),
    params:
        method=method_of,
        timeout=config["families"]["timeout"],
        code=code("run_method"),
    script:
        "../scripts/run_method.py"


rule family_scores:
    input:
        parts=lambda wildcards: runs.parts(wildcards.run),
    output:
        scores="results/{run}/all_scores.tsv",
        alignments=directory("results/{run}/alignments"),
    log:
        "logs/{run}/scores.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(400, 10),
        runtime=scaled(5),
    params:
        code=code("family_scores"),
    script:
        "../scripts/family_scores.py"


rule family_report:
    input:
        sets="results/{run}/work/sizes/sets.tsv",
        about="results/{run}/work/sizes/sets.yaml",
        scores="results/{run}/all_scores.tsv",
    output:
        sets="results/{run}/sets.tsv",
        about="results/{run}/dataset.yaml",
        conditions="results/{run}/conditions.tsv",
        conditions_scores="results/{run}/conditions_scores.tsv",
        scaling="results/{run}/scaling.tsv",
        adding="results/{run}/adding.tsv",
        adding_scores="results/{run}/adding_scores.tsv",
        scores="results/{run}/scores.tsv",
        summary="results/{run}/summary.tsv",
        methods="results/{run}/methods.tsv",
        focus="results/{run}/focus.tsv" if runs.aligner_in_focus else [],
        figures=expand("results/{{run}}/figures/{f}.{form}", f=FAMILY_FIGURES, form=FORMS),
        page=report("results/{run}/report.html", **labelled("Page", "The whole report", "{run}")),
    log:
        "logs/{run}/report.log",
    wildcard_constraints:
        run="|".join(runs.reported),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600, 10),
        runtime=scaled(5),
    params:
        sources=runs.sources,
        focus=runs.aligner_in_focus,
        bootstrap=BOOTSTRAP,
        settings=lambda wildcards: {k: v for k, v in config.items() if k != "datasets"},
        code=code("family_report"),
    script:
        "../scripts/family_report.py"
