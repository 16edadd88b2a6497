from mealign.workflow.batches import batch_of, stamp_of_batch
from mealign.workflow.resources import for_batch


def batch(wildcards):
    return batch_of(TO_ALIGN, int(wildcards.shard), int(wildcards.shards))


rule align_batch:
    input:
        model=ALIGN_MODEL_FILE,
    output:
        directory("results/align/work/{shard}-of-{shards}"),
    log:
        "logs/align/{shard}-of-{shards}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **needs(
            lambda w, _: for_batch(batch(w).values(), config["align_options"]["max_memory"]),
            lambda input: None,
        ),
    params:
        folder=TO_ALIGN,
        files=lambda wildcards: stamp_of_batch(batch(wildcards)),
        options=config["align_options"],
        code=code("align_batch"),
    script:
        "../scripts/align_batch.py"


rule join_batches:
    input:
        expand("results/align/work/{s}-of-{n}", s=SHARDS, n=len(SHARDS)),
    output:
        loci=directory("results/align/loci"),
        summary="results/align/summary.tsv",
    log:
        "logs/align/join.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(500),
        runtime=scaled(10),
    params:
        code=code("join_batches"),
    script:
        "../scripts/join_batches.py"
