from mealign.report.catalogue import FORMS
from mealign.workflow.families import FamilyRuns
from mealign.workflow.resources import for_family_sets

runs = FamilyRuns(recipes)
FAMILY_FIGURES = ["contest", "methods", "cost", "conditions", "scaling", "adding"]
if runs.aligner_in_focus:
    FAMILY_FIGURES.append("focus")


wildcard_constraints:
    run="|".join(runs.names),
    decoder="mea|viterbi",
    further="conditions|scaling|adding",
    way=r"\w+\.[\w-]+",


rule family_sets:
    input:
        unpack(lambda wildcards: runs.inputs(wildcards.run)),
    output:
        sets="results/{run}/sets.tsv",
        about="results/{run}/dataset.yaml",
    log:
        "logs/{run}/sets.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(300, 60),
        runtime=scaled(10),
    params:
        recipe=lambda wildcards: runs.recipe(wildcards.run),
        files=lambda wildcards: runs.folder_stamp(wildcards.run),
        code=code("family_sets"),
    script:
        "../scripts/family_sets.py"


rule align_families:
    input:
        sets="results/{run}/sets.tsv",
        file=lambda wildcards: runs.model_file(wildcards.model),
    output:
        "results/{run}/work/ours/{model}.{decoder}.{shard}-of-{shards}.tsv",
    log:
        "logs/{run}/ours/{model}.{decoder}.{shard}-of-{shards}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **family_needs(is_ours=True),
    params:
        source=lambda wildcards: runs.sources[wildcards.model],
        code=code("align_families"),
    script:
        "../scripts/align_families.py"


rule other_family_aligner:
    input:
        sets="results/{run}/sets.tsv",
    output:
        "results/{run}/work/others/{aligner}.{shard}-of-{shards}.tsv",
    log:
        "logs/{run}/others/{aligner}.{shard}-of-{shards}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **family_needs(is_ours=False),
    params:
        aligner=lambda wildcards: recipes.aligner(wildcards.aligner),
        timeout=config["families"]["timeout"],
        code=code("other_family_aligner"),
    script:
        "../scripts/other_family_aligner.py"


rule further_sets:
    input:
        unpack(lambda wildcards: runs.inputs(wildcards.run)),
    output:
        conditions="results/{run}/work/conditions/sets.tsv",
        scaling="results/{run}/work/scaling/sets.tsv",
        adding="results/{run}/work/adding/sets.tsv",
    log:
        "logs/{run}/further_sets.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(300, 60),
        runtime=scaled(10),
    params:
        recipe=lambda wildcards: runs.further_recipe(wildcards.run),
        files=lambda wildcards: runs.folder_stamp(wildcards.run),
        code=code("further_sets"),
    script:
        "../scripts/further_sets.py"


rule further_job:
    input:
        sets="results/{run}/work/{further}/sets.tsv",
        file=runs.model_file(next(iter(runs.sources))),
    output:
        "results/{run}/work/{further}/{way}.{shard}-of-{shards}.tsv",
    log:
        "logs/{run}/{further}/{way}.{shard}-of-{shards}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **family_needs(is_ours=False),
    params:
        way=lambda wildcards: runs.ways(wildcards.further)[wildcards.way],
        new=config["families"]["adding"]["new"],
        timeout=config["families"]["timeout"],
        code=code("further_job"),
    script:
        "../scripts/further_job.py"


rule family_report:
    input:
        sets="results/{run}/sets.tsv",
        about="results/{run}/dataset.yaml",
        parts=expand(
            "results/{{run}}/work/{method}.{shard}-of-{shards}.tsv",
            method=[f"ours/{m}" for m in runs.methods] + [f"others/{a}" for a in runs.aligners],
            shard=SHARDS,
            shards=len(SHARDS),
        ),
        conditions=runs.further_parts("conditions"),
        scaling=runs.further_parts("scaling"),
        adding=runs.further_parts("adding"),
    output:
        conditions="results/{run}/conditions.tsv",
        conditions_scores="results/{run}/conditions_scores.tsv",
        scaling="results/{run}/scaling.tsv",
        adding="results/{run}/adding.tsv",
        adding_scores="results/{run}/adding_scores.tsv",
        scores="results/{run}/scores.tsv",
        summary="results/{run}/summary.tsv",
        methods="results/{run}/methods.tsv",
        focus="results/{run}/focus.tsv" if runs.aligner_in_focus else [],
        alignments=directory("results/{run}/alignments"),
        figures=expand("results/{{run}}/figures/{f}.{form}", f=FAMILY_FIGURES, form=FORMS),
        page=report("results/{run}/report.html", **labelled("Page", "The whole report", "{run}")),
    log:
        "logs/{run}/report.log",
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
