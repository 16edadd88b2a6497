from mealign.benchmark.families.further_jobs import further_sets
from mealign.benchmark.families.sets import write_sets
from mealign.workflow.job import job

with job(snakemake) as rule:
    for name, sets in further_sets(rule.params.recipe, rule.input.data).items():
        write_sets(rule.output[name], sets, with_faults=True)
