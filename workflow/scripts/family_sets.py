from mealign.benchmark.families.sets import write_sets
from mealign.benchmark.families.trials import sets_of
from mealign.io.documents import write_yaml
from mealign.workflow.job import job

with job(snakemake) as rule:
    sets, about = sets_of(rule.params.recipe, dict(rule.input.items()))
    write_sets(rule.output.sets, sets)
    write_yaml(rule.output.about, about)
