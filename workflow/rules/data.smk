from mealign.benchmark.data.downloads import DOWNLOADS
from mealign.io.download import Patience

# Snakemake does not track a dataclass, so more patience does not fetch a file again.
PATIENCE = Patience(**config["download"])


for source in DOWNLOADS:

    rule:
        name:
            f"download_{source}"
        input:
            recipes.local_file(source),
        output:
            **kept_download(source),
        log:
            f"logs/download_{source}.log",
        localrule: True
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            mem_mb=scaled(300),
            runtime=scaled(30),
        params:
            name=source,
            release=config["rfam_release"] if source == "rfam" else None,
            sha256=config["rfam_sha256"] if source == "rfam" else None,
            # A function, since Snakemake would take braces in an address for wildcards.
            source=lambda wildcards, source=source: recipes.origin(source),
            patience=PATIENCE,
        script:
            "../scripts/download.py"


rule sample:
    input:
        unpack(lambda wildcards: recipes.inputs(wildcards.dataset)),
    output:
        pairs="results/{dataset}/pairs.tsv",
        about="results/{dataset}/dataset.yaml",
    log:
        "logs/{dataset}/sample.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(300, 60),
        runtime=scaled(10),
    params:
        recipe=lambda wildcards: recipes.recipe(wildcards.dataset),
        of_rfam=lambda wildcards: recipes.is_unsplit(wildcards.dataset) and recipes.recipe("rfam"),
        held_out=lambda wildcards: recipes.traits(wildcards.dataset).held_out,
        files=lambda wildcards: recipes.folder_stamp(wildcards.dataset),
        code=code("sample"),
    script:
        "../scripts/sample.py"
