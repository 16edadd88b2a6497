from mealign.benchmark.data.pairs import shard_of
from mealign.benchmark.families.further_jobs import COLUMNS, score
from mealign.benchmark.families.sets import read_sets
from mealign.io.tables import write_rows
from mealign.workflow.job import job

with job(snakemake) as rule:
    sets = shard_of(read_sets(rule.input.sets), rule.wildcards.shard, rule.wildcards.shards)
    name, given = rule.wildcards.further, rule.params
    write_rows(
        rule.output[0], COLUMNS[name], score(name, given.way, sets, given.new, given.timeout)
    )
