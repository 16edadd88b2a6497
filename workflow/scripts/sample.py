import sys

from mealign.benchmark.data.pairs import write_pairs
from mealign.benchmark.data.preparation import prepare
from mealign.io.documents import write_yaml
from mealign.workflow.job import job

with job(snakemake) as rule:
    pairs, about = prepare(rule.params.recipe, rule.input.get("data"), rule.input.get("record"))
    write_pairs(rule.output.pairs, pairs)
    write_yaml(rule.output.about, about)
    for note in about["notes"]:
        print(note, file=sys.stderr)
