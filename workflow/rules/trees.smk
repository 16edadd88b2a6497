from mealign.workflow.trees import missing_for_trees


rule tree_report:
    input:
        scores="results/trees/all_scores.tsv",
    output:
        summary="results/trees/summary.tsv",
        figures=expand("results/trees/figures/{name}.{form}", name=["error", "length"], form=FORMS),
        page=report("results/trees/report.html", **labelled("Page", "The whole report", "trees")),
    log:
        "logs/trees/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600, 10),
        runtime=scaled(5),
    params:
        bootstrap=BOOTSTRAP,
        missing=missing_for_trees(recipes),
        settings=lambda wildcards: {k: v for k, v in config.items() if k != "datasets"},
        code=code("tree_report"),
    script:
        "../scripts/tree_report.py"
