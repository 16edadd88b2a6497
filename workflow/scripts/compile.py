from mealign.benchmark.kernels import compile_everything
from mealign.workflow.job import job

with job(snakemake) as rule:
    compile_everything(rule.threads)
