from mealign.benchmark.methods.all_pairs import Pool
from mealign.io.references import read_references
from mealign.workflow.job import job

with job(snakemake) as rule:
    references, _ = read_references(rule.input[0])
    Pool.of(references).save(rule.output[0])
