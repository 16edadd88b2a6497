from mealign.workflow.job import job
from mealign.workflow.sharded import write_shard

with job(snakemake) as rule:
    number = int(rule.wildcards.shard)
    count = int(rule.wildcards.shards)
    write_shard(rule.input.core, number, count, rule.output[0])
