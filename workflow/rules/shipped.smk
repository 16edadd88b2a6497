rule train_shipped:
    input:
        pairs=lambda wildcards: f"results/{training_set(wildcards)}/pairs.tsv",
        about=lambda wildcards: f"results/{training_set(wildcards)}/dataset.yaml",
        earlier=lambda w: ["results/shipped/rna.yaml"] if w.model == "rna-structure" else [],
    output:
        "results/shipped/{model}.yaml",
    log:
        "logs/shipped/{model}.log",
    wildcard_constraints:
        model="rna|rna-viterbi|rna-structure",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(5000),
        runtime=scaled(90),
    params:
        code=code("train_shipped"),
    script:
        "../scripts/train_shipped.py"


rule shipped_models:
    input:
        expand("results/shipped/{model}.yaml", model=["rna", "rna-viterbi", "rna-structure"]),
