from mealign.io.download import Patience

# Snakemake does not track a dataclass, so more patience does not fetch a file again.
PATIENCE = Patience(**config["download"])


rule download_rfam:
    input:
        recipes.local_origin("rfam"),
    output:
        **kept_download("rfam"),
    log:
        "logs/download_rfam.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(300),
        runtime=scaled(30),
    params:
        release=config["rfam_release"],
        sha256=config["rfam_sha256"],
        source=lambda wildcards: recipes.remote_origin("rfam"),
        patience=PATIENCE,
    script:
        "../scripts/download_rfam.py"


rule download_study:
    input:
        recipes.local_origin("study"),
    output:
        **kept_download("study"),
    log:
        "logs/download_study.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(300),
        runtime=scaled(30),
    params:
        source=lambda wildcards: recipes.remote_origin("study"),
        patience=PATIENCE,
    script:
        "../scripts/download_study.py"


rule download_crw:
    input:
        recipes.local_origin("crw"),
    output:
        **kept_download("crw"),
    log:
        "logs/download_crw.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(300),
        runtime=scaled(30),
    params:
        source=lambda wildcards: recipes.remote_origin("crw"),
        dataset="crw",
        patience=PATIENCE,
    script:
        "../scripts/download_held_out.py"


rule download_coding:
    input:
        recipes.local_origin("coding"),
    output:
        **kept_download("coding"),
    log:
        "logs/download_coding.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(300),
        runtime=scaled(30),
    params:
        source=lambda wildcards: recipes.remote_origin("coding"),
        dataset="coding",
        patience=PATIENCE,
    script:
        "../scripts/download_held_out.py"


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
        files=lambda wildcards: recipes.folder_stamp(wildcards.dataset),
        code=code("sample"),
    script:
        "../scripts/sample.py"
