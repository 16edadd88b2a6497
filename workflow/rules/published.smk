from mealign.engine.imports import PACKAGE


rule compile_kernels:
    output:
        COMPILED,
    log:
        "logs/published/compile.log",
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        mem_mb=scaled(3000),
        runtime=scaled(20),
    params:
        code=code("compile"),
    script:
        "../scripts/compile.py"


rule measure:
    input:
        unpack(downloads_of_measure),
        compiled=COMPILED,
    output:
        "results/published/work/{measure}.tsv",
    log:
        "logs/published/{measure}.log",
    wildcard_constraints:
        measure="|".join(MEASURES),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(4000),
        runtime=scaled(60),
    params:
        module=lambda wildcards: MEASURES[wildcards.measure].module,
        code=lambda wildcards: fingerprint(
            PACKAGE / "benchmark" / "measures" / f"{MEASURES[wildcards.measure].module}.py"
        ),
    script:
        "../scripts/measure.py"


rule published_report:
    input:
        pages=[target(name) for name in published.PAIRS],
        rfam_all=target("rfam_all"),
        scores=f"results/{published.FAMILIES}/all_scores.tsv",
        trees=["results/trees/summary.tsv"] if published.has_trees(recipes) else [],
        measures=expand("results/published/work/{name}.tsv", name=published.measures()),
    output:
        tables=directory("results/published/tables"),
        figures=expand("results/published/figures/{name}.png", name=["contest", "identity_bands"]),
        page="results/published/report.html",
    log:
        "logs/published/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600, 10),
        runtime=scaled(5),
    params:
        bootstrap=BOOTSTRAP,
        missing=published.missing(),
        settings=lambda wildcards: {k: v for k, v in config.items() if k != "datasets"},
        code=code("published"),
    script:
        "../scripts/published.py"
