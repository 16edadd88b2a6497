from mealign.benchmark.data.pairs import shard_of
from mealign.benchmark.families.runner import COLUMNS, Method, run
from mealign.benchmark.families.sets import read_sets
from mealign.io.tables import write_rows
from mealign.workflow.job import job

with job(snakemake) as rule:
    sets = shard_of(read_sets(rule.input.sets), rule.wildcards.shard, rule.wildcards.shards)
    lines = run(rule.wildcards.trial, Method(**rule.params.method), sets, rule.params.timeout)
    write_rows(rule.output[0], COLUMNS, ([*map(line.get, COLUMNS)] for line in lines))
