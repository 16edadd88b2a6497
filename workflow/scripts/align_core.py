from mealign.workflow.job import job
from mealign.workflow.sharded import write_core

with job(snakemake) as rule:
    write_core(rule.input.source, rule.params.options, rule.threads, rule.output[0])
