from mealign.benchmark.data.pairs import shard_of
from mealign.benchmark.families.runner import COLUMNS, Method, run
from mealign.benchmark.families.sets import read_sets
from mealign.io.tables import write_rows
from mealign.workflow.job import job

with job(snakemake) as rule:
    sets = shard_of(read_sets(rule.input.sets), rule.wildcards.shard, rule.wildcards.shards)
    method = Method(**rule.params.method)
    lines = run(rule.wildcards.trial, method, sets, rule.params.timeout)
    rows = ([line.get(column) for column in COLUMNS] for line in lines)
    write_rows(rule.output[0], COLUMNS, rows)
