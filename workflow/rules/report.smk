from mealign.report.catalogue import FIGURES, FORMS, figures_for

# A rule's outputs are fixed, and data sets differ in their figures: so each has its own rule.
for name in recipes.names:
    figures = figures_for(*recipes.optional_tables(name))

    rule:
        name:
            re.sub(r"\W", "__", f"figures_{name}")
        input:
            tables(name),
        output:
            [
                report(
                    f"results/{name}/figures/{figure}.png",
                    **labelled("Figures", FIGURES[figure].title, name),
                )
                for figure in figures
            ],
            [f"results/{name}/figures/{figure}.{form}" for figure in figures for form in FORMS[1:]],
        log:
            f"logs/{name}/figures.log",
        localrule: True
        conda:
            ENVIRONMENT
        threads: 2
        resources:
            mem_mb=scaled(900, 20),
            runtime=scaled(5),
        params:
            models=recipes.models(name),
            focus=recipes.aligner_in_focus,
            code=code("figures"),
        script:
            "../scripts/figures.py"


rule page:
    input:
        lambda wildcards: tables(wildcards.dataset),
        "results/{dataset}/methods.tsv",
        lambda wildcards: expand(
            "results/{dataset}/figures/{figure}.png",
            dataset=wildcards.dataset,
            figure=figures_for(*recipes.optional_tables(wildcards.dataset)),
        ),
    output:
        report("results/{dataset}/report.html", **labelled("Page", "The whole report")),
    log:
        "logs/{dataset}/page.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(500, 50),
        runtime=scaled(2),
    params:
        models=lambda wildcards: recipes.models(wildcards.dataset),
        optional=lambda wildcards: recipes.optional_tables(wildcards.dataset),
        settings=lambda wildcards: {k: v for k, v in config.items() if k != "datasets"},
        focus=recipes.aligner_in_focus,
        code=code("page"),
    script:
        "../scripts/page.py"
