from mealign.benchmark.methods.warmup import compile_kernels
from mealign.loading import load_model
from mealign.workflow.job import job

with job(snakemake):
    compile_kernels(load_model("study"))
