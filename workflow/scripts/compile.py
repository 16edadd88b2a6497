from mealign.benchmark.models import compile_kernels
from mealign.workflow.job import job

with job(snakemake) as rule:
    compile_kernels(rule.params.source)
