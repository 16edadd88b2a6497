from pathlib import Path

from mealign.workflow.batches import batch_of, write_batch
from mealign.workflow.job import job

with job(snakemake) as rule:
    batch = batch_of(rule.params.folder, int(rule.wildcards.shard), int(rule.wildcards.shards))
    write_batch(batch, rule.params.options, Path(rule.output[0]))
