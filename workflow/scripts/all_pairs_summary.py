import numpy as np
from mealign.benchmark.analysis.all_pairs_means import reduce_sums
from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.data.splitting import Split
from mealign.benchmark.methods.all_pairs import Pool
from mealign.io.tables import write_table
from mealign.workflow.job import job

with job(snakemake) as rule:
    tables = reduce_sums(
        Pool.load(rule.input.pool),
        sum(map(np.load, rule.input.shards)),
        Split(**rule.params.split),
        Bootstrap(**rule.params.bootstrap),
    )
    for name, table in tables.items():
        write_table(rule.output[name], table)
