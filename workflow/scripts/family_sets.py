from mealign.benchmark.families.sets import prepare_sets, write_sets
from mealign.io.documents import write_yaml
from mealign.workflow.job import job

with job(snakemake) as rule:
    sets, about = prepare_sets(rule.params.recipe, rule.input.data, rule.input.get("record"))
    write_sets(rule.output.sets, sets)
    write_yaml(rule.output.about, about)
