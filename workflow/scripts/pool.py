from mealign.benchmark.methods.all_pairs import Pool
from mealign.io.references import read_references
from mealign.workflow.job import job

with job(snakemake) as rule:
    Pool.of(read_references(rule.input[0])[0]).save(rule.output[0])
