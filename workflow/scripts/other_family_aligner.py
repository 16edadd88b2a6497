from mealign.benchmark.data.pairs import shard_of
from mealign.benchmark.families.methods import COLUMNS, score_other
from mealign.benchmark.families.sets import read_sets
from mealign.io.tables import write_rows
from mealign.workflow.job import job

with job(snakemake) as rule:
    sets = shard_of(read_sets(rule.input.sets), rule.wildcards.shard, rule.wildcards.shards)
    command = rule.params.aligner["command"]
    rows = score_other(rule.wildcards.aligner, command, sets, rule.params.timeout)
    write_rows(rule.output[0], COLUMNS, rows)
