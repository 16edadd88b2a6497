from mealign.workflow.resources import for_alignment


def alignment_needs(share):
    limit = config["align_options"]["max_memory"]
    return needs(lambda wildcards, path: for_alignment(path, share, limit), lambda input: TO_ALIGN)


rule align_core:
    input:
        source=TO_ALIGN,
        model=ALIGN_MODEL_FILE,
    output:
        "results/align/work/core.pickle",
    log:
        "logs/align/core.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **alignment_needs(share=0),
    params:
        options=config["align_options"],
        code=code("align_core"),
    script:
        "../scripts/align_core.py"


rule align_shard:
    input:
        core="results/align/work/core.pickle",
    output:
        "results/align/work/{shard}-of-{shards}.pickle",
    log:
        "logs/align/{shard}-of-{shards}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **alignment_needs(share=1 / len(SHARDS)),
    params:
        code=code("align_shard"),
    script:
        "../scripts/align_shard.py"


rule align_join:
    input:
        core="results/align/work/core.pickle",
        shards=expand("results/align/work/{s}-of-{n}.pickle", s=SHARDS, n=len(SHARDS)),
    output:
        alignment="results/align/alignment.afa",
        summary="results/align/summary.tsv",
    log:
        "logs/align/join.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **alignment_needs(share=0),
    params:
        code=code("align_join"),
    script:
        "../scripts/align_join.py"
