from mealign.benchmark.data.pairs import read_pairs, shard_of
from mealign.benchmark.methods.other_aligners import COLUMNS, score_pairs
from mealign.io.tables import write_rows
from mealign.workflow.job import job

with job(snakemake) as rule:
    pairs = shard_of(read_pairs(rule.input.pairs), rule.wildcards.shard, rule.wildcards.shards)
    rows = score_pairs(rule.wildcards.aligner, rule.params.command, pairs, rule.params.timeout)
    write_rows(rule.output[0], COLUMNS, rows)
