from mealign.benchmark.data.pairs import shard_of
from mealign.benchmark.families.methods import OWN_COLUMNS, Method, score_ours
from mealign.benchmark.families.sets import read_sets
from mealign.io.tables import write_rows
from mealign.workflow.job import job

with job(snakemake) as rule:
    sets = shard_of(read_sets(rule.input.sets), rule.wildcards.shard, rule.wildcards.shards)
    method = Method(rule.wildcards.model, rule.wildcards.decoder)
    write_rows(rule.output[0], OWN_COLUMNS, score_ours(method, rule.params.source, sets))
