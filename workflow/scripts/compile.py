from pathlib import Path

from mealign.benchmark.kernels import compile_everything
from mealign.workflow.job import job

with job(snakemake) as rule:
    compile_everything(rule.threads)
    Path(rule.output[0]).touch()
