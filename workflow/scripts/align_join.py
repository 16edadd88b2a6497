from mealign.workflow.job import job
from mealign.workflow.sharded import write_alignment

with job(snakemake) as rule:
    write_alignment(rule.input.core, rule.input.shards, rule.output.alignment, rule.output.summary)
