from pathlib import Path

from mealign.workflow.batches import batch_of, write_batch
from mealign.workflow.job import job

with job(snakemake) as rule:
    number = int(rule.wildcards.shard)
    count = int(rule.wildcards.shards)
    batch = batch_of(rule.params.folder, number, count)
    write_batch(batch, rule.params.options, Path(rule.output[0]))
