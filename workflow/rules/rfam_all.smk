ALL = config["rfam_all"]


rule pool_rfam:
    input:
        recipes.fetched("rfam")["data"],
    output:
        "results/rfam_all/work/pool.npz",
    log:
        "logs/rfam_all/pool.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(300, 80),
        runtime=scaled(2),
    params:
        code=code("pool"),
    script:
        "../scripts/pool.py"


rule score_all_pairs:
    input:
        pool="results/rfam_all/work/pool.npz",
        model=f"results/rfam/models/{model_name(ALL['model'])}.yaml",
    output:
        "results/rfam_all/work/{shard}-of-{shards}.npy",
    log:
        "logs/rfam_all/{shard}-of-{shards}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(1500),
        runtime=scaled(5 + 120 / ALL["shards"]),
    params:
        scheme=ALL["scheme"],
        gamma=ALL["gamma"],
        code=code("all_pairs"),
    script:
        "../scripts/all_pairs.py"


rule rfam_all:
    input:
        pool="results/rfam_all/work/pool.npz",
        shards=expand(
            "results/rfam_all/work/{shard}-of-{shards}.npy",
            shard=range(1, ALL["shards"] + 1),
            shards=ALL["shards"],
        ),
    output:
        summary="results/rfam_all/summary.tsv",
        bands="results/rfam_all/bands.tsv",
        families="results/rfam_all/families.tsv",
    log:
        "logs/rfam_all/summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(800),
        runtime=scaled(5),
    params:
        split={"seed": config["seed"], "test_fraction": config["test_fraction"]},
        bootstrap=BOOTSTRAP,
        code=code("all_pairs_summary"),
    script:
        "../scripts/all_pairs_summary.py"
