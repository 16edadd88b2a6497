rule train_rna:
    input:
        pairs="results/shipped/pairs.tsv",
        about="results/shipped/dataset.yaml",
    output:
        "results/shipped/rna.yaml",
    log:
        "logs/shipped/rna.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(1000),
        runtime=scaled(30),
    params:
        code=code("train_rna"),
    script:
        "../scripts/train_rna.py"


rule shipped_models:
    input:
        pairs="results/shipped/pairs.tsv",
        about="results/shipped/dataset.yaml",
        rna="results/shipped/rna.yaml",
        folds=[f"results/shipped/work/folds/{k}-of-4.npz" for k in (1, 2, 3, 4)],
    output:
        "results/shipped/rna-structure.yaml",
    log:
        "logs/shipped/rna-structure.log",
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        mem_mb=scaled(2500),
        runtime=scaled(60),
    params:
        code=code("train_rna_structure"),
    script:
        "../scripts/train_rna_structure.py"
