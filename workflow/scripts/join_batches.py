from pathlib import Path

from mealign.workflow.batches import join_batches
from mealign.workflow.job import job

with job(snakemake) as rule:
    join_batches(rule.input, Path(rule.output.loci), rule.output.summary)
